"""The slips in one or two cells that would close an account's gap.

Each moves the gap of the account, and that of one partner by as much the other way.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nexus_validate.checks.diagnosis.cell_priors import Expectations
from nexus_validate.checks.diagnosis.digits import POWERS, originals, power_chance
from nexus_validate.checks.diagnosis.gaps import (
    COLUMN,
    ROW,
    Floats,
    Gaps,
    Places,
    direction,
    oriented,
)
from nexus_validate.checks.diagnosis.likelihood import SPAN, Evidence
from nexus_validate.checks.diagnosis.slips import RATES, Change, Slip, nought

_BLANK = math.nan
# Of the values in a line that might have been moved, so many are weighed.
_MOST_MOVES = 12


class Options(NamedTuple):
    """Slips, and for each its partner, what it adds to the account's gap, and its weight.

    The weight of a slip that is `estimated` is a density in the estimate.
    """

    slips: list[Slip]
    partners: Places
    transfers: Floats
    weights: Floats
    estimated: Floats


class Closing:
    """Lists the ways to close one account's gap against any of some partners."""

    def __init__(
        self, ledger: Gaps, expected: Expectations, evidence: Evidence, account: int, gap: float
    ) -> None:
        self.ledger, self.expected, self.evidence = ledger, expected, evidence
        self.account, self.gap = account, gap
        self.tolerance = float(ledger.tolerance[account])
        self.lines = [ledger.across(side, account) for side in (ROW, COLUMN)]

    def options(self, partners: Places) -> Options:
        """Return every slip that closes the gap."""
        others = [partner for partner in partners.tolist() if partner != self.account]
        found = [
            (partner, slip)
            for partner in others
            for side in (ROW, COLUMN)
            for slips in (self._in_cell, self._in_mirror, self._in_line)
            for slip in slips(side, partner)
        ]
        slips = [slip for _, slip in found]
        return Options(
            slips,
            np.array([partner for partner, _ in found], dtype=np.int64),
            np.array([self._transfer(slip) for slip in slips], dtype=float),
            np.array([slip.weight for slip in slips], dtype=float),
            np.array([slip.estimated for slip in slips], dtype=float),
        )

    def _in_cell(self, side: int, partner: int) -> Iterator[Slip]:
        """The cell between the account and the partner is wrong, missing or stray."""
        row, column = oriented(side, self.account, partner)
        old, give = float(self.lines[side][partner]), direction(side)
        wanted = nought(old) - give * self.gap
        estimate = Change(row, column, old, wanted, give)
        earlier = float(self.expected.earlier(np.array([row]), np.array([column]))[0])
        if earlier != 0 and abs(earlier - wanted) <= self.tolerance:
            yield self._slip("changed", -math.log(SPAN), Change(row, column, old, earlier))
        edited = self.expected.edited
        if (row, column) in edited and abs(nought(edited[row, column]) - wanted) <= self.tolerance:
            # The fault is looked for among the few edited cells, not among them all.
            chance = math.log(self.ledger.filled / len(edited))
            yield self._slip("edited", chance, Change(row, column, old, edited[row, column]))
        if not nought(old):
            yield self._slip("dropped", -math.log(abs(wanted)), estimate)
            return
        known = originals(old)
        for k in np.flatnonzero(np.abs(known.values - wanted) <= self.tolerance).tolist():
            change = Change(row, column, old, float(known.values[k]))
            yield self._slip(known.kinds[k], known.chances[k], change)
        repeated = self._repeats(row, column, old)
        if abs(wanted) <= self.tolerance:
            # A stray value can land in any blank, and be of any size unless it is a copy.
            chance = math.log(self.ledger.filled / self.ledger.count**2 / 12) + 5 * repeated
            yield self._slip("stray", chance, Change(row, column, old, _BLANK))
        if abs(wanted) > self.evidence.spread[self.account]:
            yield self._slip("wrong", -math.log(SPAN * abs(self.gap)), estimate)
            yield from self._cut_short(estimate)
            if repeated:
                yield self._slip("repeated", -math.log(abs(wanted)), estimate)

    def _cut_short(self, estimate: Change) -> Iterator[Slip]:
        """The value was divided by a power of ten and then rounded, so only the gap restores it."""
        if estimate.new / estimate.old > 3:
            power = round(math.log10(estimate.new / estimate.old))
            slack = float(self.ledger.bound(estimate.old)) * 10.0**power
            off = abs(estimate.old * 10.0**power - estimate.new)
            if power in POWERS and self.evidence.spread[self.account] < slack and off <= slack:
                yield self._slip("scale", power_chance(power) - math.log(2 * slack), estimate)

    def _in_mirror(self, side: int, partner: int) -> Iterator[Slip]:
        """A value that belongs in this cell stands in its mirror."""
        cell = oriented(side, self.account, partner)
        here, there = float(self.lines[side][partner]), float(self.lines[1 - side][partner])
        yield from self._misplaced(cell, here, cell[::-1], there, direction(side) / 2, 0.0)

    def _in_line(self, side: int, partner: int) -> Iterator[Slip]:
        """A value that belongs in the partner's row or column stands in the account's."""
        own, give = np.nan_to_num(self.lines[side]), -direction(side)
        adjacent = partner in self.ledger.neighbours(side, self.account)
        rise = -give * self.gap
        fitting = np.abs(own - rise) <= self.tolerance
        if not adjacent and not fitting.any():
            return
        theirs = self.ledger.across(side, partner)
        empty = np.nan_to_num(theirs) == 0
        places = np.flatnonzero(fitting & empty)[:_MOST_MOVES]
        if adjacent:
            exchanged = np.abs(own - theirs - rise) <= self.tolerance
            usual = self.expected.usual(side, partner) * (empty & (own / rise > 1) & ~fitting)
            holes = np.argsort(-usual, kind="stable")[:3]
            more = np.flatnonzero(exchanged & ~empty)[: 3 * _MOST_MOVES], holes[usual[holes] > 0]
            places = np.concatenate([places, *more])
        # A value lands under one of four neighbours, or under any other code by a wrong label.
        chance = math.log(0.5 if adjacent else 0.5 / self.ledger.count)
        for place in places.tolist():
            home, found = oriented(side, partner, place), oriented(side, self.account, place)
            here, there = float(theirs[place]), float(self.lines[side][place])
            yield from self._misplaced(home, here, found, there, give, chance)

    def _misplaced(
        self,
        home: tuple[int, int],
        here: float,
        found: tuple[int, int],
        there: float,
        give: float,
        chance: float,
    ) -> Iterator[Slip]:
        """What belongs at `home`, which holds `here`, went to `found`, which holds `there`."""
        rise = -give * self.gap
        if not nought(there):
            return
        if abs(there - nought(here) - rise) <= self.tolerance * abs(give):
            kind = "exchanged" if nought(here) else "moved"
            changes = Change(*home, here, there), Change(*found, there, here)
            yield self._slip(kind, chance, *changes)
        elif not nought(here):
            changes = Change(*home, here, rise, give), Change(*found, there, there - rise, -give)
            yield self._slip("added", chance - math.log(abs(self.gap)), *changes)

    def _slip(self, kind: str, chance: float, *changes: Change) -> Slip:
        weight = math.log(RATES[kind] / self.ledger.filled) + chance
        weight += sum(map(self.expected.gain, changes))
        return Slip(kind, changes, weight + self.evidence.of_totals(changes))

    def _transfer(self, slip: Slip) -> float:
        own = self.account
        return sum(c.rise * ((c.row == own) - (c.column == own)) for c in slip.changes)

    def _repeats(self, row: int, column: int, value: float) -> bool:
        """Whether a neighbour or the mirror holds the same value, in too many digits for chance."""
        if abs(value) < 200 * self.ledger.bound(value):
            return False
        beside = [(line, column) for line in self.ledger.neighbours(ROW, row)]
        beside += [(row, line) for line in self.ledger.neighbours(COLUMN, column)]
        rows, columns = np.array([*beside, (column, row)]).T
        return bool((self.ledger.at(rows, columns) == value).any())


def on_the_diagonal(ledger: Gaps, evidence: Evidence) -> Iterator[Slip]:
    """Yield slips in what accounts pay themselves, which only the printed totals can show."""
    if evidence.totals is None:
        return
    short, allowed = evidence.totals
    alike = np.abs(short[ROW] - short[COLUMN]) <= allowed.sum(axis=0)
    missed = (np.abs(short) > allowed).all(axis=0) & alike & ~ledger.is_out(ledger.gaps)
    accounts = np.flatnonzero(missed)[:_MOST_MOVES]
    for account, old in zip(accounts.tolist(), ledger.at(accounts, accounts).tolist(), strict=True):
        if not nought(old):
            continue
        known, slack = originals(old), allowed[:, account].min()
        fitting = np.flatnonzero(np.abs(known.values - old - short[ROW, account]) <= slack)
        for k in sorted(fitting, key=lambda k: -known.chances[k])[:1]:
            yield Slip(known.kinds[k], (Change(account, account, old, float(known.values[k])),), 0)
