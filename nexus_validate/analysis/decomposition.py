"""The multiplier matrix and its parts, after Pyatt and Round (1979) and Stone (1985).

With Ã the cells within each of k groups of accounts, M1 = (I - Ã)⁻¹ and A* = M1(A - Ã):
M2 = I + A* + ... + A*^(k-1), M3 = (I - A*^k)⁻¹, and M = M3 M2 M1. Stone's additive form is
M = I + (M1 - I) + (M2 - I)M1 + (M3 - I)M2 M1: injection, transfer, open loop and closed loop.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
import pandas as pd
from scipy import sparse

from nexus_validate.analysis.closure import Closure
from nexus_validate.analysis.economy import Economy, economy_of
from nexus_validate.analysis.effects import standard_effects
from nexus_validate.analysis.system import Floats, System
from nexus_validate.model.advice import option
from nexus_validate.model.errors import DataError, InputError, listing
from nexus_validate.model.sam import SAM
from nexus_validate.model.selectors import Selector, selector_text

Part = Literal["inverse", "coefficients", "m1", "m2", "m3", "transfer", "open-loop", "closed-loop"]

_GROUPS = {
    "production": "@activity,@commodity,@margin,@sector",
    "factors": "@factor",
    "institutions": "@institution,@tax,@savings,@stocks,@final-demand",
}
_MEANINGS = {
    "inverse": "A cell is the effect on its row of one unit injected into its column.",
    "coefficients": "A cell is what its column pays its row, for each unit of the column's total.",
    "m1": "M1 holds the effects within each group. M = M3 M2 M1.",
    "m2": "M2 holds the effects of one group on the others. M = M3 M2 M1.",
    "m3": "M3 holds the effects of going round all the groups. M = M3 M2 M1.",
    "transfer": "The transfer effects are M1 - I.",
    "open-loop": "The open-loop effects are (M2 - I) M1.",
    "closed-loop": "The closed-loop effects are (M3 - I) M2 M1.",
}


@dataclass(frozen=True, eq=False)
class _Split:
    """I - Ã factorised, A - Ã, the number of groups, and a sentence that names them."""

    within: System
    between: sparse.csr_array[np.float64]
    count: int
    assumption: str

    def onward(self, amounts: Floats) -> Floats:
        """Return A* times some amounts."""
        return self.within.solve(np.asarray(self.between @ amounts))

    def opened(self, amounts: Floats) -> Floats:
        """Return M2 times some amounts."""
        total = amounts
        for _ in range(self.count - 1):
            total = amounts + self.onward(total)
        return total


def multiplier_matrix(
    sam: SAM,
    part: Part = "inverse",
    *,
    closure: Closure | None = None,
    groups: Sequence[Selector] | None = None,
) -> pd.DataFrame:
    """Return M = (I - A)⁻¹, which for an input-output table is the Leontief inverse, or a part.

    `coefficients` is A. `m1`, `m2` and `m3` are Pyatt and Round's factors, and `transfer`,
    `open-loop` and `closed-loop` are Stone's terms. Their `groups` are by default production,
    factors and institutions. An undefined column is NaN, and `attrs["warnings"]` says why.
    """
    if part not in get_args(Part):
        raise InputError(f"There is no matrix '{part}'. They are {listing(get_args(Part))}.")
    if groups and part in ("inverse", "coefficients"):
        raise InputError(f"The matrix '{part}' has no groups: they belong to the decomposition.")
    economy = economy_of(sam, closure)
    if part == "inverse":
        return economy.square(economy.system.inverse(), ~economy.defined, _MEANINGS[part])
    if part == "coefficients":
        return economy.square(economy.system.matrix().toarray(), economy.silent, _MEANINGS[part])
    split = _split(economy, groups)
    matrix = _part(economy, split, part)
    return economy.square(matrix, ~economy.defined, _MEANINGS[part], split.assumption)


def decompose(
    sam: SAM,
    *,
    closure: Closure | None = None,
    groups: Sequence[Selector] | None = None,
    activities: Selector | None = None,
    effect: str = "output",
) -> pd.DataFrame:
    """Split one column of `multipliers` into Stone's terms, without forming a matrix.

    `injection`, `transfer`, `open_loop` and `closed_loop` add up to the column named `effect`.
    """
    economy = economy_of(sam, closure)
    split = _split(economy, groups)
    effects, meaning = standard_effects(economy.flows, activities)
    if effect not in effects:
        raise InputError(f"There is no effect '{effect}' to decompose, only {listing(effects)}.")
    direct = effects[effect].weights(economy)
    within = opened = split.within.pull_back(direct)
    for _ in range(split.count - 1):
        opened = within + split.within.pull_back(np.asarray(split.between.T @ opened))
    whole = economy.system.pull_back(direct)
    terms = {
        "injection": direct,
        "transfer": within - direct,
        "open_loop": opened - within,
        "closed_loop": whole - opened,
        effect: whole,
    }
    return economy.frame(
        {name: np.where(economy.defined, term, np.nan) for name, term in terms.items()}
        | {"reason": pd.array(economy.reasons, dtype="str")},
        "Transfer effects stay within the account's group, open-loop effects reach the other "
        "groups, and closed-loop effects have gone round them all.",
        split.assumption,
        meaning,
    )


def _part(economy: Economy, split: _Split, part: str) -> Floats:
    identity = np.eye(economy.system.size)
    if part in ("m1", "transfer"):
        return split.within.inverse() - (identity if part == "transfer" else 0)
    if part == "m2":
        return split.opened(identity)
    if part == "m3":
        circuit = identity
        for _ in range(split.count):
            circuit = split.onward(circuit)
        try:
            return np.asarray(np.linalg.inv(identity - circuit), dtype=np.float64)
        except np.linalg.LinAlgError:
            raise DataError("M3 does not exist for these groups. Stone's terms do.") from None
    first = split.within.inverse()
    opened = split.opened(first)
    return opened - first if part == "open-loop" else economy.system.inverse() - opened


def _split(economy: Economy, groups: Sequence[Selector] | None) -> _Split:
    flows, system = economy.flows, economy.system
    if groups is None:
        named = {name: flows.of_kind(kinds) for name, kinds in _GROUPS.items()}
    else:
        chosen = [groups] if isinstance(groups, str) else groups
        named = {selector_text(group): economy.sam.select(group) for group in chosen}
    members = {name: m for name, mask in named.items() if (m := mask[economy.positions]).any()}
    times = sum(members.values(), np.zeros(system.size, dtype=np.int64))
    if (times != 1).any():
        fault = "none" if (times == 0).any() else "more than one"
        wrong = economy.codes[times == 0 if fault == "none" else times > 1]
        raise InputError(
            f"The decomposition needs each endogenous account in one group, and finds "
            f"{listing(wrong)} in {fault}. Give each group with {option('--group')}."
        )
    if len(members) < 2:
        raise InputError(
            "The decomposition needs two or more groups of endogenous accounts. Give each with "
            f"{option('--group')}, or close an input-output table with {option('--type-ii', True)}."
        )
    group = np.argmax(list(members.values()), axis=0)
    own = group[system.rows] == group[system.columns]
    return _Split(
        within=System(
            system.codes,
            system.rows[own],
            system.columns[own],
            system.shares[own],
            "That is within one group: choose others.",
        ),
        between=sparse.csr_array(
            (system.shares[~own], (system.rows[~own], system.columns[~own])),
            shape=(system.size, system.size),
        ),
        count=len(members),
        assumption=f"The groups are {'; '.join(members)}.",
    )
