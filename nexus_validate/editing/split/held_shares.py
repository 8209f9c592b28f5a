"""The stated shares as constraints on a split, so that rebalancing does not wear them away."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from scipy import sparse

from nexus_validate.balancing.solver.conflicts import ConflictError
from nexus_validate.balancing.solver.linear import Matrix
from nexus_validate.balancing.solver.penalties import Floats
from nexus_validate.balancing.solver.problem import KEPT, Flags, Positions, Sums
from nexus_validate.editing.split.children import Children
from nexus_validate.editing.split.shares import SIDES, ShareSet, SplitShares
from nexus_validate.model.errors import DataError
from nexus_validate.model.sam import SAM

Solved = TypeVar("Solved")

# What gives way first. Payments follow receipts, and a size gives way to either.
_SIZE, _PAYMENTS, _RECEIPTS = range(3)
_MOST_CONFLICTS = 8
_EXACT, _UNSEEN = 1e-11, 5e-6


@dataclass(eq=False)
class _Hold:
    """Some `cells`, each of the new account `own`, which are to be divided by `shares`."""

    stated: ShareSet
    parent: str
    rank: int
    cells: Positions
    own: Positions
    shares: dict[int, float]
    place: str
    is_held: bool = True

    @property
    def fixes(self) -> bool:
        """Whether each account has one cell, so that the shares give the cells themselves."""
        return self.rank != _SIZE and len(set(self.own.tolist())) == len(self.own)


class HeldShares:
    """Each share `with` some accounts, cell by cell, and each new account's stated size."""

    def __init__(self, prior: SAM, given: SplitShares, children: Children, counted: Flags) -> None:
        self._prior, self._given, self._counted = prior, given, counted
        self._parents = given.accounts["parent"].to_numpy()
        self._surveyed = [np.zeros(len(counted), dtype=bool) for _ in SIDES]
        self._holds = [hold for side in (0, 1) for hold in self._surveys(children, side)]
        if prior.metadata.form != "coefficients":
            for parent in dict.fromkeys(p for one in given.sets for p in one.parents):
                self._holds += self._sizes(parent)

    def solved(self, solve: Callable[[Sums, Flags], Solved]) -> Solved:
        """Solve with every hold, and let go of the weakest in each conflict until none is left."""
        conflicts = 0
        while True:
            held = [hold for hold in self._holds if hold.is_held]
            sums, owners, fixed = self._constraints(held)
            try:
                return solve(sums, fixed)
            except DataError as error:
                conflicts += 1
                if isinstance(error, ConflictError) and conflicts <= _MOST_CONFLICTS:
                    weights = error.weights[len(error.weights) - len(owners) :]
                    involved = [owners[k] for k in np.flatnonzero(weights)]
                    held = involved + [h for h in held if h.fixes and error.pressed[h.cells].any()]
                if not held:
                    raise
                weakest = min(hold.rank for hold in held)
                # A survey is let go for its whole account, or the next of its cells would conflict.
                freed = {hold.parent for hold in held if hold.rank == weakest}
                for hold in self._holds:
                    hold.is_held &= not (hold.rank == weakest and hold.parent in freed)

    def unmet(self, values: Floats) -> list[str]:
        """Warn, for each set of lines, of the share that is furthest from what was stated."""
        worst: dict[int, tuple[float, str]] = {}
        for hold in self._holds:
            cells = values[hold.cells]
            if abs(cells.sum()) <= 1e-9 * np.abs(cells).sum():
                continue
            for account, share in hold.shares.items():
                got = cells[hold.own == account].sum() / cells.sum()
                key = id(hold.stated)
                if abs(got - share) > worst.get(key, (_UNSEEN,))[0] + _EXACT:
                    worst[key] = abs(got - share), self._miss(hold, account, got)
        texts = [text for _, text in sorted(worst.values(), reverse=True)]
        return (
            [*texts[:5], f"{len(texts) - 5:,} more sets of shares were not met."]
            if len(texts) > 6
            else texts
        )

    def _miss(self, hold: _Hold, account: int, got: float) -> str:
        why = (
            "Narrower lines win over a size. If it is only a filler, remove it."
            if hold.rank == _SIZE
            else "No balanced table has all the stated shares, so these moved."
        )
        return (
            f"{hold.stated.lines[0].spot}: {self._prior.codes[account]} gets {got * 100:.4g}% of "
            f"{hold.place}, not the stated {hold.shares[account] * 100:.4g}%. {why}"
        )

    def _shares(self, one: ShareSet, parent: str) -> dict[int, float]:
        stated, codes = one.of(parent), self._prior.codes
        parts = np.flatnonzero(self._parents == parent).tolist()
        return {k: stated[codes[k]].value if codes[k] in stated else 0.0 for k in parts}

    def _surveys(self, children: Children, side: int) -> Iterator[_Hold]:
        sets, chosen = self._given.sets, children.sets[side]
        narrow = np.array([*(bool(one.lines[0]["with"]) for one in sets), False])
        self._surveyed[side] = narrow[chosen]
        cells = np.flatnonzero(narrow[chosen] & (self._prior.values != 0))
        keys = children.parent[cells] * len(sets) + chosen[cells]
        order = np.argsort(keys, kind="stable")
        own, positions = self._prior.positions[side], self._prior.positions
        known: dict[tuple[int, str], dict[int, float]] = {}
        for group in np.split(cells[order], np.flatnonzero(np.diff(keys[order])) + 1):
            # One account alone has the whole by the zeros of the others.
            if group.size and len(set(own[group].tolist())) > 1:
                number, parent = int(chosen[group[0]]), self._parents[own[group[0]]]
                if (number, parent) not in known:
                    known[number, parent] = self._shares(sets[number], parent)
                place = f"({', '.join(self._parents[at[group[0]]] for at in positions)})"
                rank = _PAYMENTS if side else _RECEIPTS
                yield _Hold(
                    sets[number], parent, rank, group, own[group], known[number, parent], place
                )

    def _sizes(self, parent: str) -> Iterator[_Hold]:
        wide = [
            one for one in self._given.sets if parent in one.parents and not one.lines[0]["with"]
        ]
        stated = {
            side: min(fitting, key=lambda one: one.breadth)
            for side in ("", *SIDES)
            if (fitting := [one for one in wide if one.side == side])
        }
        sides = [
            np.flatnonzero(
                (self._parents == parent)[own] & self._counted & (self._prior.values != 0)
            )
            for own in self._prior.positions
        ]
        # The sides are equal in a SAM. An input-output table may give only part of a row.
        totals = [abs(self._prior.values[cells].sum()) for cells in sides]
        fuller = int(totals[1] > totals[0] * (1 + 1e-9))
        holds = []
        for name, one in stated.items():
            side = SIDES.index(name) if name else fuller
            cells, own = sides[side], self._prior.positions[side]
            holds.append(
                _Hold(one, parent, _SIZE, cells, own[cells], self._shares(one, parent), parent)
            )
        best = [hold for hold in holds if hold.stated.side] or holds
        agree = all(
            np.allclose(list(hold.shares.values()), list(best[0].shares.values())) for hold in best
        )
        for hold in holds:
            hold.is_held = agree and hold is best[0] and self._has_room(hold, sides)
        yield from holds

    def _has_room(self, size: _Hold, sides: list[Positions]) -> bool:
        """Whether, on both sides, the cells that no survey settles can make up each part's size."""
        for side, cells in enumerate(sides):
            values, own = self._prior.values[cells], self._prior.positions[side][cells]
            settled, dust = self._surveyed[side][cells], _EXACT * np.abs(values).sum()
            rest = values[~settled]
            if (rest < 0).any() and (rest > 0).any():
                continue
            for account, share in size.shares.items():
                wanted = share * values.sum() - values[settled & (own == account)].sum()
                least, most = sorted((0.0, rest.sum() * (own[~settled] == account).any()))
                if not least - dust <= wanted <= most + dust:
                    return False
        return True

    def _constraints(self, held: list[_Hold]) -> tuple[Sums, list[_Hold], Flags]:
        """Return the sums part - share·whole = 0, the hold of each, and the fixed cells."""
        fixed = np.zeros(len(self._counted), dtype=bool)
        owners, names, signs = [], [], [np.zeros(0)]
        for hold in held:
            if hold.fixes:
                fixed[hold.cells] = True
                continue
            # The largest part's share follows from the others'.
            for account in sorted(hold.shares, key=hold.shares.__getitem__)[:-1]:
                owners.append(hold)
                names.append(f"the share of {self._prior.codes[account]} in {hold.place}")
                signs.append((hold.own == account) - hold.shares[account])
        starts = np.cumsum([len(line) for line in signs])
        cells = np.concatenate([np.zeros(0, dtype=np.int64), *(hold.cells for hold in owners)])
        matrix = sparse.csr_array((np.concatenate(signs), cells, starts), (len(owners), len(fixed)))
        matrix.eliminate_zeros()
        return Sums.of(Matrix(matrix), names, KEPT, 0.0), owners, fixed
