"""A workbook's own formulas: read, worked out, audited and made into lineage."""
