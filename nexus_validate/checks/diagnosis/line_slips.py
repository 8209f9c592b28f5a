"""Slips of a whole row or column: in the wrong unit, shifted, exchanged, or with cells left out.

Each cell whose partner is out first votes for the slip of its line that would close that partner.
Only the lines with most votes are then worked out, so the cost is a few passes over the cells.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from nexus_validate.checks.diagnosis.cell_priors import FLAT
from nexus_validate.checks.diagnosis.digits import POWERS, power_chance, scaled
from nexus_validate.checks.diagnosis.gaps import (
    COLUMN,
    ROW,
    Floats,
    Gaps,
    Places,
    direction,
    oriented,
)
from nexus_validate.checks.diagnosis.likelihood import Evidence
from nexus_validate.checks.diagnosis.slips import RATES, Change, Slip

_SHORTLIST = 3


class LineSlips:
    """Lists the slips of whole lines that would close several of some gaps."""

    def __init__(self, ledger: Gaps, evidence: Evidence, gaps: Floats) -> None:
        self.ledger, self.evidence, self.gaps = ledger, evidence, gaps
        self.out = ledger.is_out(gaps)

    def __iter__(self) -> Iterator[Slip]:
        for side in (ROW, COLUMN):
            cells = np.flatnonzero(self.out[self.ledger.ends[1 - side]] & (self.ledger.values != 0))
            for line, power in self._unit_votes(side, cells):
                yield from self._in_another_unit(side, line, power)
            for step in (1, -1) if len(self.ledger.order[side]) else ():
                for line in self._shift_votes(side, cells, step):
                    yield from self._shifted(side, line, step)
            yield from self._exchanged(side)
            # The account of a line that lost cells is out by as much as all its partners together.
            for line in np.argsort(direction(side) * self.gaps, kind="stable")[:2].tolist():
                yield from self._left_out(side, line)

    def _unit_votes(self, side: int, cells: Places) -> list[tuple[int, int]]:
        ledger, sign = self.ledger, direction(side)
        lines, partners = ledger.ends[side][cells], ledger.ends[1 - side][cells]
        values = ledger.values[cells]
        wanted = values + sign * self.gaps[partners]
        powers, _ = _nearest_powers(wanted, values)
        fits = (powers != 0) & (
            np.abs(values * 10.0**powers - wanted) <= ledger.tolerance[partners]
        )
        voted = _most_voted(lines[fits] * 32 + powers[fits] + 16)
        # Values that were rounded in the wrong unit fit no partner, but their sum still tells.
        totals = ledger.sums[side]
        own, distance = _nearest_powers(totals - sign * self.gaps, totals)
        near = np.flatnonzero(self.out & (own != 0) & (distance < 0.2))
        near = near[np.argsort(-np.abs(self.gaps[near]), kind="stable")][:_SHORTLIST]
        found = [(key // 32, key % 32 - 16) for key in voted]
        return list(dict.fromkeys([*found, *zip(near.tolist(), own[near].tolist(), strict=True)]))

    def _in_another_unit(self, side: int, line: int, power: int) -> Iterator[Slip]:
        old = self.ledger.across(side, line)
        if np.count_nonzero(np.nan_to_num(old)) < 2:
            return
        new = np.array([scaled(value, power) for value in old.tolist()])
        changes, chance = _changes(side, line, old, new), power_chance(power)
        yield self._slip("line-unit", chance, changes, side, power)
        if power > 0:
            yield from self._restored(side, line, power, old, new)
        if not self.out[line]:
            other = self.ledger.across(1 - side, line)
            other[line] = np.nan
            more = np.array([scaled(value, power) for value in other.tolist()])
            changes += _changes(1 - side, line, other, more)
            yield self._slip("account-unit", chance, changes, side, power)

    def _restored(
        self, side: int, line: int, power: int, old: Floats, new: Floats
    ) -> Iterator[Slip]:
        """The line was rounded in the larger unit, so its lost digits are read off the gaps."""
        ledger, sign = self.ledger, direction(side)
        wanted = old + sign * self.gaps
        slack = ledger.bound(np.nan_to_num(old)) * 10.0**power
        read = np.abs(wanted - new) <= slack + ledger.tolerance
        read[line] = False
        if not (read & (np.abs(wanted - new) > ledger.tolerance)).any():
            return
        new = np.where(read, wanted, new)
        left = sign * self.gaps[line] + np.nansum(np.delete(new - old, line))
        shares = read * ledger.deviation**2
        if abs(left) <= ledger.tolerance[read].sum():
            new -= left * shares / shares.sum()
        new[read] = ledger.as_printed(new[read])
        widths = 2.5 * self.evidence.spread[read]
        chance = power_chance(power) + float(np.log(widths / (widths + 2 * slack[read])).sum())
        changes = tuple(change._replace(give=1.0) for change in _changes(side, line, old, new))
        yield self._slip("line-unit", chance, changes, side, power)

    def _shift_votes(self, side: int, cells: Places, step: int) -> list[int]:
        """A line that slid by `step` holds, next to each partner's cell, what belongs in it."""
        ledger, sign = self.ledger, direction(side)
        following = ledger.following[1 - side]
        lines, partners = ledger.ends[side][cells], ledger.ends[1 - side][cells]
        values = ledger.values[cells]

        def beside(way: int) -> tuple[Places, Floats]:
            places = following[way][partners]
            found = ledger.at(*oriented(side, lines, places))
            return places, np.where(places >= 0, np.nan_to_num(found), 0.0)

        def closes(accounts: Places, rises: Floats) -> NDArray[np.bool_]:
            left = np.abs(self.gaps[accounts] - sign * rises)
            return (accounts >= 0) & self.out[accounts] & (left <= ledger.tolerance[accounts])

        (_, ahead), (homes, behind) = beside(step), beside(-step)
        votes = (
            lines[closes(partners, ahead - values)],
            lines[closes(homes, values) & (behind == 0)],
        )
        return _most_voted(np.concatenate(votes))

    def _shifted(self, side: int, line: int, step: int) -> Iterator[Slip]:
        """Slide back the stretch that gains most by it, all from there on, and the whole line."""
        order = self.ledger.order[1 - side][::step]
        old, sign = self.ledger.across(side, line), direction(side)
        held = old[order]
        back = np.append(held[1:], np.nan)
        after = self.gaps[order] - sign * (np.nan_to_num(back) - np.nan_to_num(held))
        score = self.evidence.of_accounts
        gains = (score(order, after) - score(order, self.gaps[order])) * (order != line)
        # A gap that merely shrinks is no sign of a slide, and would carry the stretch too far.
        gains[(np.abs(after) > self.ledger.tolerance[order]) & (gains > 0)] = 0
        (first, until), edge = _best_stretch(gains[:-1]), len(order) - 1
        anywhere = -math.log(len(order))
        stretches = {(first, until): anywhere, (first, edge): anywhere / 2, (0, edge): -1.0}
        # Blanks slide unseen, so the value that was written over may lie some way on.
        for later in np.flatnonzero(self.out[order[until:]] & (order[until:] != line))[:1].tolist():
            stretches.setdefault((first, until + later), anywhere)
        for (start, end), chance in stretches.items():
            moved = np.count_nonzero(np.nan_to_num(back[start:end]))
            new, last = old.copy(), int(order[end])
            new[order[start:end]], new[last] = back[start:end], np.nan
            if moved > 1:
                yield self._slip("shifted-line", chance, _changes(side, line, old, new), side, step)
            # The slide may have pushed a value off the end, or written over it. Either of that
            # value's accounts gives it, and the one with less rounding gives it better.
            lost, spread = sign * self.gaps[last] + np.nansum(old[last]), self.evidence.spread
            if spread[line] < spread[last]:
                lost = np.nansum(np.delete(old, line)) - np.nansum(np.delete(new, line))
                lost -= sign * self.gaps[line]
            if moved and last != line and abs(lost) > self.ledger.tolerance[last]:
                new[last] = self.ledger.as_printed(np.array([lost]))[0]
                chance += math.log(2.5 * min(spread[line], spread[last]) / abs(lost))
                yield self._slip("shifted-line", chance, _changes(side, line, old, new), side, step)

    def _exchanged(self, side: int) -> Iterator[Slip]:
        """Two lines next to each other stand under each other's code."""
        ledger = self.ledger
        first, second = ledger.order[side][:-1], ledger.order[side][1:]
        moved = direction(side) * (ledger.sums[side][second] - ledger.sums[side][first])
        fits = self.out[first] & self.out[second]
        fits &= np.abs(self.gaps[first] + moved) <= ledger.tolerance[first]
        fits &= np.abs(self.gaps[second] - moved) <= ledger.tolerance[second]
        for one, other in np.column_stack([first, second])[fits][:_SHORTLIST].tolist():
            mine, theirs = ledger.across(side, one), ledger.across(side, other)
            changes = _changes(side, one, mine, theirs) + _changes(side, other, theirs, mine)
            if sum(abs(change.rise) > 0 for change in changes) > 2:
                yield self._slip("exchanged-lines", 0.0, changes, side, 0)

    def _left_out(self, side: int, line: int) -> Iterator[Slip]:
        """Several cells of a line were dropped, or all of them. Their partners' gaps give them."""
        ledger, sign = self.ledger, direction(side)
        old, wanted = ledger.across(side, line), sign * self.gaps
        blank = self.out & (np.nan_to_num(old) == 0) & (np.arange(ledger.count) != line)
        kept = int(ledger.degrees[side][line])
        for read in (blank, blank & (wanted > 0)):
            left, count = wanted[line] + wanted[read].sum(), int(read.sum())
            shared = abs(left) <= ledger.tolerance[line] + math.hypot(*ledger.tolerance[read])
            # Cells too small to put their partners out leave a little of the line's gap.
            fits = shared or abs(left) < 0.25 * abs(wanted[line])
            positive = int((wanted[read] > 0).sum())
            if not (fits and self.out[line] and count > 1 + bool(kept) and positive > 0.6 * count):
                continue
            shares = read * ledger.deviation**2
            spare = shared * left * shares / (shares.sum() + ledger.deviation[line] ** 2)
            new = np.where(read, ledger.as_printed(wanted - spare), old)
            chance = float(np.log(2.5 * self.evidence.spread[read] / np.abs(wanted[read])).sum())
            if kept:
                chance -= math.log(math.comb(kept + count, count))
            else:
                chance += count * math.log(FLAT) + (count - positive) * math.log(0.02)
                chance -= math.log(math.comb(ledger.count, count))
            changes = tuple(change._replace(give=1.0) for change in _changes(side, line, old, new))
            yield self._slip("dropped-cells" if kept else "emptied-line", chance, changes, side, 0)

    def _slip(
        self, kind: str, chance: float, changes: tuple[Change, ...], side: int, step: int
    ) -> Slip:
        weight = math.log(RATES[kind] / (2 * self.ledger.count)) + chance
        largest_first = tuple(sorted(changes, key=lambda change: -abs(change.rise)))
        return Slip(kind, largest_first, weight + self.evidence.of_totals(changes), side, step)


