"""Multipliers, paths, prices and the macro model."""
