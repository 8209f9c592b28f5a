"""The files of statistics offices, read as they were published."""
