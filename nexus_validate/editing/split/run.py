"""The third stage: accounts split by shares, and rebalanced within their parent cells."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.balancing.balance import balance_holding
from nexus_validate.building.formulas import ONE, ZERO, Term
from nexus_validate.building.problems import Spot
from nexus_validate.building.rebalance import exactly_balanced, solver_warnings, with_ranges_moved
from nexus_validate.editing.sources import cited
from nexus_validate.editing.split.satellites import with_split_satellites
from nexus_validate.editing.split.shares import SIDES, SplitShares
from nexus_validate.model.cells import TABLE_COLUMNS, cell_names, keyed_cells
from nexus_validate.model.errors import InputError, NexusWarning, listing
from nexus_validate.model.formulas import BEFORE
from nexus_validate.model.regrouping import regrouped
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import counted
from nexus_validate.standards.detection import standard_of, with_standard
from nexus_validate.standards.loading import load_standard

Numbers = NDArray[np.int64]
# The positions in `_Fractions.terms` of the whole, of a share that no line gives, and of nothing.
_WHOLE, _UNKNOWN, _NOTHING = range(3)


def split(
    sam: SAM,
    shares: str | Path | pd.DataFrame,
    *,
    tolerance: float | str | None = None,
    progress: Callable[[str], None] | None = None,
) -> SAM:
    """Split accounts by shares, and rebalance so that the result aggregates back exactly.

    `shares` is a table, or its file, with the columns `account` (a selector), `into` (a new code,
    in which `*` is the old one) and `share`. A line may be only for one `side` (`receipts` or
    `payments`), or for dealings `with` some accounts; the narrowest lines win. It may also have a
    `label`, a `measure`, a `source` and a `place`. A rounded SAM is balanced first, and so is one
    whose gaps are within a `tolerance`, as for `check`.

    Satellites follow: a rate is copied, and a quantity is divided by the lines whose `side` is its
    name, or else by the account's general shares.
    """
    if sam.metadata.kind != "sam":
        raise InputError(f"Only a SAM can be split, and this is of the kind '{sam.metadata.kind}'.")
    parent = exactly_balanced(with_standard(sam), "The SAM", tolerance)
    given = SplitShares(parent, shares)
    children = _children(parent, given)
    prior = _prior(parent, given, children)

    names = (
        "(" + parent.table["row"].astype("str") + ", " + parent.table["column"].astype("str") + ")"
    )
    balanced = balance_holding(
        prior, children.parent, parent.values, names=names.tolist(), progress=progress
    )
    for text in solver_warnings(prior, balanced):
        warnings.warn(text, NexusWarning, stacklevel=2)
    return with_split_satellites(with_ranges_moved(prior, balanced.sam), parent.satellites, given)


@dataclass(frozen=True)
class _Children:
    """The new cells in row-major order, each with its `parent` cell and its sides' `shares`."""

    keys: Numbers
    parent: Numbers
    shares: tuple[Numbers, Numbers]
    terms: list[Term]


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

    def of(self, side: str, own: Numbers, other: Numbers) -> Numbers:
        """Return the fraction of each `own` account in its dealings with each `other`."""
        parent = self._parent_of[own]
        chosen = self._chosen(side)[parent, other]
        return np.where(parent < 0, _WHOLE, self._numbers[chosen, own])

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


def _children(sam: SAM, given: SplitShares) -> _Children:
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
    shares = fractions.of(SIDES[0], rows, columns), fractions.of(SIDES[1], columns, rows)
    paired, own = _own_product(accounts, rows, columns, parent)
    shares[1][paired] = np.where(own[paired], _WHOLE, _NOTHING)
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
    return _Children(keys[kept], parent[kept], (shares[0][kept], shares[1][kept]), fractions.terms)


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
                f"No line splits the {side} of {code} in {cell_names(cells)}. Give it shares with "
                "`side` and `with` left blank.",
            )
    circular = (np.abs(np.bincount(parent, weight) - 1) > 1e-9) & filled & ~uncovered
    if circular.any():
        given.problems.add(
            spot,
            f"In {cell_names(table[circular])}, each side's shares depend on how the other is "
            "split. Name new accounts in `with` for only one of the two.",
        )
    given.raise_any()


def _prior(sam: SAM, given: SplitShares, children: _Children) -> SAM:
    """Return the SAM with each cell divided by its shares, which need not balance."""
    terms, (by_row, by_column) = children.terms, children.shares
    values = np.array([term.value for term in terms])
    weight = values[by_row] * values[by_column]
    factors = np.array(
        ["" if term is ONE else f" * {term.formula}" for term in terms], dtype=object
    )
    divided = (by_row != _WHOLE) | (by_column != _WHOLE)
    cells = keyed_cells(
        given.accounts.index,
        children.keys,
        **{
            name: sam.table[name].to_numpy()[children.parent] * weight for name in TABLE_COLUMNS[2:]
        },
        formula=np.where(divided, f"{{{BEFORE}}}" + factors[by_row] + factors[by_column], ""),
    )
    parents = given.accounts["parent"]
    mapping = pd.DataFrame({"old": parents.to_numpy(), "new": parents.index})
    parts = parents[parents.duplicated(keep=False)]
    description = (
        f"Split {counted(parts.nunique(), 'account')} into {len(parts):,}, by {given.file}"
    )
    result = regrouped(sam, _labelled(sam, given), mapping, cells, "split", description)

    cites = [(n, *cite) for n, term in enumerate(terms) for cite in sorted(term.cites)]
    used = pd.DataFrame(
        {"cell": np.tile(np.arange(len(weight)), 2), "term": np.append(by_row, by_column)}
    )
    claims = used.merge(pd.DataFrame(cites, columns=["term", "source", "place"]), on="term")
    figures = given.ledger.table(term.formula for term in terms)
    result = cited(result, given.sources.values(), figures, claims.assign(role="shares"))
    return _under_a_standard(result, all(standard_of(sam).classify(sam.accounts)["known"]))


def _labelled(sam: SAM, given: SplitShares) -> pd.DataFrame:
    """Label a new account as its line does, or as the standard does, or after its parent."""
    accounts, old = given.accounts, sam.accounts["label"]
    listed = standard_of(sam).classify(accounts.index)["label"]
    inherited = old.reindex(accounts["parent"]).set_axis(accounts.index)
    inherited = (inherited + " (" + accounts.index + ")").where(inherited != "", "")
    label = accounts["label"].mask(accounts["label"] == "", listed.where(listed != "", inherited))
    return accounts.assign(
        label=label.where(accounts["parent"].duplicated(keep=False), accounts["label"])
    )


def _under_a_standard(sam: SAM, was_known: bool) -> SAM:
    """A modeller's own codes take a SAM out of a standard with a fixed list of accounts."""
    standard = standard_of(sam)
    found = standard.classify(sam.accounts)
    if not was_known or (found["known"].all() and not standard.missing(sam.accounts)):
        return with_standard(sam)
    nexus = load_standard("nexus")
    fits = nexus.classify(sam.accounts)["known"].all() and not nexus.missing(sam.accounts)
    wider = nexus if fits else load_standard("generic")
    warnings.warn(
        f"{standard.name} does not list {listing(sam.codes[~found['known']]) or 'these accounts'}, "
        f"so the result follows the standard {wider.name}.",
        NexusWarning,
        stacklevel=4,
    )
    return with_standard(sam, wider)
