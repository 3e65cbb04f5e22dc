"""From the text of a column to numbers, dates and lengths of time."""
