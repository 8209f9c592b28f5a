"""Shares for the cells that no line covers: they follow the account's cells that are covered."""

from __future__ import annotations

import warnings

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from nexus_validate.balancing.solver.penalties import Floats
from nexus_validate.balancing.solver.problem import Flags
from nexus_validate.building.formulas import ZERO, Term, written
from nexus_validate.editing.split.shares import SIDES, SplitShares
from nexus_validate.model.errors import NexusWarning, listing

Pair = tuple[NDArray[np.int64], NDArray[np.int64]]

_MOST_ROUNDS = 200
# Lines that cover less of an account than this are a weak guide to the rest.
_MOST_OF_IT = 0.75


def followed_shares(
    given: SplitShares,
    accounts: Pair,
    shares: Pair,
    terms: list[Term],
    unknown: tuple[Flags, Flags],
    values: Floats,
) -> tuple[dict[int, Term], list[str]]:
    """Return, by position, the share of each new account that needs one, and notes of them.

    The arguments are by new cell, and the pairs for its row and its column. `values` are those of
    the parent cells. An account's share is its part of the side that the lines cover wholly, or
    else of all that they cover. That can rest on other accounts' shares, so it is iterated.
    """
    family, parents = pd.factorize(given.accounts["parent"])
    count, stated = len(family), np.array([term.value for term in terms])

    def by_family(amounts: ArrayLike) -> Floats:
        return np.asarray(np.bincount(family, np.asarray(amounts))[family], dtype=np.float64)

    wanting = [
        by_family(np.bincount(own, lacks * np.abs(values), count)) > 0
        for own, lacks in zip(accounts, unknown, strict=True)
    ]
    guides = [wanting[1] | ~wanting[0], wanting[0] | ~wanting[1]]
    fractions = 1 / by_family(np.ones(count))
    for _ in range(_MOST_ROUNDS):
        by_row, by_column = (
            np.where(unknown[s], fractions[accounts[s]], stated[shares[s]]) for s in (0, 1)
        )
        cells = values * by_row * by_column
        signed, gross = (
            sum(np.bincount(accounts[s], part * ~unknown[s], count) * guides[s] for s in (0, 1))
            for part in (cells, np.abs(cells))
        )
        # Signed sums make the parts balance as they stand, but need not give fractions.
        amounts = np.where(
            by_family(1.0 * (signed * by_family(signed) <= 0) * (gross > 0)) > 0, gross, signed
        )
        wholes = by_family(amounts)
        earlier, fractions = (
            fractions,
            np.divide(amounts, wholes, out=fractions.copy(), where=wholes != 0),
        )
        if np.abs(fractions - earlier).max() < 1e-15:
            break

    needed = (
        by_family(
            np.bincount(np.concatenate([accounts[s][unknown[s]] for s in (0, 1)]), minlength=count)
            * 1.0
        )
        > 0
    )
    found = {}
    for k in np.flatnonzero(needed & (wholes != 0)).tolist():
        used = {
            n
            for s in (0, 1)
            if guides[s][k]
            for n in np.unique(shares[s][accounts[s] == k]).tolist()
        }
        cites = frozenset().union(*(terms[n].cites for n in used))
        found[k] = _term(given, k, abs(float(amounts[k])), abs(float(wholes[k])), cites)

    # Where neither side is wholly covered, the better one says how much is known.
    covered = np.zeros(count)
    for own, lacks in zip(accounts, unknown, strict=True):
        known, every = (
            by_family(np.bincount(own, np.abs(cells) * at, count)) for at in (~lacks, 1)
        )
        covered = np.maximum(covered, known / np.where(every > 0, every, 1))
    first = {parents[family[k]]: k for k in found}
    _warn_of_weak_guides({parent: covered[k] for parent, k in first.items()})
    ways: dict[str, list[str]] = {}
    for parent, k in first.items():
        lined = [
            not lacks[family[own] == family[k]].all()
            for own, lacks in zip(accounts, unknown, strict=True)
        ]
        side = " and ".join(SIDES[s] for s in (0, 1) if guides[s][k] and lined[s])
        ways.setdefault(side, []).append(parent)
    return found, [
        f"In {listing(codes)}, the cells that no line covers follow the {side} that are covered."
        for side, codes in ways.items()
    ]


def _term(
    given: SplitShares, account: int, part: float, whole: float, cites: frozenset[tuple[str, str]]
) -> Term:
    if not part:
        return ZERO
    code, parent = given.accounts.index[account], given.accounts["parent"].iloc[account]
    term = given.ledger.named(
        f"{given.prefix}:followed:{code}",
        f"Share of {code} in those cells of {parent} that the lines cover",
        written(part / whole, f"{part!r} / {whole!r}", cites),
    )
    title = "Cells that no share covers are divided like the account's other cells"
    return given.ledger.assuming(term, "assumed-followed-shares", title)


def _warn_of_weak_guides(covered: dict[str, float]) -> None:
    weak = [
        f"{part:.0%} of the flows of {code}" for code, part in covered.items() if part < _MOST_OF_IT
    ]
    if weak:
        warnings.warn(
            f"The lines cover only {listing(weak, 4)}, and the rest is divided in the same way. If "
            "you know the sizes of the new accounts, give them with `side` and `with` left blank.",
            NexusWarning,
            stacklevel=5,
        )
