"""How a formula reads cells and ranges, and the bound on that work."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

from nexus_validate.formats.formulas.book import Book
from nexus_validate.formats.formulas.parse import LAST_LINE, LAST_PLACE, Node
from nexus_validate.formats.formulas.values import (
    Area,
    Array,
    Cell,
    Error,
    NotReplayedError,
    Number,
    Scalar,
    Value,
)
from nexus_validate.formats.grids.numbers import NEVER_CALCULATED

MOST_READINGS = 5_000_000


@dataclass
class Effort:
    """How many more cells the formulas of one workbook may read."""

    left: int = MOST_READINGS
    refused: bool = False

    def spend(self, cells: int) -> None:
        """Take some readings from what is left, or refuse them."""
        if cells > self.left:
            self.refused = True
            raise NotReplayedError(f"the formulas read more than {MOST_READINGS:,} cells in all")
        self.left -= cells


class CellReader(ABC):
    """Reads for the formula in one cell. With `arrays`, operators work on whole ranges."""

    def __init__(self, book: Book, effort: Effort, cell: Cell, *, arrays: bool = False) -> None:
        self.book, self.effort, self.cell, self.arrays = book, effort, cell, arrays
        self.read: dict[Cell, None] = {}

    @abstractmethod
    def value(self, node: Node) -> Value:
        """Work out a part of the formula. A reference stays a range."""

    def operand(self, node: Node) -> Scalar | Array:
        """Work out a part of the formula, as an operator takes it."""
        value = self.value(node)
        if self.arrays and isinstance(value, Area | list):
            array = self.array(value)
            return array if len(array) > 1 or len(array[0]) > 1 else array[0][0]
        return value if isinstance(value, list) else self.scalar(value)

    def scalar(self, value: Value) -> Scalar:
        """Return one value. Of a range, it is the one in the formula's own row or column."""
        if isinstance(value, list):
            return value[0][0]
        if not isinstance(value, Area):
            return value
        height, width = value.shape
        line = value.top if height == 1 else self.cell.line
        cell = Cell(value.sheet, line, value.left if width == 1 else self.cell.place)
        return self._saved(cell) if value.holds(cell) else Error("#VALUE!")

    def array(self, value: Value) -> Array:
        """Return a value as rows. Whole columns and rows end where the sheet does."""
        if not isinstance(value, Area):
            return value if isinstance(value, list) else [[value]]
        last_line, last_place = self.book.sheet(value.sheet).extent
        bottom = max(last_line, value.top) if value.bottom == LAST_LINE else value.bottom
        right = max(last_place, value.left) if value.right == LAST_PLACE else value.right
        lines, places = range(value.top, bottom + 1), range(value.left, right + 1)
        self.effort.spend(len(lines) * len(places))
        return [[self._saved(Cell(value.sheet, i, j)) for j in places] for i in lines]

    def flat(self, value: Value) -> list[Scalar]:
        """Return the values of a range or an array in one list, without the blanks of a range."""
        if isinstance(value, Area):
            return [self._saved(cell) for cell in self.cells(value)]
        return [one for row in self.array(value) for one in row]

    def cells(self, area: Area) -> list[Cell]:
        """Return the filled cells of a range, and note them as read."""
        height, width = area.shape
        self.effort.spend(min(height * width, len(self.book.sheet(area.sheet).values)))
        found = list(self.book.filled(area))
        self.read |= dict.fromkeys(found)
        return found

    def _saved(self, cell: Cell) -> Scalar:
        value = self.book.value(cell)
        if value is not None:
            self.read[cell] = None
        if isinstance(value, Error) and value.code == NEVER_CALCULATED:
            raise NotReplayedError(f"{cell} was never calculated")
        if isinstance(value, float):
            return Number(value, f"{{{cell.figure}}}", abs(value))
        return Error(value.code, cell) if isinstance(value, Error) else value


def each(effort: Effort, work: Callable[..., Scalar], *values: Scalar | Array) -> Scalar | Array:
    """Apply a function to values, or to arrays cell by cell. A single row or column is repeated."""
    arrays = [value for value in values if isinstance(value, list)]
    if not arrays:
        return work(*values)
    height, width = max(map(len, arrays)), max(len(array[0]) for array in arrays)
    if any(len(a) not in (1, height) or len(a[0]) not in (1, width) for a in arrays):
        raise NotReplayedError("it combines ranges of different sizes")
    effort.spend(height * width)

    def at(value: Scalar | Array, i: int, j: int) -> Scalar:
        return value[i % len(value)][j % len(value[0])] if isinstance(value, list) else value

    return [[work(*(at(v, i, j) for v in values)) for j in range(width)] for i in range(height)]
