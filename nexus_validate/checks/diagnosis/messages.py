"""A slip in words: what the cell holds, what is out, what probably happened, and what mends it."""

from __future__ import annotations

import math

import numpy as np

from nexus_validate.checks.diagnosis.gaps import COLUMN, ROW, SIDES, Floats, Gaps
from nexus_validate.checks.diagnosis.slips import Change, Slip, effect, nought
from nexus_validate.model.cells import keyed_cells
from nexus_validate.model.errors import listing
from nexus_validate.model.wording import account_name, amount, counted

_CAUSES = {
    "swapped-digits": "Two swapped digits",
    "mistyped-digit": "One mistyped digit",
    "lost-digit": "A digit left out",
    "extra-digit": "A digit too many",
    "dropped": "A dropped cell",
    "stray": "A stray value",
    "repeated": "A value copied from a neighbour or from the mirror cell",
    "changed": "A change since the earlier version",
    "edited": "The last recorded change to this cell",
    "wrong": "A wrong value in this cell",
}
_LEFT_OUT = {"dropped-cells": "short of several cells", "emptied-line": "left out"}
_SLIDES = {
    (ROW, 1): "to the right",
    (ROW, -1): "to the left",
    (COLUMN, 1): "down",
    (COLUMN, -1): "up",
}


