"""From the bytes of a workbook to grids of addressed cells, and back."""
