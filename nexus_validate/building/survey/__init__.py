"""Tabulating survey microdata into the shares of a recipe."""