def _changes(side: int, line: int, old: Floats, new: Floats) -> tuple[Change, ...]:
    differs = np.flatnonzero((old != new) & ~(np.isnan(old) & np.isnan(new))).tolist()
    return tuple(Change(*oriented(side, line, k), float(old[k]), float(new[k])) for k in differs)


def _nearest_powers(wanted: Floats, values: Floats) -> tuple[Places, Floats]:
    """Return the power of ten nearest to each ratio, or 0, and how far off it is."""
    alike = np.sign(wanted) * np.sign(values) > 0
    logs = np.zeros(len(values))
    logs[alike] = np.log10(np.abs(wanted[alike])) - np.log10(np.abs(values[alike]))
    powers = np.rint(logs).astype(np.int64)
    return np.where(np.isin(powers, POWERS), powers, 0), np.abs(logs - powers)


def _most_voted(votes: Places) -> list[int]:
    found, counts = np.unique(votes, return_counts=True)
    best = np.argsort(-counts, kind="stable")[:_SHORTLIST]
    return [int(key) for key in found[best]]


def _best_stretch(gains: Floats) -> tuple[int, int]:
    """Return the start and the end of the run with the largest sum."""
    running = np.append(0, np.cumsum(gains))
    end = int(np.argmax(running - np.minimum.accumulate(running)))
    return end - int(np.argmin(running[: end + 1][::-1])), end
