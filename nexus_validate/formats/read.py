"""Reading a SAM from a file, as its authors saved it."""

from __future__ import annotations

import os
from dataclasses import replace
from functools import partial
from pathlib import Path

from nexus_validate.formats.files.detect import decode, file_bytes, format_of
from nexus_validate.formats.grids.grid import Grid, range_sheet, within
from nexus_validate.formats.grids.number_style import decimal_mark
from nexus_validate.formats.grids.parsed_table import Contents
from nexus_validate.formats.long.header import find_long_header, guess_long_header
from nexus_validate.formats.long.read import read_long
from nexus_validate.formats.matrix.read import read_matrix
from nexus_validate.formats.sam_workbook.choose_sheet import read_workbook
from nexus_validate.formats.text.delimited import delimited_grid
from nexus_validate.model.errors import InputError
from nexus_validate.model.findings import Finding
from nexus_validate.model.sam import SAM

# The extensions that a search of a folder should try.
SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".inc", ".gdx", ".har")


def read_file(
    path: str | os.PathLike[str],
    *,
    sheet: str | None = None,
    range: str | None = None,
    symbol: str | None = None,
    decimal: str | None = None,
    year: int | None = None,
    encoding: str | None = None,
    rectangular: bool = False,
) -> SAM:
    """Read the SAM in a file. Each guess that this takes is in `lineage.origin.findings`.

    `rectangular` reads an input-output table, and keeps its totals as accounts. An option that the
    file's format has no use for is passed over, so that one call can read files of several formats.
    """
    file, content = Path(path).name, file_bytes(path)
    kind, mark = format_of(content, file), decimal_mark(decimal)
    from_grid = partial(_read_grid, area=range, decimal=mark, year=year, rectangular=rectangular)
    notes: list[Finding] = []
    if kind == "workbook":
        contents = read_workbook(content, file, sheet or range_sheet(range), from_grid)
    elif kind == "delimited":
        text, notes = decode(content, file, encoding)
        contents = from_grid(delimited_grid(text, file))
    else:
        from nexus_validate.formats.modelling.read import read_symbols

        contents = read_symbols(
            kind, content, file, symbol, encoding, year, rectangular=rectangular
        )
    stated = contents.metadata.year
    if year is not None and stated not in (None, year):
        raise InputError(f"{file} has no figures for {year}. Its title gives {stated}.")
    if contents.metadata.kind == "io" and not rectangular:
        message = "The table was read as an input-output table, not a SAM."
        notes.append(Finding(rule="table-kind", severity="note", message=message))
    findings = (*notes, *contents.origin.findings)
    contents.origin = replace(contents.origin, content=content, findings=findings)
    return contents.to_sam()


def _read_grid(
    grid: Grid, *, area: str | None, decimal: str | None, year: int | None, rectangular: bool
) -> Contents:
    grid = within(grid, area)
    header = find_long_header(grid) or guess_long_header(grid)
    if header is not None:
        return read_long(grid, header, decimal, year, rectangular=rectangular)
    return read_matrix(grid, decimal, rectangular=rectangular)
