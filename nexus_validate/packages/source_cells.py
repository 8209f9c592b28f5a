"""The cells of a kept source file: what each holds, and the part of the file around one."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nexus_validate.formats.excel.open import Sheet, named_sheet, open_sheets
from nexus_validate.formats.files.detect import decode, format_of
from nexus_validate.formats.grids.grid import Grid, place_of
from nexus_validate.formats.grids.numbers import values_of
from nexus_validate.formats.official.files import without_marks
from nexus_validate.formats.text.delimited import delimited_grid
from nexus_validate.model.addresses import column_letters
from nexus_validate.model.errors import InputError
from nexus_validate.model.lineage import SourceFile
from nexus_validate.packages.json_stat_cells import JsonStatCells

_CELL = re.compile(r"(?:(.+)!)?\$?([A-Z]{1,3})\$?(\d{1,9})", re.DOTALL)
_WIDTH = 1 << 20


@dataclass(frozen=True, kw_only=True)
class Excerpt:
    """A part of a source file, as text. The figure is `cells[at[0]][at[1]]`.

    `rows` and `columns` are the sheet's numbers and letters, or the labels of a JSON-stat file.
    """

    file: str
    sheet: str | None
    rows: tuple[str, ...]
    columns: tuple[str, ...]
    cells: tuple[tuple[str, ...], ...]
    at: tuple[int, int]


class SourceCells:
    """A kept workbook, CSV file or JSON-stat file, which is opened once for all its figures."""

    def __init__(self, file: SourceFile) -> None:
        if file.content is None:
            raise InputError(f"{file.name} was left out of the package.")
        self._file, self._content = file, file.content

    def numbers(self, cells: Sequence[str]) -> np.typing.NDArray[np.float64]:
        """Return two columns: each cell's number under a decimal point, and under a comma.

        They agree if the file's mark is known. A blank is 0. Text is NaN, and so is a cell that
        the file cannot have.
        """
        found = np.full((len(cells), 2), np.nan)
        if self._cube is not None:
            found[:] = np.array([self._cube.number(cell) for cell in cells]).reshape(-1, 1)
            return found
        by_sheet: dict[str | None, dict[int, int]] = {}
        for number, cell in enumerate(cells):
            if spot := _spot(cell):
                by_sheet.setdefault(spot[0], {})[number] = spot[1] * _WIDTH + spot[2]
        for sheet, wanted in by_sheet.items():
            if (grid := self._grid(sheet)) is not None:
                found[list(wanted)] = self._numbers(grid, np.array(list(wanted.values())))
        return found

    def text(self, cell: str) -> str | None:
        """Return what a cell holds, as text, or None if the file can have no such cell."""
        part = self.excerpt(cell, rows=0, columns=0)
        return part.cells[part.at[0]][part.at[1]] if part else None

    def excerpt(
        self, cell: str, *, rows: int = 3, columns: int = 2, headings: Sequence[str | None] = ()
    ) -> Excerpt | None:
        """Return so many `rows` and `columns` on each side of a cell, if the file has its sheet.

        The lines that print the figure's `headings` are added, wherever they lie.
        """
        if self._cube is not None:
            view = self._cube.around(cell, rows, columns)
            return view and Excerpt(
                file=self._file.name,
                sheet=None,
                rows=view[0],
                columns=view[1],
                cells=view[2],
                at=view[3],
            )
        spot = _spot(cell)
        if spot is None or (grid := self._grid(spot[0])) is None:
            return None
        _, line, place = spot
        lines = _shown(grid, line, place, rows, headings)
        places = _shown(grid.flipped, place, line, columns, headings)
        return Excerpt(
            file=self._file.name,
            sheet=grid.sheet,
            rows=tuple(map(str, lines)),
            columns=tuple(map(column_letters, places)),
            cells=tuple(tuple(grid.across(n, np.array(places))) for n in lines),
            at=(lines.index(line), places.index(place)),
        )

    def _numbers(
        self, grid: Grid, keys: np.typing.NDArray[np.int64]
    ) -> np.typing.NDArray[np.float64]:
        filled = np.append(grid.lines * _WIDTH + grid.places, np.iinfo(np.int64).max)
        at = np.searchsorted(filled, keys)
        there = filled[at] == keys
        cells, found = at[there], np.zeros((len(keys), 2))
        # A figure may have a footnote's mark or a flag, as in `12.5 p`.
        held = without_marks(grid.subset(cells))
        typed = np.isnan(held.stored)
        for side, mark in enumerate((self._file.decimal or "") * 2 or ".,"):
            values = held.stored.copy()
            values[typed] = values_of(held.texts[typed], held.forms[typed], mark)
            found[there, side] = values
        return found

    def _grid(self, sheet: str | None) -> Grid | None:
        if isinstance(self._opened, Grid):
            return None if sheet else self._opened
        if sheet is None:
            return self._opened[0].grid if len(self._opened) == 1 else None
        names = {one.name.strip().casefold() for one in self._opened}
        for name in (sheet, sheet[1:-1].replace("''", "'") if sheet.startswith("'") else sheet):
            if name.strip().casefold() in names:
                return named_sheet(self._opened, name).grid
        return None

    @cached_property
    def _opened(self) -> Grid | list[Sheet]:
        name = self._file.name
        if format_of(self._content, name) == "workbook":
            return open_sheets(self._content, name, None)
        return delimited_grid(decode(self._content, name, self._file.encoding)[0], name)

    @cached_property
    def _cube(self) -> JsonStatCells | None:
        is_json = self._content[:100].removeprefix(b"\xef\xbb\xbf").lstrip().startswith(b"{")
        return JsonStatCells(self._content, self._file.name) if is_json else None


def _spot(cell: str) -> tuple[str | None, int, int] | None:
    match = _CELL.fullmatch(cell)
    return match and (match[1], int(match[3]), place_of(match[2]))


def _shown(
    grid: Grid, line: int, place: int, reach: int, headings: Sequence[str | None]
) -> list[int]:
    """Return the lines near a cell, and the one that prints its heading.

    That may lie after the cell, since sector accounts often print their headings in the middle.
    """
    last = max(line, int(grid.lines.max(initial=0)))
    near = set(range(max(1, line - reach), min(last, line + reach) + 1))
    in_line = np.flatnonzero((grid.places == place) & ((grid.lines < line) | (grid.texts != "")))
    wanted = [" ".join(text.split()) for text in headings if text]
    lengths = {
        int(grid.lines[cell]): (len(text), grid.lines[cell] < line)
        for cell, text in zip(in_line, grid.words(in_line), strict=True)
        if any(
            (" ".join(text.split()) in heading if grid.texts[cell] else text == heading)
            for heading in wanted
        )
    }
    return sorted(near | ({max(lengths, key=lengths.__getitem__)} if lengths else set()))
