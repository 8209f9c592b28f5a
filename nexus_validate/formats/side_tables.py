"""Users' small side tables (mappings, shares, patches, controls), as CSV or in a workbook."""

from __future__ import annotations

import codecs
import os
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from nexus_validate.formats.excel.open import named_sheet, open_sheets
from nexus_validate.formats.files.atomic import atomic_file
from nexus_validate.formats.files.csv_text import csv_text
from nexus_validate.formats.files.detect import decode, file_bytes, format_of
from nexus_validate.formats.grids.grid import Grid
from nexus_validate.formats.grids.number_style import (
    decimal_mark,
)
from nexus_validate.formats.headed_table import (
    column_places,
    grid_table,
    header_line,
    likeliest_header,
)
from nexus_validate.formats.native.run import run_isolated
from nexus_validate.formats.text.delimited import delimited_grid
from nexus_validate.formats.text.stray_quotes import stray_quotes
from nexus_validate.formats.unknown_columns import unknown_columns
from nexus_validate.model.errors import InputError, NexusWarning, listing

_OPTIONS = ContextVar[tuple[str | None, str | None]]("side_table_options", default=(None, None))


def read_table(
    path: str | os.PathLike[str],
    *,
    required: Sequence[str] = (),
    optional: Sequence[str] = (),
    numbers: Sequence[str] | Literal["rest"] = (),
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read a table with one header line, and add the `line` on which each of its rows stands.

    Headers match whatever their case, spaces and underscores, and `"old|old value"` is a column
    `old` under either header. An `optional` column that is absent comes back blank, and any other
    column comes back under its own header. Columns are text, with "" for a blank, except for
    `numbers`, with NaN; `"rest"` makes numbers of every other column that mostly holds them.
    """
    grid = _table_grid(file_bytes(path), Path(path).name, sheet, required, encoding)
    return grid_table(grid, required, optional, numbers, decimal_mark(decimal))


@contextmanager
def side_table_options(
    *, decimal: str | None = None, encoding: str | None = None
) -> Iterator[None]:
    """Say how the side tables that are read in a `with` block are written."""
    outer = _OPTIONS.get()
    token = _OPTIONS.set((decimal_mark(decimal) or outer[0], encoding or outer[1]))
    try:
        yield
    finally:
        _OPTIONS.reset(token)


def read_side_table(
    path: str | os.PathLike[str] | pd.DataFrame,
    *,
    required: Sequence[str] = (),
    optional: Sequence[str] = (),
    numbers: Sequence[str] | Literal["rest"] = (),
    amounts: Sequence[str] = (),
    sheet: str | None = None,
    name_unknown: bool = True,
) -> pd.DataFrame:
    """Read a table that a user wrote, as `read_table` does, under the `side_table_options`.

    Columns that are not asked for are named, and refused if they may change the meaning. `amounts`
    are optional or required columns of amounts or percentages, which come back as `0.5` or `5%`.
    A DataFrame is read as its CSV file would be, so its first row is on line 2.
    """
    decimal, encoding = _OPTIONS.get()
    if isinstance(path, pd.DataFrame):
        file, content, decimal = table_name(path), _frame_bytes(path), decimal_mark("point")
    else:
        file, content = table_name(path), file_bytes(path)
    grid = _table_grid(content, file, sheet, required, None if _is_unicode(content) else encoding)
    for stray in stray_quotes(grid):
        warnings.warn(f"{file}: {stray.message}", NexusWarning, stacklevel=2)
    figures = numbers if numbers == "rest" else [*numbers, *amounts]
    table = grid_table(grid, required, optional, figures, usual=decimal)
    places = column_places(grid, header_line(grid, required, optional), [*required, *optional])
    for name in amounts:
        table[name] = _amounts(table[name], table["line"], grid, places.get(name, 0), content)
    if name_unknown:
        known = [*required, *optional, *(_figures_and_labels(table) if numbers == "rest" else ())]
        for text in unknown_columns(table, grid.name, known):
            warnings.warn(text, NexusWarning, stacklevel=2)
    return table


def table_name(table: str | os.PathLike[str] | pd.DataFrame) -> str:
    """Return what a message calls a side table."""
    return "The DataFrame" if isinstance(table, pd.DataFrame) else Path(table).name


def _frame_bytes(frame: pd.DataFrame) -> bytes:
    if frame.empty:
        raise InputError("The DataFrame is empty.")
    named = [name for name in frame.index.names if name is not None and name not in frame]
    if not named and frame.index.nlevels == 1 and frame.index.inferred_type == "string":
        # Words in an index with no name can only be what each line is about.
        named = [] if "code" in frame else ["code"]
        frame = frame.rename_axis("code")
    return frame.to_csv(index=bool(named), lineterminator="\n").encode(errors="replace")


def _figures_and_labels(table: pd.DataFrame) -> list[str]:
    """Return the columns of numbers, and those of words that differ from line to line."""
    return [
        str(name)
        for name, column in table.items()
        if pd.api.types.is_numeric_dtype(column)
        or (column.nunique() > 0.75 * len(column) and not column.str.match(r"-?[\d.,]+$").any())
    ]


def write_table(
    frame: pd.DataFrame, path: str | os.PathLike[str], *, for_review: bool = False
) -> None:
    """Write a table without its index, as a workbook if the path ends in .xlsx, or else as CSV.

    A table `for_review` is not written over once a person has edited it.
    """
    suffix = Path(path).suffix.lower()
    if suffix == ".xlsx":
        from nexus_validate.formats.excel.writer import tables_workbook

        content = tables_workbook({"Table": frame})
    elif suffix in (".csv", ".txt", ""):
        content = csv_text(frame).encode()
    else:
        raise InputError(f"{path} cannot be written: a table is saved as .csv or .xlsx.")
    with atomic_file(Path(path), for_review=for_review) as draft:
        draft.write_bytes(content)


def _table_grid(
    content: bytes, file: str, sheet: str | None, required: Sequence[str], encoding: str | None
) -> Grid:
    kind = format_of(content, file)
    if kind == "workbook":
        return _table_sheet(content, file, sheet, required)
    if kind == "delimited":
        return delimited_grid(decode(content, file, encoding)[0], file)
    raise InputError(f"{file} must be a CSV file or a workbook.")


def _is_unicode(content: bytes) -> bool:
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return True
    return b"\0" not in content and content.decode(errors="ignore").encode() == content


def _amounts(
    values: pd.Series[float], lines: pd.Series[int], grid: Grid, place: int, content: bytes
) -> pd.Series[str]:
    """Print a column's numbers, with `%` after each that was typed or formatted so."""
    column = grid.subset((grid.places == place) & np.isin(grid.lines, lines))
    percent = {n for n, text in zip(column.lines, column.texts, strict=True) if text.endswith("%")}
    if np.isfinite(column.stored).any():
        formatted = run_isolated("percentages", grid.file, content, sheet=grid.sheet)
        if formatted is None:
            raise InputError(
                f"{grid.file} does not show whether its numbers are amounts or percentages.",
                advice="Save it as xlsx or CSV.",
            )
        typed = set(column.lines[np.isnan(column.stored)])
        percent |= {line for line, at in formatted if at == place} - typed
    texts = [
        "" if np.isnan(value) else f"{100 * value:.13g}%" if line in percent else f"{value:.15g}"
        for value, line in zip(values, lines, strict=True)
    ]
    return pd.Series(texts, index=values.index, dtype="str")


def _table_sheet(content: bytes, file: str, name: str | None, required: Sequence[str]) -> Grid:
    sheets = open_sheets(content, file, name)
    if name is not None:
        return named_sheet(sheets, name).grid
    filled = [s.grid for s in sheets if not s.hidden and s.grid.lines.size] or [sheets[0].grid]
    fitting = [grid for grid in filled if not likeliest_header(grid, required, ())[1]]
    if len(fitting) > 1:
        names = listing(repr(grid.sheet) for grid in fitting)
        message = f"{file} has a table on each of the sheets {names}. The first was read."
        warnings.warn(message, NexusWarning, stacklevel=3)
    return (fitting or filled)[0]
