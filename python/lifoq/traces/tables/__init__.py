"""From a file or a DataFrame to named columns of text. Nothing here knows a tool, or what a column means."""
