"""Changes to a SAM that exists: patch, split, update and prepare."""
