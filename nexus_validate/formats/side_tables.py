"""Users' small side tables (mappings, shares, patches, controls), as CSV or in a workbook."""

from __future__ import annotations

import codecs
import os
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from nexus_validate.formats.excel.open import named_sheet, open_sheets
from nexus_validate.formats.files.atomic import atomic_file
from nexus_validate.formats.files.csv_text import csv_text
from nexus_validate.formats.files.detect import decode, file_bytes, format_of
from nexus_validate.formats.files.errors import quoted
from nexus_validate.formats.grids.grid import Grid, Indices
from nexus_validate.formats.grids.number_style import (
    decimal_mark,
    plain_mark,
    read_figures,
    refuse_unreadable,
)
from nexus_validate.formats.grids.numbers import Form, forms_of
from nexus_validate.formats.native.run import run_isolated
from nexus_validate.formats.text.delimited import delimited_grid
from nexus_validate.formats.text.extra_fields import refuse_long_lines
from nexus_validate.formats.text.stray_quotes import stray_quotes
from nexus_validate.formats.unknown_columns import unknown_columns
from nexus_validate.model.errors import InputError, NexusWarning, listing

_HEADER_WITHIN = 50
_OPTIONS = ContextVar[tuple[str | None, str | None]]("side_table_options", default=(None, None))
_NOTE = re.compile(r"#|(source|sources|note|notes)\s*:", re.IGNORECASE)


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
    places = _columns(grid, _header_line(grid, required, optional), [*required, *optional])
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


def grid_table(
    grid: Grid,
    required: Sequence[str] = (),
    optional: Sequence[str] = (),
    numbers: Sequence[str] | Literal["rest"] = (),
    decimal: str | None = None,
    *,
    usual: str | None = None,
) -> pd.DataFrame:
    """Return the table in a grid, as `read_table` describes it.

    `usual` is the decimal mark to take unless the table's own numbers show the other.
    """
    header = _header_line(grid, required, optional)
    places = _columns(grid, header, [*required, *optional])
    lines = _data_lines(grid, header, places)
    refuse_long_lines(grid, header, lines)
    in_table = np.isin(grid.lines, lines)
    cells = {name: np.flatnonzero(in_table & (grid.places == at)) for name, at in places.items()}
    named = [_first(name) for name in (*required, *optional)]
    bare, percent = _without_percent_signs(grid)
    if numbers == "rest":
        others = (name for name in cells if name not in named and cells[name].size)
        numbers = [n for n in others if np.mean(bare.forms[cells[n]] != Form.TEXT) >= 0.5]
    numeric = {_key(_first(name)) for name in numbers}
    none = np.zeros(0, dtype=np.int64)
    figures = np.sort(np.concatenate([none, *(cells[n] for n in cells if _key(n) in numeric)]))
    if usual and plain_mark(bare.subset(figures)) in (None, usual):
        decimal = usual
    values = _values(bare, figures, decimal)
    values[percent] = [float(f"{value / 100:.15g}") for value in values[percent]]
    table: dict[str, object] = {}
    for name in dict.fromkeys([*named, *cells]):
        at = cells.get(name, none)
        rows = np.searchsorted(lines, grid.lines[at])
        if _key(name) in numeric:
            table[name] = pd.Series(values[at], rows, dtype=float).reindex(range(len(lines)))
        else:
            words = pd.Series(grid.words(at), rows, dtype="str")
            table[name] = words.reindex(range(len(lines)), fill_value="")
    return pd.DataFrame(table | {"line": lines})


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


def _without_percent_signs(grid: Grid) -> tuple[Grid, Indices]:
    """Return the grid with `5` for each `5%`, and those cells."""
    words = np.flatnonzero(grid.forms == Form.TEXT)
    cells = words[np.array([text.endswith("%") for text in grid.texts[words]], dtype=bool)]
    bare = np.array([text[:-1].rstrip() for text in grid.texts[cells]], dtype=object)
    shapes = forms_of(bare)
    found = shapes >= Form.PLAIN
    texts, forms = grid.texts.copy(), grid.forms.copy()
    texts[cells[found]], forms[cells[found]] = bare[found], shapes[found]
    return replace(grid, texts=texts, forms=forms), cells[found]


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


def _key(header: str) -> str:
    return re.sub(r"[\s_\-:*]+", "", header.casefold())


def _first(name: str) -> str:
    return name.split("|")[0]


def _place_among(headers: Sequence[str], name: str) -> int | None:
    """Return which header is a column's. Failing all else, a unit in brackets is overlooked."""
    for keys in (
        [_key(header) for header in headers],
        [_key(re.sub(r"[(\[].*", "", header)) for header in headers],
    ):
        for alias in name.split("|"):
            if _key(alias) in keys:
                return keys.index(_key(alias))
    return None


