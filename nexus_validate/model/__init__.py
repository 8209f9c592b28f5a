"""The ground floor: the SAM, its accounts, selectors, lineage, findings and errors."""
