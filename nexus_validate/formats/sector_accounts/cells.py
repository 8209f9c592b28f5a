"""The figure where a sector and a line cross, on a sheet or in a data set."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from functools import cache

import numpy as np

from nexus_validate.formats.grids.grid import Grid, place_of
from nexus_validate.formats.grids.number_style import decimal_mark, plain_mark
from nexus_validate.formats.grids.numbers import Form, values_of
from nexus_validate.formats.official.data_set import DataSet, long_data_set
from nexus_validate.formats.official.files import Source
from nexus_validate.formats.sector_accounts.by_sector import by_sector
from nexus_validate.formats.sector_accounts.layout import SectorLayout
from nexus_validate.formats.sector_accounts.words import WORDS
from nexus_validate.model.errors import InputError
from nexus_validate.standards.lines.words import meaning, plain


class SheetCells:
    """The cells of a sheet, each given by a row's number and a column's letters in any order."""

    def __init__(self, grid: Grid, decimal: str | None = None) -> None:
        self.sheet, self._grid = grid.sheet, grid
        self._mark = decimal_mark(decimal) or plain_mark(grid) or "."

    def number(self, one: str, other: str) -> float:
        """Return a cell's number: 0 for a blank, and NaN for text."""
        line, place = self._spot(one, other)
        grid = self._grid
        cells = grid.on_line(line)
        cells = cells[grid.places[cells] == place]
        if not len(cells) or grid.forms[cells[0]] == Form.NIL:
            return 0.0
        if not math.isnan(stored := grid.stored[cells[0]]):
            return float(stored)
        return float(values_of(grid.texts[cells], grid.forms[cells], self._mark)[0])

    def address(self, one: str, other: str) -> str:
        """Return a cell's address."""
        return self._grid.address(*self._spot(one, other))

    def prints(self, at: str, heading: str) -> bool:
        """Whether a row or a column still has a heading. A pair of them may share one."""
        grid = self._grid if at.isdecimal() else self._grid.flipped
        number = int(at) if at.isdecimal() else place_of(at)
        own, before = (
            [plain(text) for text in grid.texts[grid.on_line(n)] if text]
            for n in (number, number - 1)
        )
        if all(meaning(WORDS, "side", text) for text in own) and any(own):
            own = before
        words = plain(heading).split()
        # A word that was broken over two lines is two words in a recipe.
        starts = {"".join(words[: n + 1]) for n in range(len(words))}
        return any(text.replace(" ", "") in starts for text in own)

    def _spot(self, one: str, other: str) -> tuple[int, int]:
        digits, letters = sorted((one.strip(), other.strip()))
        if not re.fullmatch(r"[0-9]{1,7} [A-Za-z]{1,3}", f"{digits} {letters}"):
            raise InputError(
                f"'{one}' and '{other}' name no cell. Give one as a row's number, such as \"18\", "
                'and the other as a column\'s letters, such as "J".'
            )
        return int(digits), place_of(letters)


class DataSetCells:
    """The observations of a slice, each given by `dimension=code` for the other dimensions."""

    def __init__(self, data: DataSet, select: Mapping[str, str]) -> None:
        self.sheet, self._data = data.sheet, data
        inside = data.within(select)
        self._codes = {
            name: list(codes)
            for name, codes in data.dimensions.items()
            if name not in select and len(codes) > 1
        }
        places = data.places[inside][:, [list(data.dimensions).index(n) for n in self._codes]]
        self._observations = dict(zip(map(tuple, places.tolist()), inside.tolist(), strict=True))

    def number(self, one: str, other: str) -> float:
        """Return an observation: 0 if there is none, and NaN for text."""
        found = self._find(one, other)
        return 0.0 if found is None else float(self._data.values[found])

    def address(self, one: str, other: str) -> str:
        """Return an observation's address."""
        return self._data.addresses(np.array([self._find(one, other)]))[0]

    def prints(self, at: str, heading: str) -> bool:
        """A code keeps its meaning, wherever it stands."""
        return True

    def _find(self, one: str, other: str) -> int | None:
        """Where both name a dimension, the line's code holds, which is in `one`."""
        given = {
            name.strip(): code.strip()
            for name, _, code in (part.partition("=") for part in f"{other},{one}".split(","))
        }
        for name, codes in self._codes.items():
            if given.get(name) not in codes:
                said = f"has no '{given[name]}' in" if name in given else "needs a code of"
                raise InputError(f"At '{one}' and '{other}', {self._data.file} {said} {name}.")
        key = tuple(codes.index(given[name]) for name, codes in self._codes.items())
        return self._observations.get(key)


class WorkbookCells:
    """Cells on several sheets. Each row and column is given with its sheet, as `Uses!C`."""

    sheet = None

    def __init__(self, source: Source, decimal: str | None = None) -> None:
        self._on = cache(lambda sheet: SheetCells(source.grid(sheet), decimal))

    def number(self, one: str, other: str) -> float:
        """Return a cell's number: 0 for a blank, and NaN for text."""
        cells, places = self._split(one, other)
        return cells.number(*places)

    def address(self, one: str, other: str) -> str:
        """Return a cell's address."""
        cells, places = self._split(one, other)
        return cells.address(*places)

    def prints(self, at: str, heading: str) -> bool:
        """Whether a row or a column still has a heading."""
        cells, places = self._split(at)
        return cells.prints(places[0], heading)

    def _split(self, *places: str) -> tuple[SheetCells, list[str]]:
        sheets, _, bare = zip(*(place.rpartition("!") for place in places), strict=True)
        if len(set(sheets)) > 1:
            raise InputError(f"{' and '.join(places)} are not on one sheet, so they do not cross.")
        return self._on(sheets[0]), list(bare)


Cells = SheetCells | DataSetCells | WorkbookCells


def cells_of(source: Source, layout: SectorLayout) -> Cells:
    """Open the sheet, or the slice, that a layout names."""
    if source.data_set is not None:
        return DataSetCells(source.data_set, layout.select)
    places = [one.paid or one.received or "" for one in layout.sectors]
    if any("!" in place for place in places):
        return WorkbookCells(source, layout.decimal)
    if any("=" in place for place in places):
        is_one_table = layout.sheet or len(source.grids) == 1
        data = long_data_set(source.grid(layout.sheet)) if is_one_table else None
        if data := data or by_sector(source, layout.decimal):
            return DataSetCells(data, layout.select)
    return SheetCells(source.grid(layout.sheet), layout.decimal)
