"""Carrying a SAM to a new year."""
