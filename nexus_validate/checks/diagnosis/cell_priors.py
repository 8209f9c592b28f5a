"""What a cell is expected to hold: whether anything, of which sign, and about how much.

The gaps cannot tell a cell from its mirror. What can is the rest of the table (accounts that trade
with the same partners fill the same cells), the standard's entries, and an earlier version.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nexus_validate.checks.diagnosis.gaps import COLUMN, ROW, SIDES, Floats, Gaps, Places
from nexus_validate.checks.diagnosis.slips import Change
from nexus_validate.model.cells import find_keys, positions
from nexus_validate.model.sam import SAM
from nexus_validate.standards.detection import standard_of
from nexus_validate.standards.entries import entries_between

_TWINS = 6
# A line's likeness to others is judged on this many of its cells, so that its cost is bounded.
_PROBES = 48
# A question to the standard costs the same for one cell as for this many.
_LOOKED_UP = 50_000
# The density of the log of a value of which nothing is known: it spans about five powers of ten.
FLAT = 1 / 12
_NEGATIVE = {"normal": 0.2, "warning": 0.02, "error": 0.001}


class Expectation(NamedTuple):
    """The chances that a cell is `filled` and `negative`, its likely size and earlier value."""

    filled: float
    negative: float
    log_size: float | None
    earlier: float | None


class Expectations:
    """Works out each cell's expectation once, when it is first asked for."""

    def __init__(self, ledger: Gaps, previous: SAM | None) -> None:
        self._ledger, self._previous = ledger, previous
        self._cells: dict[tuple[int, int], Expectation] = {}
        self._twins: dict[tuple[int, int], tuple[Places, Floats]] = {}
        self._rules: dict[int, NDArray[np.float32]] = {}
        self._standard = standard_of(ledger.sam)

    def gain(self, change: Change) -> float:
        """Return the log of how much likelier a cell's new value is than its old one."""
        place = change.row, change.column
        if place not in self._cells:
            self._cells[place] = self._expect(*place)
        return self._fit(self._cells[place], change.new) - self._fit(self._cells[place], change.old)

    def _fit(self, cell: Expectation, value: float) -> float:
        """Return the log of the chance that a cell holds a value, per unit of the value's log."""
        if not abs(value) > 0:
            return math.log(1 - cell.filled)
        size, density = math.log(abs(value)), FLAT
        if cell.log_size is not None:
            density = 0.3 * density + 0.7 * _bell(size - cell.log_size, 1.0)
        if cell.earlier:
            growth, unchanged = self._since
            density = 0.2 * density + 0.8 * _bell(size - math.log(abs(cell.earlier)) - growth, 0.25)
            density += 300 * unchanged * math.isclose(value, cell.earlier, rel_tol=1e-9)
        return math.log(cell.filled * (cell.negative if value < 0 else 1 - cell.negative) * density)

    def earlier(self, rows: Places, columns: Places) -> Floats:
        """Return the cells' earlier values: 0 for a blank, NaN if there was no such account."""
        if self._previous is None:
            return np.full(len(rows), np.nan)
        rows, columns = self._earlier_places[rows], self._earlier_places[columns]
        at = find_keys(self._previous.keys, rows * len(self._previous.codes) + columns)
        values = np.where(at >= 0, self._previous.values[at], 0.0)
        return np.where((rows < 0) | (columns < 0), np.nan, values)

    @cached_property
    def edited(self) -> dict[tuple[int, int], float]:
        """What each cell held before the last recorded step, if a person made that step."""
        sam = self._ledger.sam
        steps = sam.lineage.steps
        if len(steps) < 2 or steps[-1].operation not in ("edit", "patch", "set"):
            return {}
        changes = sam.lineage.steps[-1].changes
        ends = np.array([positions(sam.codes, changes[side]) for side in SIDES])
        out = self._ledger.is_out(self._ledger.gaps)
        near = (ends >= 0).all(axis=0) & out[ends].any(axis=0)
        cells = zip(*ends[:, near].tolist(), strict=True)
        return dict(zip(cells, changes["before"][near].tolist(), strict=True))

    def usual(self, side: int, line: int) -> Floats:
        """Return, for each partner, how far the lines most like this one trade with it."""
        twins, likeness = self._twins_of(side, line)
        held = np.zeros(self._ledger.count)
        for twin, weight in zip(twins.tolist(), likeness, strict=True):
            held += weight * (np.abs(self._ledger.across(side, twin)) > 0)
        return held

    def _expect(self, row: int, column: int) -> Expectation:
        (rows, like_row), (columns, like_column) = (
            self._twins_of(ROW, row),
            self._twins_of(COLUMN, column),
        )
        grid = self._ledger.at(np.append(row, rows)[:, None], np.append(column, columns)[None, :])
        grid = np.nan_to_num(grid)
        seen, likeness = np.append(grid[1:, 0], grid[0, 1:]), np.append(like_row, like_column)
        held = float(likeness @ (seen != 0))
        allowed, negative = self.rule(row, column)
        usually = 0.1 if self._standard.entries else 0.05
        filled = (held + 0.3 * usually) / (float(likeness.sum()) + 0.3)
        filled = min(max(filled, 0.01), 0.97) * (1 if allowed else 0.01)
        negative = min((float(likeness @ (seen < 0)) + negative) / (held + 1), 0.9)
        earlier = None
        if self._previous is not None:
            before = float(self.earlier(np.array([row]), np.array([column]))[0])
            if before == 0:
                filled = min(filled, 0.01)
            elif not math.isnan(before):
                earlier, filled = before, 0.99
                negative = 0.95 if before < 0 else min(negative, 0.02)
        return Expectation(filled, negative, _log_size(grid), earlier)

    def rule(self, row: int, column: int) -> tuple[bool, float]:
        """Return whether the standard allows a cell, and the chance of a negative value in it."""
        if not self._standard.entries:
            return True, _NEGATIVE["warning"]
        if row not in self._rules and column not in self._rules:
            self._look_up(row, column)
        account, at = (row, column) if row in self._rules else (column, self._ledger.count + row)
        allowed, negative = self._rules[account][:, at]
        return bool(allowed), float(negative)

    def _look_up(self, *needed: int) -> None:
        """Ask the standard about some accounts' rows and columns, and others likely to follow."""
        ledger = self._ledger
        likely = np.argsort(~ledger.is_out(ledger.gaps), kind="stable").tolist()
        asked = [a for a in dict.fromkeys([*needed, *likely]) if a not in self._rules]
        asked = asked[: 2 + _LOOKED_UP // ledger.count]
        own, others = np.meshgrid(asked, np.arange(ledger.count), indexing="ij")
        ends = np.hstack([own, others]).ravel(), np.hstack([others, own]).ravel()
        found = entries_between(self._standard, ledger.sam.accounts, *ends)
        rules = np.array([found["allowed"], found["negative"].map(_NEGATIVE)], dtype=np.float32)
        self._rules.update(zip(asked, np.split(rules, len(asked), axis=1), strict=True))

    def _twins_of(self, side: int, line: int) -> tuple[Places, Floats]:
        """Return the lines that fill most nearly the same cells, and a weight for each."""
        if (side, line) not in self._twins:
            ledger = self._ledger
            partners = np.flatnonzero(np.abs(ledger.across(side, line)) > 0)
            probes = partners[:: 1 + len(partners) // _PROBES].tolist()
            cells = np.concatenate([partners[:0], *(ledger.cells_of(1 - side, p) for p in probes)])
            shared = np.bincount(ledger.ends[side][cells], ledger.values[cells] != 0, ledger.count)
            degrees = ledger.degrees[side]
            shared = np.minimum(shared * len(partners) / max(len(probes), 1), degrees)
            # The 1 keeps two lines of one cell each from counting as perfect twins.
            likeness = shared / (degrees + len(partners) - shared + 1)
            likeness[line] = 0
            twins = np.argsort(-likeness, kind="stable")[:_TWINS]
            twins = twins[likeness[twins] > 0]
            self._twins[side, line] = twins, likeness[twins] ** 2
        return self._twins[side, line]

    @cached_property
    def _earlier_places(self) -> Places:
        assert self._previous is not None
        return np.asarray(self._previous.codes.get_indexer(self._ledger.sam.codes), dtype=np.int64)

    @cached_property
    def _since(self) -> tuple[float, float]:
        """The log of the usual growth since the earlier version, and the share unchanged."""
        now, before = self._ledger.values, self.earlier(*self._ledger.ends)
        both = now * np.nan_to_num(before) > 0
        if not both.any():
            return 0.0, 0.0
        growth = np.log(now[both] / before[both])
        return float(np.median(growth)), float(np.mean(np.abs(growth) < 1e-9))


def _log_size(grid: Floats) -> float | None:
    """Estimate the first cell from the other three corners of each rectangle that it is in."""
    sizes = np.log(np.abs(np.where(grid == 0, np.nan, grid)))
    guesses = (sizes[1:, :1] + sizes[:1, 1:] - sizes[1:, 1:]).ravel()
    guesses = np.sort(guesses[~np.isnan(guesses)])
    return float(guesses[len(guesses) // 2]) if len(guesses) > 2 else None


def _bell(distance: float, width: float) -> float:
    """A density with long tails: Student's t with two degrees of freedom."""
    return float((2 + (distance / width) ** 2) ** -1.5 / width)
