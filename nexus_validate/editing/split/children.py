"""The cells that a split makes, and the shares that give each its part of its parent cell."""

from __future__ import annotations

import warnings
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.building.formulas import ONE, ZERO, Term
from nexus_validate.building.problems import Spot
from nexus_validate.editing.split.followed import followed_shares
from nexus_validate.editing.split.shares import SIDES, SplitShares
from nexus_validate.model.cells import cell_names
from nexus_validate.model.errors import NexusWarning
from nexus_validate.model.sam import SAM

Numbers = NDArray[np.int64]
Flags = NDArray[np.bool_]
# The positions in `Children.terms` of the whole, of a share that no line gives, and of nothing.
WHOLE, _UNKNOWN, _NOTHING = range(3)


@dataclass(frozen=True)
class Children:
    """The new cells in row-major order, each with its `parent` cell.

    For the row and for the column, `shares` are positions in `terms`, and `sets` are positions in
    the table's sets, or -1 where no line applies.
    """

    keys: Numbers
    parent: Numbers
    shares: tuple[Numbers, Numbers]
    sets: tuple[Numbers, Numbers]
    terms: list[Term]
    notes: list[str]


class _Fractions:
    """Every fraction that a new account may get, numbered so that cells can look theirs up."""

    def __init__(self, given: SplitShares) -> None:
        self._given, self.terms = given, [ONE, ZERO, ZERO]
        self._codes, parents = given.accounts.index, given.accounts["parent"]
        # For each set of lines and each new account. One that a set leaves out gets nothing.
        self._numbers = np.full((len(given.sets) + 1, len(parents)), _NOTHING)
        self._numbers[-1] = _UNKNOWN
        for number, one in enumerate(given.sets):
            self.terms += one.fractions
            first = len(self.terms) - len(one.fractions)
            for parent in one.parents:
                at = self._codes.get_indexer(pd.Index(list(one.of(parent))))
                self._numbers[number, at] = first + np.arange(len(at))
        self._split = pd.Index([p for one in given.sets for p in one.parents]).unique()
        self._parent_of = self._split.get_indexer(pd.Index(parents))

    def of(self, side: str, own: Numbers, other: Numbers) -> tuple[Numbers, Numbers]:
        """Return the fraction of each `own` account in its dealings with `other`, and its set."""
        parent = self._parent_of[own]
        chosen = np.where(parent < 0, -1, self._chosen(side)[parent, other])
        return np.where(parent < 0, WHOLE, self._numbers[chosen, own]), chosen

    def idle(self, used: Numbers) -> list[Spot]:
        """Return the first line of each set for some dealings only that divides no cell."""
        seen = np.bincount(used, minlength=len(self.terms)) > 0
        seen[: _NOTHING + 1] = False
        return [
            one.lines[0].spot
            for one, numbers in zip(self._given.sets, self._numbers, strict=False)
            if (one.side in SIDES or one.lines[0]["with"]) and not seen[numbers].any()
        ]

    def _chosen(self, side: str) -> Numbers:
        """Return the narrowest set for each split account and each counterpart, or -1."""
        sets = self._given.sets
        chosen = np.full((len(self._split), len(self._codes)), -1)
        fitting = [n for n, one in enumerate(sets) if one.side in ("", side)]
        for number in sorted(fitting, key=lambda n: sets[n].breadth, reverse=True):
            one = sets[number]
            parents = self._split.get_indexer(pd.Index(one.parents))
            block = parents[:, None], np.flatnonzero(one.counterparts)
            for rival in (sets[n] for n in np.unique(chosen[block]) if n >= 0):
                if rival.breadth == one.breadth:
                    self._given.problems.add(
                        one.lines[0].spot,
                        f"These shares and those on line {rival.lines[0].spot.line} are for some "
                        "of the same cells, and neither is narrower.",
                    )
            chosen[block] = number
        return chosen