def _table_sheet(content: bytes, file: str, name: str | None, required: Sequence[str]) -> Grid:
    sheets = open_sheets(content, file, name)
    if name is not None:
        return named_sheet(sheets, name).grid
    filled = [s.grid for s in sheets if not s.hidden and s.grid.lines.size] or [sheets[0].grid]
    fitting = [grid for grid in filled if not _lacking(grid, required, ())[1]]
    if len(fitting) > 1:
        names = listing(repr(grid.sheet) for grid in fitting)
        message = f"{file} has a table on each of the sheets {names}. The first was read."
        warnings.warn(message, NexusWarning, stacklevel=3)
    return (fitting or filled)[0]


def _lacking(grid: Grid, required: Sequence[str], optional: Sequence[str]) -> tuple[int, list[str]]:
    """Return the line that is most like the header, and the required columns that it lacks."""
    lines, counts = np.unique(grid.lines, return_counts=True)
    usual = np.median(counts[:200]) if counts.size else 0
    best: tuple[tuple[int, int, bool], int, list[str]] = ((-1, 0, False), 0, list(required))
    for line, count in zip(lines[:_HEADER_WITHIN].tolist(), counts, strict=False):
        headers = grid.words(grid.on_line(line))
        lacking = [name for name in required if _place_among(headers, name) is None]
        extras = sum(_place_among(headers, name) is not None for name in optional)
        # A title is narrower than the table under it.
        wide = bool(count >= min(usual, 2) and count > usual / 2 and not _NOTE.match(headers[0]))
        score = (len(required) - len(lacking), extras if count > 1 else 0, wide)
        if score > best[0]:
            best = (score, line, lacking)
    return best[1], best[2]


def _header_line(grid: Grid, required: Sequence[str], optional: Sequence[str]) -> int:
    if grid.lines.size == 0:
        raise InputError(f"{grid.name} is empty.")
    line, lacking = _lacking(grid, required, optional)
    if lacking:
        found = listing(quoted(word) for word in grid.words(grid.on_line(line)))
        raise InputError(
            f"{grid.name} lacks the column{'s' if len(lacking) > 1 else ''} "
            f"{listing(map(_first, lacking))}. Its header, on line {line}, has {found}."
        )
    return line


def _columns(grid: Grid, header: int, names: Sequence[str]) -> dict[str, int]:
    """Return the place of each column, under the name that it is to have."""
    cells = grid.on_line(header)
    headers = grid.words(cells)
    seen: dict[str, int] = {}
    for cell, text in zip(cells.tolist(), headers, strict=True):
        if seen.setdefault(text.casefold(), cell) != cell:
            raise InputError(
                f"{grid.file} has two columns headed {quoted(text)}, at "
                f"{grid.address_of(seen[text.casefold()])} and {grid.address_of(cell)}."
            )
    renamed = {_place_among(headers, name): _first(name) for name in reversed(names)}
    places = {
        renamed.get(k, "line_" if text == "line" else text): int(grid.places[cell])
        for k, (cell, text) in enumerate(zip(cells, headers, strict=True))
    }
    # A table of shares often leaves blank the header over its codes.
    left = int(grid.places[cells[0]]) - 1
    if (grid.places[cells[-1] + 1 :] == left).any():
        return {"": left} | places
    return places


def _data_lines(grid: Grid, header: int, places: dict[str, int]) -> Indices:
    """Return the lines under the header, without comments, footnotes and repeats of it."""
    inside = np.flatnonzero((grid.lines > header) & np.isin(grid.places, list(places.values())))
    lines, first, counts = np.unique(grid.lines[inside], return_index=True, return_counts=True)
    headers = grid.words(grid.on_line(header))
    kept = [
        not (text.startswith(("# ", "##")) or (count == 1 and _NOTE.match(text)))
        and not (count > 1 and text == headers[0] and grid.words(grid.on_line(line)) == headers)
        for line, count, text in zip(lines, counts, grid.texts[inside[first]], strict=True)
    ]
    return np.asarray(lines[np.array(kept, dtype=bool)], dtype=np.int64)


def _values(grid: Grid, cells: Indices, decimal: str | None) -> np.typing.NDArray[np.float64]:
    """Return a value for every cell of the grid, which is NaN but in these `cells`."""
    values = np.full(len(grid.lines), np.nan)
    values[cells], guesses = read_figures(grid, cells, decimal)
    refuse_unreadable(grid, cells[np.isnan(values[cells])])
    for guess in guesses:
        if guess.severity == "warning":
            said = f"{grid.file}, {guess.address}: {guess.summary}"
            warnings.warn(said, NexusWarning, stacklevel=4)
    return values
