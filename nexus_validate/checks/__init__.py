"""The rules that a table must meet, its tolerance, and the search for the wrong cell."""
