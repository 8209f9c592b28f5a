"""The few slips that together best explain the gaps, and the rivals of each.

A beam search adds one slip at a time. Each must close an account that is still out, so an account
hit by two slips is closed by the second once the first has been found from its other end.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from nexus_validate.checks.diagnosis.cell_priors import Expectations
from nexus_validate.checks.diagnosis.cell_slips import Closing, Options
from nexus_validate.checks.diagnosis.gaps import Floats, Gaps, Places
from nexus_validate.checks.diagnosis.likelihood import Evidence
from nexus_validate.checks.diagnosis.line_slips import LineSlips
from nexus_validate.checks.diagnosis.slips import Slip, effect
from nexus_validate.model.sam import SAM

# With more accounts out than this, once whole lines are mended, the table is not a matter of slips.
_MOST_OUT = 60
# With more than this, single cells are searched only if neither noise nor a line fits better.
_MANY_OUT = 12
_MOST_LINES, _MOST_WEIGHED = 8, 30
_FORBIDDEN = math.log(0.001)
# A rival is stated if it is at least this likely beside the best, up to so many in a tie.
_TIE_ODDS, _MOST_TIED = 1 / 50, 3


@dataclass(frozen=True, eq=False)
class Reading:
    """Some slips, the gaps that undoing them leaves, and the log of the probability of it all."""

    slips: tuple[Slip, ...]
    gaps: Floats
    score: float


class Explainer:
    """Searches the readings of one SAM's gaps."""

    def __init__(self, ledger: Gaps, previous: SAM | None) -> None:
        self.ledger, self.evidence = ledger, Evidence(ledger)
        self.expected = Expectations(ledger, previous)

    def ties(self) -> list[list[Slip]]:
        """Return each slip of the best reading with its rivals. None if noise explains more."""
        starts, noise = list(self._with_lines()), self.evidence.of_noise()
        promising = (
            start
            for start in starts
            if self._count_out(start) <= _MANY_OUT
            or (start.score > noise and self._count_out(start) <= self._count_out(starts[-1]) + 4)
        )
        best = max(map(self._with_cells, promising), key=_score, default=starts[-1])
        if best.score <= noise or self._count_out(best) > self.evidence.accounts / 2:
            return []
        best, ties = self._without_guesses(best), []
        for slip in best.slips:
            others = self._reading(tuple(other for other in best.slips if other is not slip))
            rivals = self._rivals(others, slip)
            if rivals:
                best = self._reading((*others.slips, rivals[0]))
                ties.append(rivals)
        return ties

    def _without_guesses(self, reading: Reading) -> Reading:
        """Drop slips that leave one of their accounts out and could fit the other by chance.

        An estimate fits any gap, and some digit fits any round one, such as a hand leaves.
        """
        out = self.ledger.is_out(reading.gaps)

        def stands(slip: Slip) -> bool:
            moves = effect(slip.changes, self.ledger.count)
            if slip.side is not None or not out[moves != 0].any():
                return True
            return not slip.estimated and "digit" not in slip.kind

        kept = tuple(filter(stands, reading.slips))
        return (
            reading
            if len(kept) == len(reading.slips)
            else self._without_guesses(self._reading(kept))
        )

    def _reading(self, slips: tuple[Slip, ...]) -> Reading:
        changes = (change for slip in slips for change in slip.changes)
        gaps = self.ledger.gaps + effect(changes, self.ledger.count)
        return Reading(slips, gaps, sum(s.weight for s in slips) + self.evidence.of_table(gaps))

    def _with_lines(self) -> Iterator[Reading]:
        """Yield the table as it stands, and then with one more line mended while that helps."""
        reading = self._reading(())
        for _ in range(_MOST_LINES + 1):
            yield reading
            better = max(self._one_more_line(reading), key=_score, default=reading)
            if better.score <= reading.score:
                return
            reading = better

    def _one_more_line(self, reading: Reading) -> Iterator[Reading]:
        taken = _taken(reading)
        out = self.ledger.is_out(reading.gaps)
        for slip in LineSlips(self.ledger, self.evidence, reading.gaps) if out.any() else ():
            if not slip.changes or not taken.isdisjoint(slip.cells):
                continue
            after = self.ledger.is_out(self._reading((*reading.slips, slip)).gaps)
            # A line that is like the faulty one can close the same partners, but opens its own gap.
            assert slip.side is not None
            line = slip.changes[0].line(slip.side)
            if after.sum() <= out.sum() - 2 and (out[line] or not after[line]):
                weighed = replace(slip, weight=slip.weight + self._placing(slip))
                yield self._reading((*reading.slips, weighed))

    def _placing(self, slip: Slip) -> float:
        """Credit a line for putting values where they are expected, as single cells are."""
        changes = slip.changes[:_MOST_WEIGHED]
        if slip.kind == "emptied-line":
            # No other line is like an empty one, so only the standard can tell.
            return _FORBIDDEN * sum(not self.expected.rule(c.row, c.column)[0] for c in changes)
        return 0.0 if "unit" in slip.kind else sum(map(self.expected.gain, changes))

    def _count_out(self, reading: Reading) -> int:
        return int(self.ledger.is_out(reading.gaps).sum())

    def _with_cells(self, start: Reading) -> Reading:
        """Return the best reading that adds slips in single cells to `start`."""
        out = self._count_out(start)
        if not 0 < out <= _MOST_OUT:
            return start
        steps, width = _Steps(self, start.gaps), max(3, min(16, 200 // out))
        best, beam, idle = start, [start], 0
        while beam and idle < 2:
            found: dict[frozenset[object], Reading] = {}
            for reading in beam:
                for slip in steps.best(reading, width):
                    longer = self._reading((*reading.slips, slip))
                    key = frozenset((s.cells, s.estimated) for s in longer.slips)
                    if key not in found or found[key].score < longer.score:
                        found[key] = longer
            beam = sorted(found.values(), key=lambda reading: -reading.score)[:width]
            if beam and beam[0].score > best.score:
                best, idle = beam[0], 0
            else:
                idle += 1
            beam = [r for r in beam if r.score > beam[0].score - 20]
        return best

    def _rivals(self, others: Reading, slip: Slip) -> list[Slip]:
        """Rank what could stand in a slip's place. Nothing, if too many places fit alike."""
        readings = [self._reading((*others.slips, slip)), *self._one_more_line(others)]
        if 0 < self._count_out(others) <= _MANY_OUT or slip.side is None:
            steps = _Steps(self, others.gaps).best(others, 60)
            readings += [self._reading((*others.slips, step)) for step in steps]
        # What leaves more accounts out is no alternative: mending it instead would not do.
        readings = [r for r in readings if self._count_out(r) <= self._count_out(readings[0])]
        ends = {end for cell in slip.cells for end in cell}
        places: dict[object, dict[object, Reading]] = {}
        for reading in sorted(readings, key=lambda reading: -reading.score):
            last = reading.slips[-1]
            if any(end in ends for cell in last.cells for end in cell):
                story = last.kind, last.estimated or last.changes[0].rise
                places.setdefault(_place(last), {}).setdefault(story, reading)
        top = max(reading.score for stories in places.values() for reading in stories.values())
        ranked = sorted(
            (
                (
                    sum(math.exp(r.score - top) for r in stories.values()),
                    next(iter(stories.values())),
                )
                for stories in places.values()
            ),
            key=lambda place: -place[0],
        )
        stated = [place for place in ranked[:_MOST_TIED] if place[0] >= _TIE_ODDS * ranked[0][0]]
        if sum(odds for odds, _ in stated) < 0.6 * sum(odds for odds, _ in ranked):
            return []
        return [reading.slips[-1] for _, reading in stated]


class _Steps:
    """The slips in single cells that can be added to readings, among the accounts that are out."""

    def __init__(self, explainer: Explainer, gaps: Floats) -> None:
        self._explainer, ledger = explainer, explainer.ledger
        # A slip may put a small account out while a large partner absorbs it.
        strain = np.where(ledger.is_out(gaps), 0, np.abs(gaps) / explainer.evidence.spread)
        strained = np.argsort(-strain, kind="stable")[:4]
        self._partners = np.append(
            np.flatnonzero(ledger.is_out(gaps)), strained[strain[strained] > 2.5]
        )
        self._options: dict[tuple[int, float], Options] = {}

    def best(self, reading: Reading, most: int) -> list[Slip]:
        """Return the slips that gain most, with their estimates settled between both accounts."""
        out = np.flatnonzero(self._explainer.ledger.is_out(reading.gaps)).tolist()
        options = [self._closing(account, float(reading.gaps[account])) for account in out]
        slips = [slip for found in options for slip in found.slips]
        if not slips:
            return []
        accounts = np.repeat(out, [len(found.slips) for found in options])
        partners, transfers, weights, estimated = (
            np.concatenate([found[field] for found in options]) for field in range(1, 5)
        )
        extra, widths = self._settled(reading.gaps, accounts, partners)
        transfers, weights = transfers + estimated * extra, weights + estimated * np.log(widths)
        score, gains = self._explainer.evidence.of_accounts, weights.copy()
        for ends, moves in ((accounts, transfers), (partners, -transfers)):
            gains += score(ends, reading.gaps[ends] + moves) - score(ends, reading.gaps[ends])
        taken, best = _taken(reading), []
        for k in np.argsort(-gains, kind="stable").tolist():
            if taken.isdisjoint(slips[k].cells):
                best.append(replace(slips[k].stretched(float(extra[k])), weight=float(weights[k])))
            if len(best) == most or gains[k] < gains.max() - 25:
                break
        return best

    def _closing(self, account: int, gap: float) -> Options:
        if (account, gap) not in self._options:
            owner = self._explainer
            closing = Closing(owner.ledger, owner.expected, owner.evidence, account, gap)
            self._options[account, gap] = closing.options(self._partners)
        return self._options[account, gap]

    def _settled(self, gaps: Floats, accounts: Places, partners: Places) -> tuple[Floats, Floats]:
        """Return what an estimate leaves of the account's gap, and the width of the estimate.

        Where it closes the partner too, the two share what is left by their variances.
        """
        tolerance, spread = self._explainer.ledger.tolerance, self._explainer.evidence.spread
        left = gaps[accounts] + gaps[partners]
        both = np.abs(left) <= tolerance[accounts] + tolerance[partners]
        share = both * (spread[accounts] / np.hypot(spread[accounts], spread[partners])) ** 2
        widths = math.sqrt(2 * math.pi) * spread[accounts] * np.sqrt(np.maximum(1 - share, 1e-12))
        return left * share, widths


def _score(reading: Reading) -> float:
    return reading.score


def _taken(reading: Reading) -> frozenset[tuple[int, int]]:
    return frozenset().union(*(slip.cells for slip in reading.slips))


def _place(slip: Slip) -> object:
    """Return where a slip sends the reader: two stories about one place are not a tie."""
    if slip.side is None or slip.kind == "account-unit":
        return slip.cells
    return slip.kind, slip.side, slip.changes[0][slip.side]
