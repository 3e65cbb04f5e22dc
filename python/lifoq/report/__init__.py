"""The work behind ``lifoq report``. Nothing here is public; the command's flags and JSON keys are."""
