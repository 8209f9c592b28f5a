"""Telling whether a grid holds a matrix or a long table, and reading it."""

from __future__ import annotations

from nexus_validate.formats.files.read_options import ReadOptions
from nexus_validate.formats.grids.grid import Grid, within
from nexus_validate.formats.grids.parsed_table import Contents
from nexus_validate.formats.long.header import find_long_header, guess_long_header
from nexus_validate.formats.long.read import read_long
from nexus_validate.formats.matrix.read import read_matrix


def read_grid(grid: Grid, options: ReadOptions) -> Contents:
    """Read the table in a sheet or a delimited file."""
    grid, decimal = within(grid, options.area), options.decimal
    header = find_long_header(grid) or guess_long_header(grid)
    if header is not None:
        return read_long(grid, header, decimal, options.year, rectangular=options.rectangular)
    return read_matrix(grid, decimal, rectangular=options.rectangular)
