"""A rectangle of figures with its headings, cut from a sheet or from a data set."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from nexus_validate.formats.files.limits import refuse_above
from nexus_validate.formats.grids.grid import Grid, Indices, place_of
from nexus_validate.formats.grids.number_style import plain_mark, why_unreadable
from nexus_validate.formats.grids.numbers import Form, values_of
from nexus_validate.formats.official.data_set import DataSet
from nexus_validate.formats.official.headings import (
    Heading,
    headings_of,
    split_heading,
    with_lists_marked,
)
from nexus_validate.model.addresses import column_letters
from nexus_validate.model.errors import InputError, listing
from nexus_validate.model.precision import rounding_units
from nexus_validate.model.sums import Floats

# Rows times columns. The largest published tables have under a million.
MAX_AREA = 10_000_000
_LARGEST = 1e30
_TOO_LARGE = "holds a number that is too large to be a figure."
# The first and the last line, or place.
Span = tuple[int, int]


@dataclass(frozen=True, kw_only=True, eq=False)
class Panel:
    """Figures, with NaN for a blank and for text. `where` holds the keys of a `Block`.

    `cells` numbers each filled cell, or is -1. `addresses` and `fault` take those numbers, and say
    where the cells are, and why one holds no figure. `withheld` marks a sign such as `..` or `x`.
    """

    name: str
    where: dict[str, Any]
    rows: list[Heading]
    columns: list[Heading]
    values: Floats
    cells: Indices
    withheld: np.typing.NDArray[np.bool_]
    addresses: Callable[[Indices], list[str]]
    fault: Callable[[int], str]
    titles: list[str] = field(default_factory=list)
    turned: bool = False

    @cached_property
    def flipped(self) -> Panel:
        """The same panel, with its rows for columns."""
        arrays = {name: getattr(self, name).T for name in ("values", "cells", "withheld")}
        return replace(self, rows=self.columns, columns=self.rows, turned=not self.turned, **arrays)

    @cached_property
    def bounds(self) -> Floats:
        """How far rounding may have moved each figure. A blank may hide a small one."""
        values = np.nan_to_num(self.values)
        return rounding_units(values.ravel()).reshape(values.shape) / 2


def sheet_panel(
    grid: Grid, lines: Span, places: Span, header: Span, stub: Span, decimal: str | None = None
) -> Panel:
    """Cut a panel from a sheet. `header` are the lines above it, and `stub` the places beside."""
    inside = _cells(grid, lines, places)
    beside, above = _cells(grid, lines, stub), _cells(grid, header, places)
    down = np.union1d(grid.lines[inside], grid.lines[beside])
    across = np.union1d(grid.places[inside], grid.places[above])
    refuse_above(MAX_AREA, len(down) * len(across), "cells in one table", grid.file)
    cells = np.full((len(down), len(across)), -1)
    at = np.searchsorted(down, grid.lines[inside]), np.searchsorted(across, grid.places[inside])
    cells[at] = inside
    figures, typed = grid.stored[inside], np.isnan(grid.stored[inside])
    text = grid.subset(inside[typed])
    decimal = decimal or _decimal(text)
    figures[typed] = values_of(text.texts, text.forms, "," if decimal == "comma" else ".")
    values, withheld = np.full(cells.shape, np.nan), np.zeros(cells.shape, dtype=bool)
    values[at] = _usable(figures)
    nil = np.flatnonzero(grid.forms[inside] == Form.NIL)
    withheld[at[0][nil], at[1][nil]] = [
        bool(re.search(r"[\w:…*]|\.\.", mark)) for mark in grid.texts[inside[nil]]
    ]
    letters = [":".join(map(column_letters, span)) for span in (places, stub)]
    area = f"{column_letters(places[0])}{lines[0]}:{column_letters(places[1])}{lines[1]}"
    side = grid.subset(beside).flipped
    return Panel(
        name=f"{grid.file}, {grid.sheet}!{area}" if grid.sheet else f"{grid.file}, {area}",
        where={
            "sheet": grid.sheet,
            "range": area,
            "row-headings": letters[1],
            "column-headings": f"{header[0]}:{header[1]}",
            "decimal": decimal,
        },
        rows=headings_of(
            [str(line) for line in down.tolist()],
            [side.across(place, down) for place in np.unique(side.lines).tolist()],
        ),
        columns=headings_of(
            [column_letters(place) for place in across.tolist()],
            [grid.across(line, across) for line in np.unique(grid.lines[above]).tolist()],
        ),
        values=values,
        cells=cells,
        withheld=withheld,
        addresses=partial(_addresses, grid),
        fault=lambda cell: (
            _TOO_LARGE
            if np.abs(figures[inside == cell]).max() > _LARGEST
            else why_unreadable(grid, cell)
        ),
    )


def _addresses(grid: Grid, cells: Indices) -> list[str]:
    places, lines = grid.places[cells].tolist(), grid.lines[cells].tolist()
    starts = {place: grid.address(1, place).removesuffix("1") for place in set(places)}
    return [f"{starts[place]}{line}" for place, line in zip(places, lines, strict=True)]


def _usable(figures: Floats) -> Floats:
    """Return figures whose squares can be added up, with NaN for any that is too large."""
    sizes = np.abs(figures)
    return np.where(sizes > _LARGEST, np.nan, np.where(sizes < 1 / _LARGEST, 0.0, figures))


def _cells(grid: Grid, lines: Span, places: Span) -> Indices:
    start, end = np.searchsorted(grid.lines, [lines[0], lines[1] + 1])
    found = grid.places[start:end]
    return np.asarray(start + np.flatnonzero((found >= places[0]) & (found <= places[1])))


def _decimal(typed: Grid) -> str | None:
    """Return the decimal mark of figures that are typed as text, if any of them has a mark."""
    if not (typed.forms >= Form.POINT).any():
        return None
    mark = plain_mark(typed)
    if mark is None:
        # Figures such as 4.886 beside whole numbers that all stay under 1000 are thousands.
        whole = np.abs(values_of(typed.texts, typed.forms, ".")[typed.forms == Form.PLAIN])
        grouped = whole.any() and whole.max() < 1000
        point = (typed.forms == Form.EITHER_POINT).any()
        mark = "," if (point and grouped) or (not point and not grouped and whole.any()) else "."
    return "comma" if mark == "," else "point"


def span_of(text: str, *, letters: bool) -> Span:
    """Read `3:4` or `3` as lines, or `A:B` or `A` as places."""
    one = "[A-Za-z]{1,3}" if letters else r"[1-9][0-9]{0,6}"
    match = re.fullmatch(rf"\s*({one})\s*(?::\s*({one})\s*)?", text)
    if match is None:
        example = "columns, such as A or A:B" if letters else "rows, such as 4 or 3:4"
        raise InputError(f"'{text}' does not name {example}.")
    ends = [place_of(end) if letters else int(end) for end in (match[1], match[2] or match[1])]
    return min(ends), max(ends)


def data_panel(data: DataSet, down: str, across: str, select: Mapping[str, str]) -> Panel:
    """Cut a panel from a data set, along two dimensions. Lines with no figures are left out."""
    names = list(data.dimensions)
    if down not in names or across not in names or down == across:
        raise InputError(
            f"{data.file} does not have the two dimensions '{down}' and '{across}'. "
            f"It has {listing(names, 20)}."
        )
    others = {name: codes for name, codes in data.dimensions.items() if name not in (down, across)}
    for name, codes in others.items():
        if len(codes) > 1 and name not in select:
            raise InputError(
                f"{data.file} has several values of {name}: {listing(codes)}. Choose in 'select'."
            )
    chosen = data.within(select)
    (rows, i), (columns, j) = (
        np.unique(data.places[chosen, names.index(name)], return_inverse=True)
        for name in (down, across)
    )
    refuse_above(MAX_AREA, len(rows) * len(columns), "cells in one table", data.file)
    cells = np.full((len(rows), len(columns)), -1)
    cells[i, j] = chosen
    if (twice := chosen[cells[i, j] != chosen]).size:
        raise InputError(f"{data.file} repeats the figure at {data.addresses(twice[:1])[0]}.")
    fixed = {name: select.get(name, next(iter(codes), "")) for name, codes in others.items()}
    several = {name: code for name, code in fixed.items() if len(others[name]) > 1}
    return Panel(
        name=", ".join([data.file, *(f"{name}={code}" for name, code in several.items())]),
        where={
            "sheet": data.sheet,
            "row-headings": down,
            "column-headings": across,
            "select": several,
        },
        rows=_categories(data.dimensions[down], rows),
        columns=_categories(data.dimensions[across], columns),
        values=np.append(_usable(data.values), np.nan)[cells],
        cells=cells,
        withheld=np.zeros(cells.shape, dtype=bool),
        addresses=data.addresses,
        fault=lambda k: "holds text, not a number." if np.isnan(data.values[k]) else _TOO_LARGE,
        titles=[data.title, *(others[name].get(code) or code for name, code in fixed.items())],
    )


def _categories(known: Mapping[str, str], chosen: Indices) -> list[Heading]:
    pairs, found = list(known.items()), []
    for at, given in (pairs[k] for k in chosen.tolist()):
        code, _, rest = at.partition(":")
        if not given and (" " in code or not rest):
            code, rest = split_heading(" ".join(at.split()))
        label = given or rest.strip()
        found.append(Heading(at=at, code=code, label=label, printed=f"{at} {given}".strip()))
    return with_lists_marked(found)
