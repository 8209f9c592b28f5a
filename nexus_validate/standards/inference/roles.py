"""The roles that flows can tell apart, and how well an account's flows fit each.

schemas/kinds/flows.csv gives, for each role, the least and the most of its payments or receipts
that may go to or come from some other roles. A misfit is the weighted distance from those ranges.
A range marked `commodities` holds only where most activities sell through commodity accounts.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from nexus_validate.model.accounts import KINDS
from nexus_validate.model.sam import SAM
from nexus_validate.model.shipped import shipped

Floats = NDArray[np.float64]
Roles = NDArray[np.int64]

# A `pool` collects all of a region's income and hands it on, as GTAP's regional household does.
ROLES = (
    "activity",
    "commodity",
    "margin",
    "factor",
    "enterprise",
    "household",
    "government",
    "tax",
    "savings",
    "world",
    "transfer",
    "pool",
)
PRODUCERS = ROLES[:3]
# These buy goods with what others hand them, so that their flows are much alike.
ALIKE = ("government", "savings", "world")

# Further starts are tried while they cost less than this many cells in all.
_EFFORT, _MOST_STARTS, _MOST_ROUNDS = 1_000_000, 12, 30
# What a solution costs for each of these roles that receives less than this share of all flows.
_ESSENTIAL, _LACKING, _LEAST = ("activity", "factor", "household"), 12.0, 0.05
# Most SAMs have one large account of each role that is `ALIKE`. That one costs this much less.
_CHIEF, _SOUND = 3.5, 0.1
# The misfit at which a name is set aside, and the cost of a role that an account cannot have.
_MISLED, RULED_OUT = 3.0, 1e3


@cache
def role_of(kind: str) -> int:
    """Return the position in `ROLES` of a kind's role."""
    names = ("savings",) if kind == "stocks" else (kind, *KINDS.get(kind, ()))
    return next(ROLES.index(name) for name in names if name in ROLES)


def among(roles: Roles, *names: str) -> NDArray[np.bool_]:
    """Return which accounts have one of some roles."""
    return np.isin(roles, [ROLES.index(name) for name in names])


class _Ranges(NamedTuple):
    partners: Floats
    side: NDArray[np.int64]
    least: Floats
    most: Floats
    weights: Floats
    conditional: NDArray[np.bool_]


@cache
def _ranges() -> _Ranges:
    table = pd.read_csv(shipped("schemas") / "kinds" / "flows.csv")
    side = np.asarray(table["side"] == "receives", dtype=np.int64)
    partners = np.zeros((2, len(ROLES), len(table)))
    for line, names in enumerate(table["partners"]):
        partners[side[line], [ROLES.index(name) for name in names.split()], line] = 1
    weights = np.eye(len(ROLES))[table["role"].map(ROLES.index)] * table[["weight"]].to_numpy()
    least, most = table["least"].fillna(0).to_numpy(), table["most"].fillna(1).to_numpy()
    conditional = table["only_if"].notna().to_numpy()
    return _Ranges(partners.reshape(-1, len(table)), side, least, most, weights, conditional)