def children_of(sam: SAM, given: SplitShares, counted: Flags) -> Children:
    """Divide each cell. `counted` marks the cells that add up to their accounts' totals."""
    accounts = given.accounts
    counts = np.bincount(
        sam.codes.get_indexer(pd.Index(accounts["parent"])), minlength=len(sam.codes)
    )
    starts = np.cumsum(counts) - counts
    old_rows, old_columns = sam.positions
    sizes = counts[old_rows] * counts[old_columns]
    parent = np.repeat(np.arange(len(sizes)), sizes)
    within = np.arange(len(parent)) - (np.cumsum(sizes) - sizes)[parent]
    down, across = np.divmod(within, counts[old_columns][parent])
    rows, columns = starts[old_rows][parent] + down, starts[old_columns][parent] + across

    fractions = _Fractions(given)
    by_row, by_column = fractions.of(SIDES[0], rows, columns), fractions.of(SIDES[1], columns, rows)
    shares, sets = (by_row[0], by_column[0]), (by_row[1], by_column[1])
    paired, own = _own_product(accounts, rows, columns, parent)
    shares[1][paired] = np.where(own[paired], WHOLE, _NOTHING)
    sets[1][paired] = -1
    if sam.metadata.form == "coefficients":
        # A part has the technology of its parent, so its column is a copy.
        copied = (accounts["kind"] == "sector").to_numpy()[columns]
        shares[1][copied], sets[1][copied] = WHOLE, -1
    unknown = shares[0] == _UNKNOWN, shares[1] == _UNKNOWN
    notes: list[str] = []
    if unknown[0].any() or unknown[1].any():
        followed, notes = followed_shares(
            given, (rows, columns), shares, fractions.terms, unknown, (sam.values * counted)[parent]
        )
        for share, own, lacking in zip(shares, (rows, columns), unknown, strict=True):
            for account, term in followed.items():
                share[lacking & (own == account)] = len(fractions.terms)
                fractions.terms.append(term)
    values = np.array([term.value for term in fractions.terms])
    weight = values[shares[0]] * values[shares[1]]
    _refuse_uncovered(sam, given, parent, shares, weight)
    for spot in fractions.idle(np.concatenate(shares)):
        warnings.warn(
            f"{spot}: no cell rests on these shares. Narrower lines take precedence, or the "
            "account has no such dealings: check `side` and `with`.",
            NexusWarning,
            stacklevel=3,
        )

    keys = rows * len(accounts) + columns
    kept = np.flatnonzero(weight != 0)
    kept = kept[np.argsort(keys[kept], kind="stable")]
    return Children(
        keys[kept],
        parent[kept],
        (shares[0][kept], shares[1][kept]),
        (sets[0][kept], sets[1][kept]),
        fractions.terms,
        notes,
    )


def _own_product(
    accounts: pd.DataFrame, rows: Numbers, columns: Numbers, parent: Numbers
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Find where an activity and its commodity are split alike, so each part sells only its own.

    Returns which cells lie in such a parent cell, and which pair an activity with its commodity.
    """
    kinds = accounts["kind"].to_numpy()
    stems, _ = pd.factorize(accounts.index.str[1:])
    own = (
        (kinds == "activity")[rows]
        & (kinds == "commodity")[columns]
        & (stems[rows] == stems[columns])
    )
    matches, sizes = np.bincount(parent, own), np.bincount(parent)
    return ((matches > 1) & (matches**2 == sizes))[parent], own


def _refuse_uncovered(
    sam: SAM,
    given: SplitShares,
    parent: Numbers,
    shares: tuple[Numbers, Numbers],
    weight: NDArray[np.float64],
) -> None:
    table, spot = sam.table, Spot(given.file)
    filled = sam.values != 0
    uncovered = np.zeros(len(filled), dtype=bool)
    for side, share, name in zip(SIDES, shares, ("row", "column"), strict=True):
        lacking = (np.bincount(parent, share == _UNKNOWN) > 0) & filled
        uncovered |= lacking
        for code, cells in table[lacking].groupby(name, observed=True):
            given.problems.add(
                spot,
                f"No line splits the {side} of {code} in {cell_names(cells)}, nor any other cell "
                "that they could follow. Give it shares with `side` and `with` left blank.",
            )
    circular = (np.abs(np.bincount(parent, weight) - 1) > 1e-9) & filled & ~uncovered
    if circular.any() and sam.metadata.form != "coefficients":
        given.problems.add(
            spot,
            f"In {cell_names(table[circular])}, each side's shares depend on how the other is "
            "split. Name new accounts in `with` for only one of the two.",
        )
    given.raise_any()
