"""From a grid that holds a matrix to a table."""
