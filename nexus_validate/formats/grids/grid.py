"""The filled cells of a sheet or a delimited file, each with its address."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from nexus_validate.formats.grids.numbers import Form, Texts, forms_of
from nexus_validate.model.accounts import code_text
from nexus_validate.model.addresses import address
from nexus_validate.model.errors import InputError

Indices = NDArray[np.int64]

_RANGE = re.compile(
    r"(?:(?P<sheet>.+)!)?\$?([A-Z]{1,4})\$?(\d{1,9})(?::\$?([A-Z]{1,4})\$?(\d{1,9}))?", re.I
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Grid:
    """Cells in reading order. `lines` and `places` count from 1, and blanks are left out.

    A workbook's number is in `stored`, with an empty text; any other cell has NaN there. For a
    delimited file, `widths[line]` is the number of fields on a line.
    """

    file: str
    lines: Indices
    places: Indices
    texts: Texts
    stored: NDArray[np.float64]
    forms: NDArray[np.int8]
    sheet: str | None = None
    delimiter: str | None = None
    widths: Indices | None = None

    @property
    def name(self) -> str:
        """The file, and the sheet if there is one, as a message names them."""
        return f"{self.file}, sheet '{self.sheet}'," if self.sheet else self.file

    @cached_property
    def flipped(self) -> Grid:
        """The grid with lines for places, so that what finds rows also finds columns."""
        turned = replace(self, lines=self.places, places=self.lines, widths=None)
        return turned.subset(np.argsort(self.places, kind="stable"))

    def subset(self, chosen: Indices | NDArray[np.bool_]) -> Grid:
        """Return some of the cells, at the same addresses."""
        return replace(
            self,
            lines=self.lines[chosen],
            places=self.places[chosen],
            texts=self.texts[chosen],
            stored=self.stored[chosen],
            forms=self.forms[chosen],
        )

    def on_line(self, line: int) -> Indices:
        """Return the indices of a line's cells."""
        return np.arange(*np.searchsorted(self.lines, [line, line + 1]))

    def words(self, cells: Indices) -> list[str]:
        """Return cells as text, as a code is written: the stored number 101.0 is `101`."""
        pairs = zip(self.texts[cells].tolist(), self.stored[cells].tolist(), strict=True)
        return [text or code_text(number) for text, number in pairs]

    def across(self, line: int, places: Indices) -> list[str]:
        """Return the text of a line at some places, with an empty text for a blank."""
        cells = self.on_line(line)
        found = dict(zip(self.places[cells].tolist(), self.words(cells), strict=True))
        return [found.get(place, "") for place in places.tolist()]

    def address(self, line: int, place: int) -> str:
        """Return the address of a line and place."""
        return address(int(line), int(place), self.sheet)

    def address_of(self, cell: int) -> str:
        """Return the address of a cell."""
        return self.address(self.lines[cell], self.places[cell])


def cell_forms(texts: Texts, stored: NDArray[np.float64]) -> NDArray[np.int8]:
    """Return the `Form` of cells, of which some may be stored as numbers."""
    forms = np.full(len(texts), Form.PLAIN, dtype=np.int8)
    typed = np.isnan(stored)
    forms[typed] = forms_of(texts[typed])
    return forms


def place_of(letters: str) -> int:
    """Return the place of a sheet column: GE is 187."""
    return sum((ord(c) - ord("A") + 1) * 26**k for k, c in enumerate(reversed(letters.upper())))


def range_sheet(area: str | None) -> str | None:
    """Return the sheet that a range such as `SAM!A7:DF116` names."""
    sheet = _parsed(area)["sheet"] if area else None
    return sheet.strip("'") if sheet else None


def within(grid: Grid, area: str | None) -> Grid:
    """Return the cells in a range. A single cell stands for all below it and to its right."""
    if area is None:
        return grid
    _, left, top, right, bottom = _parsed(area).groups()
    lines = sorted([int(top), int(bottom or 10**10)])
    places = sorted([place_of(left), place_of(right or "ZZZZZZ")])
    inside = (grid.lines >= lines[0]) & (grid.lines <= lines[1])
    inside &= (grid.places >= places[0]) & (grid.places <= places[1])
    return replace(grid.subset(inside), widths=None)


def _parsed(area: str) -> re.Match[str]:
    match = _RANGE.fullmatch(area.strip())
    if match is None:
        raise InputError(f"'{area}' is not a range. Give the table with its headers, as A7:DF116.")
    return match
