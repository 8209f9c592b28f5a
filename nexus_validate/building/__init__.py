"""Making a SAM: compile from sources, split, update, patch and prepare."""
