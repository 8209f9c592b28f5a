"""Employment and population, found on the sheets of a model's workbook."""
