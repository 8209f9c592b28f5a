"""The effects of a change in exogenous demand."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from nexus_validate.analysis.closure import Closure
from nexus_validate.analysis.economy import LOST, Economy, economy_of
from nexus_validate.analysis.effects import satellite_effects, standard_effects
from nexus_validate.analysis.flows import Flows
from nexus_validate.analysis.incomes import BETWEEN_GROUPS, heads_for, income_tables
from nexus_validate.analysis.jobs import jobs_of
from nexus_validate.analysis.shock_result import ShockResult
from nexus_validate.analysis.system import Floats, Mask
from nexus_validate.model.advice import option, spelt
from nexus_validate.model.errors import DataError, InputError
from nexus_validate.model.metadata import Satellite
from nexus_validate.model.sam import SAM
from nexus_validate.model.selectors import Selector
from nexus_validate.model.wording import amount

Changes = Mapping[str, float | str]


def shock(
    sam: SAM,
    changes: Changes,
    *,
    closure: Closure | None = None,
    payer: Selector | None = None,
    activities: Selector | None = None,
    satellites: Iterable[Satellite] = (),
) -> ShockResult:
    """Return each endogenous account's `injection`, `base`, `change` and `percent`: Δy = MΔx.

    `changes` gives an amount, or a percentage such as "10%", for each selector. On endogenous
    accounts, a percentage is of what the exogenous accounts (or just `payer`) pay them, and an
    amount is shared by the accounts' size. On exogenous accounts, either scales what they pay.
    `attrs["totals"]` holds the effects on output, GDP, incomes and the satellites.
    """
    economy = economy_of(sam, closure)
    flows = economy.flows
    added, direct, told = _injections(flows, changes, payer)
    count = len(flows.totals)
    injection = (added + np.bincount(flows.rows, direct * ~flows.abroad, count))[economy.positions]
    _refuse_lost(economy, injection)
    change = np.zeros(count)
    change[economy.positions] = economy.system.solve(injection)
    moved = direct + economy.shares * change[flows.columns]

    effects, meaning = standard_effects(flows, activities)
    given = list(satellites)
    extra, remarks = satellite_effects(flows, given, effects)
    received = np.where(flows.endogenous, change, np.bincount(flows.rows, moved, count))
    tables, said, units = _policy_tables(flows, given, received, moved)
    scale = 1.0 if flows.levels else np.nan
    base, own = scale * flows.totals[economy.positions], change[economy.positions]
    result = economy.frame(
        {"injection": injection, "base": base, "change": own, "percent": _percent(own, base)},
        *told,
        meaning,
        *remarks,
        *said,
    )
    # Only further demand for a constrained account is imported, not what it supplies already.
    totals, values = {}, flows.values * (flows.abroad == flows.imported)
    for name, effect in (effects | extra).items():
        before = scale * effect.total(flows, flows.totals, values)
        gain = effect.total(flows, change, moved)
        totals[name] = {"base": before, "change": gain, "percent": float(_percent(gain, before))}
    result.attrs |= {"totals": totals, "units": units}
    return ShockResult.of(result, tables)


def _policy_tables(
    flows: Flows, satellites: list[Satellite], received: Floats, moved: Floats
) -> tuple[dict[str, pd.DataFrame], list[str], dict[str, str]]:
    """Return the tables of jobs, incomes and unmet demand, their assumptions and their units."""
    jobs, heads = jobs_of(flows, satellites), heads_for(flows, satellites)
    tables = jobs.tables(flows, received) if jobs else {}
    tables |= income_tables(flows, received, heads)
    said, units = list(jobs.assumptions if jobs else ()), {"jobs": jobs.unit} if jobs else {}
    if heads:
        said.append(f"Figures per head are in {heads.unit}.")
    if "inequality" in tables:
        said.append(BETWEEN_GROUPS)
    if flows.constrained.any():
        unmet = np.bincount(flows.rows, moved * ~flows.imported, received.size)
        labels = flows.sam.accounts[["label"]]
        tables["unmet_demand"] = labels.assign(net_imports=unmet)[flows.constrained]
    return tables, said, units


def require_changes(changes: object) -> None:
    """Refuse anything but some changes by selector."""
    if isinstance(changes, str | list | tuple):
        raise InputError('Give the changes as a dictionary, such as {"cmaiz": "10%"}.')
    if not changes:
        raise InputError("Give at least one change, such as cmaiz=10% or row=-5%.")


def size_of(selector: str, given: float | str) -> tuple[float, bool]:
    """Return a change as a number, and whether that is a share and not an amount."""
    text = str(given).strip().replace("−", "-")
    try:
        size = float(text.removesuffix("%"))
    except ValueError:
        size = math.nan
    if not math.isfinite(size):
        raise InputError(
            f"The change for {selector} is '{given}'. Give an amount such as 2500 or -0.5, or a "
            "percentage such as 10%, with a decimal point and no thousands separator."
        )
    return (size / 100, True) if text.endswith("%") else (size, False)


def _injections(
    flows: Flows, changes: Changes, payer: Selector | None
) -> tuple[Floats, Floats, list[str]]:
    """Return what is added to accounts and to cells, and a sentence for each change."""
    require_changes(changes)
    payers = ~flows.endogenous if payer is None else flows.sam.select(payer)
    if (payers & flows.endogenous).any():
        raise InputError(
            f"{option('--from')} takes exogenous accounts, not "
            f"{flows.named(payers & flows.endogenous)}."
        )
    added, direct, told = np.zeros(len(flows.totals)), np.zeros(len(flows.values)), []
    for selector, given in changes.items():
        size, relative = size_of(selector, given)
        chosen = flows.sam.select(selector)
        if relative and not flows.levels:
            raise InputError("A table of coefficients has no level of demand. Give an amount.")
        if payer is not None and (fixed := chosen & ~flows.endogenous).any():
            raise InputError(
                f"{option('--from')} cannot apply to {flows.named(fixed)}: a change there is not "
                "in demand."
            )
        target, weights, what = _target(flows, chosen, payers, relative, payer is not None)
        base = float(weights.sum())
        if not weights.any() or (not relative and abs(base) <= 1e-9 * np.abs(weights).sum()):
            hint = " Give an amount instead." if relative and flows.endogenous[chosen].all() else ""
            raise DataError(f"{selector}={given} has nothing to act on: {what} is 0.{hint}")
        if target == "cells" and not weights[flows.endogenous[flows.rows]].any():
            raise DataError(
                f"{selector}={given} has nothing to act on: {what} reaches no endogenous account. "
                "For a change in a tax rate, use "
                f"{spelt(command='--prices', python='price_shock')}."
            )
        (added if target == "accounts" else direct)[:] += weights * (
            size if relative else size / base
        )
        way = "rises" if size >= 0 else "falls"
        by = f"{abs(size) * 100:g}%, from {amount(base)}" if relative else amount(abs(size))
        how = "in proportion to size" if flows.levels else "equally"
        shared = f", shared {how}" if not relative and chosen.sum() > 1 else ""
        _warn_of(flows, selector, chosen, target == "cells")
        told.append(f"{what[0].upper()}{what[1:]} {way} by {by}{shared}.")
    return added, direct, told


def _warn_of(flows: Flows, selector: str, chosen: Mask, in_demand: bool) -> None:
    """Warn of a change that will not do what it seems to."""
    if in_demand and (fixed := chosen & flows.constrained).any():
        flows.warnings.append(
            f"The supply of {flows.named(fixed, 4)} is fixed, so this change in demand for it is "
            "met by net imports, and moves no output. To change the supply itself, leave out "
            f"{option('--from')}."
        )
    if not in_demand and all(
        (chosen & flows.of_kind(k)).any() for k in ("@activity", "@commodity")
    ):
        flows.warnings.append(
            f"{selector} names both activities and commodities, and the change falls on both. "
            f'For the commodities alone, write "{selector},!@activity".'
        )


def _target(
    flows: Flows, chosen: Mask, payers: Mask, relative: bool, in_demand: bool
) -> tuple[str, Floats, str]:
    """Return whether a change falls on `accounts` or on `cells`, in what pattern, and its name."""
    names = flows.named(chosen, 4)
    demand = (
        "final demand{} for" if flows.sam.metadata.kind == "io" else "the exogenous payment{} to"
    )
    # What a named payer spends is demand, even where supply is fixed.
    sorts = [chosen & ~flows.endogenous, chosen & flows.constrained & (not in_demand)]
    by_payer = relative or in_demand
    if any(sort.any() and (sort != chosen).any() for sort in sorts):
        raise InputError(
            f"{names} mix endogenous accounts with exogenous or constrained ones, for which a "
            "change means something else. Give each sort a change of its own, or name "
            f"who pays, as {option('--from')} does for exports."
        )
    if sorts[0].any():
        return "cells", flows.values * chosen[flows.columns], f"spending by {names}"
    if by_payer and not sorts[1].any():
        cells = chosen[flows.rows] & payers[flows.columns]
        who = "" if (payers == ~flows.endogenous).all() else f" by {flows.named(payers, 4)}"
        return "cells", flows.values * cells, f"{demand.format(who)} {names}"
    weights = flows.totals * chosen if by_payer or chosen.sum() > 1 else chosen.astype(float)
    what = "the supply of" if sorts[1].any() else demand.format("")
    return "accounts", weights, f"{what} {names}"


def _refuse_lost(economy: Economy, injection: Floats) -> None:
    lost = np.abs(injection * economy.lost)
    if lost.sum() > LOST * np.abs(injection).sum():
        reason = economy.reasons[int((lost * ~economy.defined).argmax())]
        raise DataError(f"The effects of this shock are undefined: {reason}.")


def _percent(change: Floats | float, base: Floats | float) -> Floats:
    return np.asarray(100 * change / np.where(base == 0, np.nan, base))
