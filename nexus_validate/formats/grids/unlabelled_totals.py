"""Totals and subtotals under names that do not say so, found from the figures alone."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nexus_validate.formats.files.reading_rules import UNLABELLED_TOTALS
from nexus_validate.formats.grids.grid import Indices
from nexus_validate.model.findings import Finding
from nexus_validate.model.sums import CLOSE, NEARLY_ALL, agreement

Values = NDArray[np.float64]

MOST_TRIED = 200
_LONGEST_RUN = 500


def unmasked_total(name: str, address: str | None = None, line: int | None = None) -> Finding:
    """State that a seeming account was read as the totals."""
    message = (
        f"{name} holds the sums of the other accounts, so it was read as their totals and not as "
        "an account. Head it 'total' to say so."
    )
    return UNLABELLED_TOTALS.finding(message, severity="warning", address=address, line=line)


@dataclass(frozen=True, eq=False)
class Square:
    """Cells whose rows and columns are numbered alike, from 0 to `count`."""

    rows: Indices
    columns: Indices
    values: Values
    count: int

    def grand_total(self) -> int | None:
        """Return the account, if any, whose row and column are the sums of all the others."""
        receipts = np.bincount(self.rows, self.values, self.count)
        k = int(receipts.argmax())
        others = np.arange(self.count) != k
        # In a tiny table of equal flows, an account may be the sum of the others by chance.
        varied = len(np.unique(self.values[self.rows == k])) >= (3 if self.count < 5 else 2)
        return k if varied and self._adds_up(k, others, others) else None

    def subtotals(self) -> list[int]:
        """Return the accounts that add up a run of their neighbours, on both sides.

        So does a real account that was split off with a share of one half. The difference is that
        a table balances without its subtotals, and not with them.
        """
        everything, before = np.ones(self.count, dtype=bool), self._imbalance([])
        found: list[int] = []
        for k, start, end in self._likely_runs()[:MOST_TRIED] if before > 0.01 else ():
            run = np.zeros(self.count, dtype=bool)
            run[start:end] = True
            if k not in found and self._adds_up(k, run, everything):
                found.append(k)
        return found if found and self._imbalance(found) < before / 3 else []

    def _imbalance(self, without: list[int]) -> float:
        values = self.values * ~(np.isin(self.rows, without) | np.isin(self.columns, without))
        receipts, payments = (np.bincount(s, values, self.count) for s in (self.rows, self.columns))
        return float(np.abs(receipts - payments).sum() / (np.abs(values).sum() or 1))

    def _adds_up(self, k: int, run: NDArray[np.bool_], over: NDArray[np.bool_]) -> bool:
        for side, other in ((self.rows, self.columns), (self.columns, self.rows)):
            printed, sums = (
                np.bincount(other[cells], self.values[cells], self.count)[over].astype(np.float64)
                for cells in (side == k, run[side])
            )
            agree, share = agreement(printed, sums)
            if agree < 3 or share < NEARLY_ALL:
                return False
        return True

    def _likely_runs(self) -> list[tuple[int, int, int]]:
        """Sift every account against every run beside it, on a few weighted sums of each line."""
        weights = np.random.default_rng(0).normal(size=(3, self.count))
        sides = ((self.rows, self.columns), (self.columns, self.rows))
        marks = np.array(
            [np.bincount(s, self.values * w[o], self.count) for s, o in sides for w in weights]
        )
        running = np.pad(marks.cumsum(axis=1), ((0, 0), (1, 0)))
        slack = CLOSE * np.abs(marks).max(axis=0)
        runs = []
        for length in range(2, min(self.count - 1, _LONGEST_RUN)):
            sums = running[:, length:] - running[:, :-length]
            after = np.abs(sums[:, :-1] - marks[:, length:]).max(axis=0) < slack[length:]
            ahead = np.abs(sums[:, 1:] - marks[:, :-length]).max(axis=0) < slack[:-length]
            runs += [(k + length, k, k + length) for k in np.flatnonzero(after).tolist()]
            runs += [(k, k + 1, k + 1 + length) for k in np.flatnonzero(ahead).tolist()]
        return runs
