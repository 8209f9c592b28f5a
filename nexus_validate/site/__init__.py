"""The static site on which every number leads to its source."""