class Wording:
    """Words the slips of one SAM."""

    def __init__(self, ledger: Gaps) -> None:
        self._ledger, self._sam = ledger, ledger.sam

    def message(self, slip: Slip, left: Floats) -> str:
        """Describe a slip, given the gaps that are `left` once it and the others are mended."""
        if slip.side is not None:
            return self._of_line(slip, slip.side, left)
        first = slip.changes[0]
        if first.row == first.column and len(slip.changes) == 1:
            return (
                f"{self.name(first.row)} pays itself {_figure(first.old)}, and misses both its "
                f"printed totals. {self.cause(slip)} would explain it: {to_type(first.new)} "
                "meets them."
            )
        moves = effect(slip.changes, self._ledger.count)
        ends = np.argsort(-np.abs(moves), kind="stable")[:2]
        alone = not self._ledger.is_out(self._ledger.gaps + moves)[ends].any()
        closed = ends[~self._ledger.is_out(left)[ends]].tolist()
        outcome = "both" if alone or len(closed) == 2 else listing(map(self.name, closed))
        return (
            f"{self._holding(slip)} {self._gaps(slip, ends.tolist(), alone)} {self.cause(slip)} "
            f"would explain it: {'' if alone else 'with the other corrections, '}"
            f"{self._remedy(slip)} balances {outcome or 'them nearly'}."
        )

    def counterpart(self, slip: Slip) -> str:
        """Describe the second cell of a slip that put a value in the wrong place."""
        home, found = slip.changes
        what = "That" if slip.kind != "added" else f"Of that, {self._value(home)}"
        then = f"should hold {self._value(found)}" if nought(found.new) else "should be empty"
        belongs = f"{what} probably belongs in {self.place(home)}"
        return f"{self._payment(found)}. {belongs}, and this cell {then}."

    def cause(self, slip: Slip) -> str:
        """Name the kind of slip, as the subject of a sentence."""
        first = slip.changes[0]
        if slip.side is not None:
            return self._line_cause(slip, slip.side)
        if slip.kind == "sign":
            return "A lost minus sign" if first.old > 0 else "A stray minus sign"
        if slip.kind == "scale":
            return f"A value {_times(round(math.log10(first.new / first.old)))}"
        if len(slip.changes) == 1:
            return _CAUSES[slip.kind]
        second = slip.changes[1]
        if (first.row, first.column) == (second.column, second.row):
            where = "the mirror cell"
        else:
            side = ROW if first.column == second.column else COLUMN
            beside = second.line(side) in self._ledger.neighbours(side, first.line(side))
            where = f"the {'next' if beside else 'wrong'} {SIDES[side]}"
        return {
            "moved": f"A value entered in {where}",
            "exchanged": f"A value exchanged with that in {where}",
            "added": f"A value added to that in {where}",
        }[slip.kind]

    def name(self, account: int) -> str:
        """Name an account by its label and its code."""
        code, label = self._sam.codes[account], self._sam.accounts["label"].iloc[account]
        return account_name(str(code), label)

    def place(self, change: Change) -> str:
        """Name a cell by its codes, and by its address if it has one."""
        key = np.array([change.row * self._ledger.count + change.column])
        address = self._sam.addresses(keyed_cells(self._sam.codes, key))["address"].iloc[0]
        cell = f"({self._sam.codes[change.row]}, {self._sam.codes[change.column]})"
        return f"{cell} at {address}" if address else cell

    def alternative(self, slip: Slip) -> str:
        """Name a slip in brief, for the message of another that ties with it."""
        first, cause = slip.changes[0], self.cause(slip)
        if slip.side is not None:
            return f"{cause[0].lower()}{cause[1:]}, through {self.place(first)}"
        return f"{self._value(first) if nought(first.new) else 'nothing'} in {self.place(first)}"

    def _payment(self, change: Change) -> str:
        paid = "nothing" if math.isnan(change.old) else _figure(change.old)
        receiver = "itself" if change.row == change.column else self.name(change.row)
        return f"{self.name(change.column)} pays {receiver} {paid}"

    def _holding(self, slip: Slip) -> str:
        others = (f", and {self.place(c)} holds {_figure(c.old)}" for c in slip.changes[1:])
        return f"{self._payment(slip.changes[0])}{''.join(others)}."

    def _gaps(self, slip: Slip, ends: list[int], alone: bool) -> str:
        gaps, first = self._ledger.gaps[ends], slip.changes[0]
        who = "Both accounts"
        if set(ends) != {first.row, first.column}:
            who = listing(self._sam.codes[ends])
        sizes = np.abs(self._ledger.as_printed(gaps)).tolist()
        if not alone:
            one, other = self._sam.codes[ends]
            this, that = map(amount, sizes)
            return f"Account {one} is unbalanced by {this}, and {other} by {that}."
        size = abs(effect(slip.changes, self._ledger.count)[ends[0]])
        about = "" if np.allclose(sizes, size, rtol=1e-5, atol=0) else "about "
        gap = "twice that" if slip.kind == "sign" else amount(size)
        return f"{who} are unbalanced by {about}{gap}."

    def _remedy(self, slip: Slip) -> str:
        first = slip.changes[0]
        if slip.kind == "exchanged":
            return "changing them back"
        if len(slip.changes) > 1:
            return f"moving {self._value(first)} here"
        return self._value(first) if nought(first.new) else "emptying the cell"

    def _value(self, change: Change) -> str:
        """Print a new value. One read off rounded gaps is no better than they are."""
        sound = ~self._ledger.is_out(self._ledger.gaps)
        blur = np.abs(self._ledger.gaps[sound]).max(initial=0)
        rough = change.give and blur > self._ledger.bound(change.new) > 0
        return f"{'about ' if rough else ''}{to_type(change.new)}"

    def _line_cause(self, slip: Slip, side: int) -> str:
        if slip.kind == "shifted-line":
            return f"A {SIDES[side]} shifted one place {_SLIDES[side, slip.step]}"
        if slip.kind == "exchanged-lines":
            return f"Two {SIDES[side]}s under each other's code"
        if slip.kind in _LEFT_OUT:
            return f"Cells dropped from one {SIDES[side]}"
        what = "An account" if slip.kind == "account-unit" else f"A {SIDES[side]}"
        return f"{what} in the wrong unit, {_times(slip.step)}"

    def _of_line(self, slip: Slip, side: int, left: Floats) -> str:
        ledger, first = self._ledger, slip.changes[0]
        lines, counts = np.unique([change[side] for change in slip.changes], return_counts=True)
        if slip.kind == "account-unit":
            ends = np.bincount([end for change in slip.changes for end in change[:2]])
            subject = f"The row and the column of {self.name(int(ends.argmax()))} look"
        elif len(lines) > 1:
            subject = f"The {SIDES[side]}s of {listing(map(self.name, lines.tolist()))} look"
        else:
            subject = f"The {SIDES[side]} of {self.name(int(lines[counts.argmax()]))} looks"
        if slip.kind == "shifted-line":
            state, remedy = f"shifted one place {_SLIDES[side, slip.step]}", "Sliding it back"
        elif slip.kind in _LEFT_OUT:
            state, remedy = _LEFT_OUT[slip.kind], "Filling it from the gaps"
        elif slip.kind == "exchanged-lines":
            state, remedy = "exchanged", "Changing them back"
        else:
            state = f"{_times(slip.step)}, as if in another unit"
            remedy = f"{'Multiplying' if slip.step > 0 else 'Dividing'} by {10 ** abs(slip.step):,}"
            remedy += ", with the lost digits taken from the gaps," if slip.estimated else ""
        touched = effect(slip.changes, ledger.count) != 0
        closed = int((touched & ledger.is_out(ledger.gaps) & ~ledger.is_out(left)).sum())
        changed = sum(change.rise != 0 for change in slip.changes)
        return (
            f"{subject} {state}. {remedy} changes {counted(changed, 'cell')} and balances "
            f"{counted(closed, 'account')}. The largest change is here: {self._payment(first)}, "
            f"which becomes {to_type(nought(first.new))}."
        )


def to_type(value: float) -> str:
    """Print a suggested value so that the table balances when it is typed as printed.

    Twelve digits leave an error far below what floating-point arithmetic is allowed.
    """
    return amount(value, 12) if abs(value) >= 1e-5 else f"{value + 0.0:.12g}"


def _figure(value: float) -> str:
    """Print a cell with digits enough to show a slip in any of them that matters."""
    return amount(value, 10) if len(f"{abs(value):.15g}") <= 12 else amount(value, 8)


def _times(power: int) -> str:
    return f"{10 ** abs(power):,} times too {'small' if power > 0 else 'large'}"
