"""A workbook that holds a SAM, with its sheets of notes, sets and sources."""
