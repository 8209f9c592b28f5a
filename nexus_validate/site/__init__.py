"""The static site, on which every number leads back to its source."""
