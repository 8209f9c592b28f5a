"""What one unit injected into each account does, in a SAM or an input-output table."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from nexus_validate.analysis.closure import Closure
from nexus_validate.analysis.economy import Economy, economy_of
from nexus_validate.analysis.effects import Effect, satellite_effects, standard_effects
from nexus_validate.analysis.system import Floats, Mask
from nexus_validate.model.advice import option
from nexus_validate.model.errors import InputError
from nexus_validate.model.metadata import Satellite
from nexus_validate.model.sam import SAM
from nexus_validate.model.selectors import Selector

LINKAGES = ("weak linkage", "strong forward", "strong backward", "key sector")

_PER_UNIT = "Each figure is the effect of one unit injected into the account of its line."
_RATIOS = "A ratio is the whole effect over the sector's own direct one."
_LINKAGES = (
    "Backward and forward linkages are the column and row sums of the Leontief inverse over their "
    "mean (Rasmussen). A key sector has both above 1."
)


def multipliers(
    sam: SAM,
    *,
    closure: Closure | None = None,
    activities: Selector | None = None,
    on: Selector | None = None,
    satellites: Iterable[Satellite] = (),
) -> pd.DataFrame:
    """Return the effects of a unit injection into each endogenous account, without forming M.

    An effect with the direct weights w is w'M, where M = (I - A)⁻¹. `output` sums the
    `activities`. Each account in `on` gets a column of its own, as does each satellite. A figure
    that is undefined is NaN, and `reason` says why. `attrs` holds `assumptions` and `warnings`.
    """
    economy = economy_of(sam, closure)
    flows = economy.flows
    effects, meaning = standard_effects(flows, activities)
    extra, remarks = satellite_effects(flows, satellites, effects)
    effects |= extra | _account_effects(economy, on, [*effects, *extra])
    direct = np.column_stack([effect.weights(economy) for effect in effects.values()])
    whole = economy.system.pull_back(direct)
    whole[~economy.defined] = np.nan
    columns: dict[str, Any] = dict(zip(effects, whole.T, strict=True))
    if flows.sam.metadata.kind != "io":
        columns["reason"] = pd.array(economy.reasons, dtype="str")
        return economy.frame(columns, _PER_UNIT, meaning, *remarks)

    compared = ("value_added", "income", *extra)
    own = {name: part for name, part in zip(effects, direct.T, strict=True) if name in compared}
    for name, part in own.items():
        columns[f"{name}_ratio"] = columns[name] / np.where(_is_nothing(part), np.nan, part)
    reasons = _with_ratio_reasons(economy, own)
    remarks += [_RATIOS] if own else []
    sectors = flows.of_kind("@sector")[economy.positions]
    if sectors.all() and not flows.constrained.any():
        columns |= _linkages(economy)
        remarks.append(_LINKAGES)
    columns["reason"] = pd.array(reasons, dtype="str")
    return economy.frame(columns, _PER_UNIT, meaning, *remarks)[sectors]


def _account_effects(economy: Economy, on: Selector | None, taken: list[str]) -> dict[str, Effect]:
    if on is None:
        return {}
    codes = economy.sam.codes
    chosen = np.flatnonzero(economy.sam.select(on)).tolist()
    for code in codes[chosen].intersection([*taken, "code", "label", "kind", "reason"]):
        raise InputError(
            f"The account '{code}' has the name of another column of the result. Leave it out "
            f"of {option('--on')}."
        )
    return {codes[at]: Effect(np.eye(1, len(codes), at)[0]) for at in chosen}


def _is_nothing(direct: Floats) -> Mask:
    """Tell dust from a figure by the column's own size: a satellite may be in any unit."""
    return np.asarray(np.abs(direct) <= 1e-12 * np.abs(direct).max())


def _with_ratio_reasons(economy: Economy, direct: dict[str, Floats]) -> list[str | None]:
    """Return the accounts' reasons, with one for each sector that has a ratio undefined."""
    reasons = list(economy.reasons)
    none = {name.replace("_", " "): _is_nothing(own) for name, own in direct.items()}
    for at in np.flatnonzero(economy.defined & np.any(list(none.values()), axis=0)).tolist():
        lacking = " or ".join(name for name, mask in none.items() if mask[at])
        reasons[at] = f"{economy.codes[at]} has no {lacking} of its own to divide by"
    return reasons


def _linkages(economy: Economy) -> dict[str, Any]:
    """Return Rasmussen's indices among the sectors that have multipliers, and their class."""
    defined, system = economy.defined, economy.system
    sums = system.pull_back(defined.astype(float)), system.solve(defined.astype(float))
    mean = sums[0][defined].mean() if defined.any() else np.nan
    backward, forward = (np.where(defined, total / mean, np.nan) for total in sums)
    # An index that is 1 but for floating-point error is not above the mean.
    classes = np.array(LINKAGES, dtype=object)[2 * (backward > 1 + 1e-12) + (forward > 1 + 1e-12)]
    classes[~defined] = None
    return {"backward": backward, "forward": forward, "linkage": pd.array(classes, dtype="str")}
