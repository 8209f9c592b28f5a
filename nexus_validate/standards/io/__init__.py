"""The lines of an input-output table, and their kinds."""
