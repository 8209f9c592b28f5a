"""The headings beside a cell of a builder's own sheet, which has no set layout."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from functools import cache

from nexus_validate.formats.formulas.book import Book
from nexus_validate.formats.formulas.values import Cell

_LONGEST = 80
_YEARS = range(1900, 2101)

# For each row, the places and texts of its headings; or the same for each column.
_Texts = dict[int, list[tuple[int, str]]]


class Headings:
    """Finds the nearest text to the left of a cell, and the nearest text or year above it."""

    def __init__(self, book: Book) -> None:
        self.book = book
        self._texts = cache(self._gathered)

    def of(self, cell: Cell) -> tuple[str, str]:
        """Return a cell's row heading and column heading, or "" for one that it lacks."""
        rows, columns = self._texts(cell.sheet)
        return _before(rows[cell.line], cell.place), _before(columns[cell.place], cell.line)

    def label(self, cell: Cell) -> str:
        """Return both headings as one text."""
        return ", ".join(filter(None, self.of(cell)))

    def _gathered(self, name: str) -> tuple[_Texts, _Texts]:
        rows: _Texts = defaultdict(list)
        columns: _Texts = defaultdict(list)
        values = self.book.sheet(name).values
        top = min((line for line, _ in values), default=0)
        for (line, place), value in sorted(values.items()):
            if isinstance(value, str) and any(map(str.isalnum, value)):
                text = " ".join(value.split())[:_LONGEST]
                rows[line].append((place, text))
                columns[place].append((line, text))
            elif isinstance(value, float) and value.is_integer() and int(value) in _YEARS:
                # A year heads a column if it has the next year beside it, or is in the top row.
                beside = (values.get((line, place + step)) for step in (-1, 1))
                in_run = any(other in (value - 1, value + 1) for other in beside)
                if in_run or (line == top and (line + 1, place) in values):
                    columns[place].append((line, f"{value:.0f}"))
        return rows, columns


def _before(texts: list[tuple[int, str]], at: int) -> str:
    found = bisect_left(texts, (at, ""))
    return texts[found - 1][1] if found else ""
