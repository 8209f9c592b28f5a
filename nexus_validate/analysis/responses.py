"""What a spreadsheet needs to work out any shock: each result for one unit into each account."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from nexus_validate.analysis.closure import Closure
from nexus_validate.analysis.economy import Economy, economy_of
from nexus_validate.analysis.effects import Effect, satellite_effects, standard_effects
from nexus_validate.analysis.incomes import BETWEEN_GROUPS, Heads, heads_for
from nexus_validate.analysis.jobs import by_kind, jobs_of
from nexus_validate.analysis.structure import paid
from nexus_validate.analysis.system import Floats, Mask
from nexus_validate.model.errors import DataError, InputError
from nexus_validate.model.metadata import Satellite
from nexus_validate.model.sam import SAM
from nexus_validate.model.selectors import Selector

_MOST_FIGURES = 2_000_000


@dataclass(frozen=True, eq=False)
class Responses:
    """A fixed-price model, solved for every account that a shock can fall on.

    `accounts` has their `label`, `total`, exogenous `demand`, `exports` and whether supply is
    `fixed`, with the assumptions and warnings in its `attrs`. `per_unit` has a row for each, and a
    column for each line of `totals`, `sectors` and `households`, in that order. Each of these has
    the `base`. `jobs` has a row for each employer, and a column for each kind of labour, or one.
    """

    sam: SAM
    accounts: pd.DataFrame
    totals: pd.DataFrame
    sectors: pd.DataFrame
    households: pd.DataFrame
    per_unit: Floats
    jobs: pd.DataFrame | None
    jobs_unit: str
    heads: Heads | None


def responses(
    sam: SAM,
    *,
    closure: Closure | None = None,
    activities: Selector | None = None,
    satellites: Iterable[Satellite] = (),
) -> Responses:
    """Solve for the effects of one unit injected into each account that has multipliers."""
    economy, given = economy_of(sam, closure), list(satellites)
    flows, sam = economy.flows, economy.sam
    effects, meaning = standard_effects(flows, activities)
    extra, remarks = satellite_effects(flows, given, effects)
    jobs, heads = jobs_of(flows, given), heads_for(flows, given)
    parts = [part.name for part in by_kind(flows, [*given, *sam.satellites]).values()]
    effects |= {name: effect for name, effect in extra.items() if name not in parts}
    producers = np.asarray(effects["output"].receipts) > 0
    if jobs:
        producers[jobs.employers] = True
        remarks += jobs.assumptions
    if heads:
        remarks += [f"Figures per head are in {heads.unit}.", BETWEEN_GROUPS]
    producers &= flows.endogenous
    homes, labels = flows.of_kind("@household"), sam.accounts[["label"]]
    taking = economy.defined & ~flows.of_kind("@final-demand")[economy.positions]
    per_unit = _per_unit(economy, list(effects.values()), producers, homes, taking)

    scale = 1.0 if flows.levels else np.nan
    values = flows.values * (flows.abroad == flows.imported)
    bases = {name: scale * e.total(flows, flows.totals, values) for name, e in effects.items()}
    sectors = labels.assign(base=scale * flows.totals, output=flows.totals)
    if (earned := paid(sam, "@factor,@value-added"))[producers].any():
        sectors["value_added"] = earned
    counts = None
    if jobs:
        kinds = sam.codes[jobs.kinds] if jobs.kinds.size else pd.Index([""])
        counts = pd.DataFrame(jobs.counts, sam.codes[jobs.employers], kinds)
    return Responses(
        sam=sam,
        accounts=_accounts(economy, scale, meaning, *remarks)[taking],
        totals=pd.DataFrame({"base": bases}),
        sectors=sectors[producers],
        households=labels.assign(base=flows.totals)[homes],
        per_unit=per_unit,
        jobs=counts,
        jobs_unit=jobs.unit if jobs else "",
        heads=heads,
    )


def _per_unit(
    economy: Economy, effects: list[Effect], producers: Mask, homes: Mask, taking: Mask
) -> Floats:
    accounts = [*np.flatnonzero(producers), *np.flatnonzero(homes)]
    if not taking.any():
        raise DataError("No account has multipliers, so no shock can be worked out.")
    if (size := int(taking.sum()) * (len(effects) + len(accounts))) > _MOST_FIGURES:
        raise InputError(
            f"The workbook would hold {size:,} multipliers, and Excel is slow above "
            f"{_MOST_FIGURES:,}. Merge some accounts first, with `aggregate`."
        )
    own = [Effect(np.eye(1, producers.size, int(at))[0]) for at in accounts]
    direct = np.column_stack([effect.weights(economy) for effect in (*effects, *own)])
    return economy.system.pull_back(direct)[taking]


def _accounts(economy: Economy, scale: float, *assumptions: str) -> pd.DataFrame:
    flows = economy.flows

    def paid_by(payers: Mask) -> Floats:
        values = flows.values * payers[flows.columns] * ~flows.imported
        return np.asarray(scale * np.bincount(flows.rows, values, payers.size))

    columns = {
        "total": scale * flows.totals,
        "demand": paid_by(~flows.endogenous),
        "exports": paid_by(flows.of_kind("@world")) * flows.of_kind("@activity,@commodity"),
        "fixed": flows.constrained,
    }
    return economy.frame({k: v[economy.positions] for k, v in columns.items()}, *assumptions)
