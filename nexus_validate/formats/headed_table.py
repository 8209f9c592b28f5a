"""A table under one header line, found in a grid: its header, its columns and its lines."""

from __future__ import annotations

import re
import warnings
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd

from nexus_validate.formats.files.errors import quoted
from nexus_validate.formats.grids.grid import Grid, Indices
from nexus_validate.formats.grids.number_style import (
    plain_mark,
    read_figures,
    refuse_unreadable,
)
from nexus_validate.formats.grids.numbers import Form, forms_of
from nexus_validate.formats.text.extra_fields import refuse_long_lines
from nexus_validate.model.errors import InputError, NexusWarning, listing

_HEADER_WITHIN = 50
_NOTE = re.compile(r"#|(source|sources|note|notes)\s*:", re.IGNORECASE)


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
    header = header_line(grid, required, optional)
    places = column_places(grid, header, [*required, *optional])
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


def likeliest_header(
    grid: Grid, required: Sequence[str], optional: Sequence[str]
) -> tuple[int, list[str]]:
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


def header_line(grid: Grid, required: Sequence[str], optional: Sequence[str]) -> int:
    """Return the line of the header, which must have every required column."""
    if grid.lines.size == 0:
        raise InputError(f"{grid.name} is empty.")
    line, lacking = likeliest_header(grid, required, optional)
    if lacking:
        found = listing(quoted(word) for word in grid.words(grid.on_line(line)))
        raise InputError(
            f"{grid.name} lacks the column{'s' if len(lacking) > 1 else ''} "
            f"{listing(map(_first, lacking))}. Its header, on line {line}, has {found}."
        )
    return line


def column_places(grid: Grid, header: int, names: Sequence[str]) -> dict[str, int]:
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
