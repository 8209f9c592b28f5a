"""From a file to a grid of addressed cells, to a layout, to a SAM; and the writers."""
