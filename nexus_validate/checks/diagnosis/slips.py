"""A slip: one thing that may have gone wrong, and the changes that would undo it."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from nexus_validate.checks.diagnosis.gaps import Floats

# How common each kind of slip is taken to be. These are judgements, and only their orders of
# magnitude matter: the fit to the gaps usually weighs far more.
RATES = {
    "sign": 0.2,
    "scale": 0.15,
    "swapped-digits": 0.1,
    "mistyped-digit": 0.1,
    "lost-digit": 0.03,
    "extra-digit": 0.03,
    "dropped": 0.2,
    "stray": 0.05,
    "repeated": 0.01,
    "changed": 0.1,
    "edited": 0.5,
    "wrong": 0.05,
    "moved": 0.05,
    "exchanged": 0.01,
    "added": 0.005,
    "shifted-line": 0.03,
    "dropped-cells": 0.03,
    "emptied-line": 0.03,
    "line-unit": 0.03,
    "account-unit": 0.005,
    "exchanged-lines": 0.002,
}


class Change(NamedTuple):
    """One cell's value as it stands and as it should be, where NaN is a blank.

    A `new` value that is read off the gaps has some `give`: how far it moves when the gap of the
    account that it was read from moves by one.
    """

    row: int
    column: int
    old: float
    new: float
    give: float = 0.0

    def line(self, side: int) -> int:
        """Return the cell's row or its column."""
        return (self.row, self.column)[side]

    @property
    def rise(self) -> float:
        """How much the correction adds to the cell."""
        return nought(self.new) - nought(self.old)


@dataclass(frozen=True, slots=True)
class Slip:
    """A kind of slip, its changes with the one to point at first, and the log of its prior odds.

    A slip of a whole line has the line's `side`, and a slip of scale or place has a `step`: the
    power of ten that the values lack, or the way in which they slid.
    """

    kind: str
    changes: tuple[Change, ...]
    weight: float
    side: int | None = None
    step: int = 0

    @property
    def cells(self) -> frozenset[tuple[int, int]]:
        """The cells that it changes."""
        return frozenset(change[:2] for change in self.changes)

    @property
    def estimated(self) -> bool:
        """Whether its values are read off the gaps, rather than off the cells."""
        return any(change.give for change in self.changes)

    def stretched(self, extra: float) -> Slip:
        """Return the slip with its estimates moved to take `extra` more off the gaps."""
        changes = (c._replace(new=c.new + c.give * extra) for c in self.changes)
        return replace(self, changes=tuple(changes))


def nought(value: float) -> float:
    """Return 0 for a blank."""
    return 0.0 if math.isnan(value) else value


def effect(changes: Iterable[Change], count: int) -> Floats:
    """Return what changes add to the gap of each of `count` accounts."""
    moves = np.zeros(count)
    for change in changes:
        if change.row != change.column:
            moves[change.row] += change.rise
            moves[change.column] -= change.rise
    return moves
