"""A file as bytes: its format, its limits, and writing it whole or not at all."""
