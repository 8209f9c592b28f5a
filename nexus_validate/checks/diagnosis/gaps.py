"""An unbalanced SAM as the search reads it: gaps, lines of cells and neighbours, by position."""

from __future__ import annotations

from functools import cached_property
from typing import TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.checks.diagnosis.corrections import UsualBound
from nexus_validate.model.cells import find_keys, positions
from nexus_validate.model.precision import DEVIATIONS
from nexus_validate.model.sam import SAM

Floats = NDArray[np.float64]
Places = NDArray[np.int64]
_End = TypeVar("_End")

# A line is a row or a column. The account at the other end of each of its cells is a partner.
ROW, COLUMN = 0, 1
SIDES = ("row", "column")


def oriented(side: int, line: _End, partner: _End) -> tuple[_End, _End]:
    """Return the row and the column of the cell where a line meets a partner."""
    return (line, partner) if side == ROW else (partner, line)


def direction(side: int) -> int:
    """Return how a line's own gap moves when one of its cells rises by one."""
    return 1 if side == ROW else -1


class Gaps:
    """The cells and the gaps of one SAM.

    `tolerance` is the gap that each account may keep, and `deviation` the standard deviation of
    the gap that rounding leaves it.
    """

    def __init__(self, sam: SAM, gaps: Floats, tolerance: Floats) -> None:
        self.sam, self.count, self.gaps = sam, len(sam.codes), gaps
        self.ends, self.values = sam.positions, sam.values
        self.filled = int(np.count_nonzero(self.values))
        self.bound = UsualBound(sam)
        # Where significant digits are limited, a misplaced cell took its rounding with it.
        carried = self.bound(gaps) - self.bound.finest
        self.tolerance = tolerance + np.where(np.abs(gaps) > tolerance, carried, 0.0)
        variance = self.around(sam.table["variance"].to_numpy()) + carried**2 / 3
        self.deviation = np.clip(np.sqrt(variance), self.tolerance / DEVIATIONS, self.tolerance)

    def around(self, weights: Floats) -> Floats:
        """Sum a figure over each account's row and column, leaving out what it pays itself."""
        between = weights * (self.ends[ROW] != self.ends[COLUMN])
        rows, columns = (np.bincount(end, between, self.count) for end in self.ends)
        return (rows + columns).astype(np.float64)

    def is_out(self, gaps: Floats) -> NDArray[np.bool_]:
        """Return which accounts these gaps put out of balance."""
        return np.abs(gaps) > self.tolerance

    def at(self, rows: Places | int, columns: Places | int) -> Floats:
        """Return the values of cells, with NaN for a blank."""
        keys = np.atleast_1d(rows * self.count + columns)
        found = find_keys(self.sam.keys, keys.ravel())
        return np.where(found >= 0, self.values[found], np.nan).reshape(keys.shape)

    def across(self, side: int, line: int) -> Floats:
        """Return a whole row or column, with NaN for a blank."""
        cells = self.cells_of(side, line)
        values = np.full(self.count, np.nan)
        values[self.ends[1 - side][cells]] = self.values[cells]
        return values

    def cells_of(self, side: int, line: int) -> Places:
        """Return where a line's printed cells are in `values`."""
        order, starts = self._lines[side]
        return order[starts[line] : starts[line + 1]]

    @cached_property
    def _lines(self) -> list[tuple[Places, Places]]:
        return [
            (
                np.argsort(end, kind="stable"),
                np.append(0, np.cumsum(np.bincount(end, minlength=self.count))),
            )
            for end in self.ends
        ]

    @cached_property
    def degrees(self) -> list[Floats]:
        """For each side, how many non-zero cells each line has."""
        return [np.bincount(end, self.values != 0, self.count).astype(float) for end in self.ends]

    @cached_property
    def sums(self) -> list[Floats]:
        """For each side, the total of each line."""
        return [np.bincount(end, self.values, self.count).astype(float) for end in self.ends]

    @cached_property
    def order(self) -> list[Places]:
        """For each side, the lines in the order of the file. A long table has no such order."""
        origin = self.sam.lineage.origin
        if origin.layout == "long":
            return [np.zeros(0, dtype=np.int64)] * 2
        found = []
        for side, place in zip(SIDES, ("line", "place"), strict=True):
            heads = origin.headers[origin.headers["side"] == side].sort_values(place)
            lines = pd.unique(positions(self.sam.codes, heads["code"]))
            as_read = len(lines) > 0 and lines.min() >= 0
            found.append(lines if as_read else np.arange(self.count))
        return found

    @cached_property
    def following(self) -> list[dict[int, Places]]:
        """For each side and a step of 1 or -1, the line that stands next to each, or -1."""
        found = []
        for order in self.order:
            after, before = np.full(self.count, -1), np.full(self.count, -1)
            after[order[:-1]], before[order[1:]] = order[1:], order[:-1]
            found.append({1: after, -1: before})
        return found

    def neighbours(self, side: int, line: int) -> list[int]:
        """Return the lines on either hand of a line."""
        return [int(lines[line]) for lines in self.following[side].values() if lines[line] >= 0]

    def as_printed(self, values: Floats) -> Floats:
        """Round estimates to the digits that the table prints, or just clear their dust."""
        units = np.maximum(2 * self.bound(values), 1e-14 * np.abs(self.values).max())
        decimals = -np.floor(np.log10(units) + 1e-6).astype(int)
        rounded = map(round, values.tolist(), decimals.tolist())
        return np.array([value + 0.0 for value in rounded], dtype=np.float64)
