"""From the gaps of a SAM to the cells that caused them."""
