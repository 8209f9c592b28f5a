"""The lines of one side of an input-output table, and which of them add up to which."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nexus_validate.model.cells import positions
from nexus_validate.model.sam import SAM
from nexus_validate.model.sums import agreement, agrees

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

# The share of sectors in which a sum must hold.
LIKELY = 0.5
# Runs of lines are tried on a sample of the sectors where all of them would take long.
_WORK = 5_000_000


@dataclass(frozen=True, eq=False)
class Side:
    """The rows, or the columns, in their printed order, with the sectors added into one line.

    `accounts` gives each line's position in the table's codes, and -1 for the sectors. The arrays
    have a row for each line and a column for each account that crosses it. `sectors` marks those.
    """

    accounts: NDArray[np.int64]
    sectors: Mask
    values: Floats
    bounds: Floats
    variances: Floats
    gross: Floats
    printed: Mask

    def fit(self, target: Floats, slack: Floats, parts: Mask) -> float:
        """Return the share of sectors in which some lines add up to a target, within rounding."""
        sums, room = self.values[parts].sum(axis=0), self._room()[parts].sum(axis=0)
        at = self.sectors
        return agreement(target[at], sums[at], (room + slack)[at])[1]

    def room(self, lines: Mask | int) -> Floats:
        """Return the most that rounding can have moved a line, or the sum of several."""
        return np.asarray(np.atleast_2d(self._room()[lines]).sum(axis=0))

    def _room(self) -> Floats:
        return self.bounds + 1e-9 * self.gross

    def best_run(self, line: int, among: Mask) -> tuple[Mask, float]:
        """Return the run of neighbouring lines that best adds up to a line, and its `fit`."""
        usable = np.flatnonzero(among & (np.arange(len(among)) != line))
        parts = np.zeros(len(among), dtype=bool)
        crossing = np.flatnonzero(self.sectors)
        if not usable.size or not crossing.size:
            return parts, 0.0
        first, last = np.triu_indices(usable.size + 1, 1)

        def misses(across: NDArray[np.int64]) -> NDArray[np.int64]:
            across = across[:: 1 + usable.size**2 * across.size // _WORK]
            sums, room = (
                np.cumsum(np.vstack([np.zeros(across.size), v[np.ix_(usable, across)]]), axis=0)
                for v in (self.values, self._room())
            )
            allowed = room[last] - room[first] + self.room(line)[across]
            fits = agrees(self.values[line, across], sums[last] - sums[first], allowed)
            return np.asarray((~fits).sum(axis=1))

        # A line that is nearly empty in the sectors fits any run. Among equals, take the run that
        # fits best beyond them, then one that ends at the line, or starts there, then the longest.
        beyond = misses(np.flatnonzero(self.printed[line] & ~self.sectors))
        place = np.searchsorted(usable, line)
        best = np.lexsort((first - last, first != place, last != place, beyond, misses(crossing)))[
            0
        ]
        parts[usable[first[best] : last[best]]] = True
        return parts, self.fit(self.values[line], self.room(line), parts)


def side_of(sam: SAM, side: str, sectors: Mask) -> Side:
    """Gather the `row` or `column` lines of a table."""
    order = printed_order(sam, side)
    first_sector = np.flatnonzero(sectors[order])[:1]
    accounts = np.where(sectors[order], -1, order)
    accounts = accounts[(accounts >= 0) | np.isin(np.arange(order.size), first_sector)]
    count = len(sam.codes)
    line_of = np.full(count, -1)
    line_of[accounts[accounts >= 0]] = np.flatnonzero(accounts >= 0)
    line_of[sectors] = np.argmax(accounts < 0) if accounts.size else -1
    own, crossing = sam.positions if side == "row" else sam.positions[::-1]
    inside = line_of[own] >= 0
    keys = (line_of[own] * count + crossing)[inside]

    def summed(weights: Floats) -> Floats:
        sums = np.bincount(keys, weights[inside], accounts.size * count)
        return sums.astype(np.float64).reshape(accounts.size, count)

    table = sam.table
    return Side(
        accounts=accounts,
        sectors=sectors,
        values=summed(sam.values),
        bounds=summed(table["bound"].to_numpy()),
        variances=summed(table["variance"].to_numpy()),
        gross=summed(np.abs(sam.values)),
        printed=summed(np.ones(len(table))) > 0,
    )


def printed_order(sam: SAM, side: str) -> NDArray[np.int64]:
    """Return the positions in `sam.codes` of the accounts that head a row, or a column."""
    present = np.flatnonzero(sam.accounts[f"in_{side}s"].to_numpy())
    origin = sam.lineage.origin
    heads = origin.headers[origin.headers["side"] == side].drop_duplicates("code")
    at = positions(sam.codes, heads["code"])
    if origin.layout != "matrix" or not np.isin(present, at).all():
        return present
    places = heads["line" if side == "row" else "place"].to_numpy(dtype=np.int64)
    ordered = at[np.argsort(places, kind="stable")]
    return ordered[np.isin(ordered, present)]
