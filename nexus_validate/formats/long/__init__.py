"""From a grid with one line for each cell to a table."""