@dataclass(frozen=True, eq=False)
class Network:
    """Each account's shares of its payments and of its receipts, by partner, in absolute value.

    What an account pays itself says nothing of its role, and is left out.
    """

    pays: sparse.csr_array[np.float64]
    receives: sparse.csr_array[np.float64]
    sides: NDArray[np.bool_]
    sizes: Floats

    @classmethod
    def of(cls, sam: SAM) -> Network:
        """Take the shares from a SAM."""
        (rows, columns), count = sam.positions, len(sam.codes)
        real = (rows != columns) & (sam.values != 0)
        rows, columns, values = rows[real], columns[real], sam.values[real]
        # A margin account may have only a row, in which what it buys is negative.
        turned = (values < 0) & (np.bincount(columns, minlength=count) == 0)[rows]
        rows, columns = np.where(turned, columns, rows), np.where(turned, rows, columns)
        sizes, shares, sides = np.abs(values), [], []
        for own, other in ((columns, rows), (rows, columns)):
            totals = np.bincount(own, sizes, count)
            shares.append(sparse.csr_array((sizes / totals[own], (own, other)), (count, count)))
            sides.append(totals > 0)
        return cls(shares[0], shares[1], np.column_stack(sides), totals.astype(float))

    def shares(self, roles: Roles) -> Floats:
        """Return each account's payments by role, and after them its receipts by role."""
        members = np.eye(len(ROLES))[roles]
        return np.hstack([np.asarray(side @ members) for side in (self.pays, self.receives)])

    def misfits(self, roles: Roles) -> Floats:
        """Return how badly each account would fit each role, if the others keep theirs."""
        ranges = _ranges()
        by_role = self.shares(roles)
        sold = by_role[among(roles, "activity"), len(ROLES) + ROLES.index("commodity")]
        holds = ~ranges.conditional | ((sold > 0.5).sum() * 2 >= len(sold))
        shares = by_role @ ranges.partners
        short = np.maximum(ranges.least - shares, 0) / np.maximum(ranges.least, 1e-9)
        # The root makes a small share of a flow that should not be there count for much.
        over = np.sqrt(np.maximum(shares - ranges.most, 0) + 1e-3) - np.sqrt(1e-3)
        return np.asarray(((short + over) * self.sides[:, ranges.side] * holds) @ ranges.weights)

    def costs(self, prior: Floats, roles: Roles) -> Floats:
        """Return what each role would cost each account, if the others keep theirs."""
        misfits = self.misfits(roles)
        costs = prior + misfits
        # An economy may be closed or have no government, so a sound activity stays one.
        strained = misfits[:, ROLES.index("activity")] > _SOUND
        for role in map(ROLES.index, ALIKE):
            gains = np.delete(costs, role, axis=1).min(axis=1) - costs[:, role] + _CHIEF
            named = (prior[:, role] < 0) | (prior.max(axis=1) >= RULED_OUT)
            able = (strained | named) & self.sides.any(axis=1)
            able &= misfits[:, role] < np.where(named, _MISLED, _MISLED / 2)
            claims = self.sizes * np.where(named, 10 * (able | (roles == role)), able * (gains > 0))
            claims *= (gains > 0) | (roles == role)
            chief = (claims if claims.any() else np.where(able, gains, -np.inf)).argmax()
            costs[chief, role] -= _CHIEF * able[chief]
        return costs

    def solutions(self, prior: Floats) -> list[tuple[float, Roles]]:
        """Return the roles found from several starts with their costs, the best first.

        `prior` is what each role costs each account before its flows are seen. The first start
        trusts it. Each other start supposes that one of the large accounts is a factor too.
        """
        named, factor = prior.argmin(axis=1), ROLES.index("factor")
        free = among(named, *PRODUCERS) & (prior.max(axis=1) < RULED_OUT)
        starts = min(_EFFORT // (self.pays.nnz + 20 * len(prior)), _MOST_STARTS)
        # A factor is large, has many payers, and pays none of them.
        returned: Floats = self.pays.multiply(self.receives > 0).sum(axis=1)
        likely = self.sizes * np.diff(self.receives.indptr) * (1 - returned) ** 4 * free
        trusting = self._around_factors(named, free)
        found = [self._settled(prior, trusting)]
        # A sector may have a name such as Pension funds.
        misled = self.misfits(trusting)[np.arange(len(named)), named] > _MISLED
        misled |= self.pays @ misled > 0.5
        misled &= prior.max(axis=1) < RULED_OUT
        if (misled & among(named, "factor")).any():
            unnamed = np.where(misled, ROLES.index("activity"), named)
            found.append(self._settled(prior, self._around_factors(unnamed, free | misled)))
        free |= misled & ~among(named, "factor")
        for seed in (-1, *np.argsort(-likely, kind="stable")[: min(starts, (likely > 0).sum())]):
            start = np.where(np.arange(len(prior)) == seed, factor, named)
            found.append(self._settled(prior, self._around_factors(start, free)))
        return sorted(found, key=lambda solution: solution[0])

    def _around_factors(self, roles: Roles, free: NDArray[np.bool_]) -> Roles:
        """Guess the free accounts: activities pay factors, who pay households; taxes pass on."""
        factors = among(roles, "factor")
        homes = among(roles, "household", "enterprise") & ~free
        for _ in range(3):
            earning = (self.pays @ homes > 0.2) & (self.pays @ (free & ~homes) < 0.2)
            factors |= free & earning & ~homes
            makers = free & ~factors & (self.pays @ factors > 0.02)
            homes |= free & ~factors & ~makers & (self.receives @ factors > 0.1)
        guesses = [ROLES.index(role) for role in ("factor", "activity", "household", "commodity")]
        roles = np.select([factors, makers, homes & free, free], guesses, roles)
        if not among(roles, "government").any():
            free = free & among(roles, "commodity")
            passing = free & (np.diff(self.pays.indptr) == 1)
            collected = (self.receives @ passing) * self.sizes * free
            if collected.any():
                roles[collected.argmax()] = ROLES.index("government")
                roles[passing & (self.pays @ among(roles, "government") > 0)] = ROLES.index("tax")
        return roles

    def _settled(self, prior: Floats, roles: Roles) -> tuple[float, Roles]:
        """Let the accounts that fit worst change their roles, until none gains by it."""
        best, every = (np.inf, roles), np.arange(len(roles))
        for turn in range(_MOST_ROUNDS):
            costs = self.costs(prior, roles)
            least = _LEAST * self.sizes.sum()
            lacking = sum(bool(self.sizes[among(roles, r)].sum() <= least) for r in _ESSENTIAL)
            total = float(costs[every, roles].sum()) + _LACKING * lacking
            best = min(best, (total, roles), key=lambda solution: solution[0])
            gains = costs[every, roles] - costs.min(axis=1)
            if gains.max() < 1e-6:
                break
            # An account leaves the role that its name gives only once the others have settled.
            unnamed = prior[every, roles] > -1
            gains *= unnamed if (gains * unnamed).max() > 1e-6 and turn < _MOST_ROUNDS / 2 else 1
            roles = np.where(gains >= 0.7 * gains.max(), costs.argmin(axis=1), roles)
        return best
