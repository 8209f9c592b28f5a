"""The cost-push price model, which is the dual of the multipliers: Δp = M'Δv."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from nexus_validate.analysis.closure import Closure
from nexus_validate.analysis.economy import Economy, economy_of
from nexus_validate.analysis.flows import Flows
from nexus_validate.analysis.shock_result import ShockResult
from nexus_validate.analysis.shocks import Changes, require_changes, size_of
from nexus_validate.analysis.system import Floats
from nexus_validate.model.errors import DataError, InputError
from nexus_validate.model.sam import SAM

_PREMISE = "Quantities and coefficients are fixed, and every rise in cost is passed on in full."
_GOODS = "@activity,@commodity,@margin,@sector"


def price_multipliers(sam: SAM, *, closure: Closure | None = None) -> pd.DataFrame:
    """Return the percentage rise in `producer_prices` and `consumer_prices` for each account.

    That is, when its own costs rise by 1% of its total. The indices are weighted by output and by
    households' purchases. The effect on a single price is a row of `multiplier_matrix`.
    """
    economy = _economy(sam, closure)
    flows, columns = economy.flows, {}
    for name, (own, cells) in _indices(flows).items():
        weights = own + np.bincount(flows.rows, cells * ~flows.imported, own.size)
        rise = economy.system.solve(weights[economy.positions])
        columns[name] = np.where(economy.defined, rise, np.nan)
    return economy.frame(
        {**columns, "reason": pd.array(economy.reasons, dtype="str")},
        "Each figure is the percentage rise in a price index when the costs of the account of its "
        "line rise by 1% of its total.",
    )


def price_shock(sam: SAM, costs: Changes, *, closure: Closure | None = None) -> ShockResult:
    """Return each endogenous account's direct rise in `cost` and in `price`, in per cent.

    `costs` gives a percentage such as "10%", or an amount, for each selector. An endogenous
    account's costs rise by that much of its total. An exogenous account, such as a tax, wages in
    an input-output table, or the world, costs that much more to those who pay it.
    `attrs["totals"]` holds the rise in the price indices.
    """
    require_changes(costs)
    economy = _economy(sam, closure)
    flows = economy.flows
    own, dearer, told = np.zeros(len(flows.totals)), np.zeros(len(flows.values)), []
    for selector, given in costs.items():
        more_own, more_dearer, sentence = _rise(flows, selector, given)
        own, dearer = own + more_own, dearer + more_dearer
        told.append(sentence)
    cost = (own + np.bincount(flows.columns, economy.shares * dearer, own.size))[economy.positions]
    price = np.zeros(own.size)
    price[economy.positions] = economy.system.pull_back(cost)
    result = economy.frame(
        {
            "cost": 100 * cost,
            "price": np.where(economy.defined, 100 * price[economy.positions], np.nan),
            "reason": pd.array(economy.reasons, dtype="str"),
        },
        *told,
    )
    paid = dearer + price[flows.rows] * ~flows.imported
    result.attrs["totals"] = {
        name: {"percent": float(100 * (accounts @ price + cells @ paid))}
        for name, (accounts, cells) in _indices(flows).items()
    }
    return ShockResult.of(result, {})


def _economy(sam: SAM, closure: Closure | None) -> Economy:
    if closure and closure.constrained is not None:
        raise InputError("The price model has fixed quantities, so no supply can be constrained.")
    economy = replace(economy_of(sam, closure), premise=_PREMISE)
    flows = economy.flows
    if (flows.of_kind("@household,@final-demand") & flows.endogenous).any():
        flows.assumptions.insert(
            0,
            "Households are endogenous, so incomes are fully indexed to the cost of living, and "
            "come back as costs.",
        )
    if not flows.levels:
        flows.assumptions.append("Coefficients give no weights: producer prices are a plain mean.")
    return economy


def _rise(flows: Flows, selector: str, given: float | str) -> tuple[Floats, Floats, str]:
    """Return the relative rise in accounts' own costs and in cells' prices, and a sentence."""
    size, relative = size_of(selector, given)
    chosen = flows.sam.select(selector)
    if not relative and not flows.levels:
        raise InputError("A table of coefficients has no level of costs. Give a percentage.")
    accounts, cells = chosen & flows.endogenous, (chosen & ~flows.endogenous)[flows.rows]
    # What factors and households send abroad is not the price of an import.
    cells &= ~flows.of_kind("@world")[flows.rows] | flows.of_kind(_GOODS)[flows.columns]
    base = flows.totals[accounts].sum() + flows.values[cells].sum()
    if not (accounts.any() or cells.any()) or (not relative and base == 0):
        raise DataError(f"{selector}={given} has nothing to act on: those costs are 0.")
    share = size if relative else size / base
    parts = []
    if accounts.any():
        parts.append(
            f"The costs of {flows.named(accounts, 4)} change by {share:+.2%} of the total."
        )
    if cells.any():
        names = flows.named(chosen & ~flows.endogenous, 4)
        abroad = " (for imports only)" if (chosen & flows.of_kind("@world")).any() else ""
        parts.append(f"What is paid to {names}{abroad} changes by {share:+.2%}.")
    return np.where(accounts, share, 0.0), np.where(cells, share, 0.0), " ".join(parts)


def _indices(flows: Flows) -> dict[str, tuple[Floats, Floats]]:
    """Return each price index as weights on the accounts and on the cells, which sum to one."""
    producers = flows.of_kind("@activity,@sector")
    output = flows.totals * (producers if producers.any() else flows.endogenous)
    bought = flows.of_kind("@final-consumption")[flows.columns] | (
        flows.of_kind("@household")[flows.columns] & flows.of_kind(_GOODS)[flows.rows]
    )
    # Closing a table for Type II adds cells that carry income, which households do not buy.
    basket = flows.values * (bought & ~flows.of_kind("@final-demand")[flows.rows])
    found = {"producer_prices": (output, 0 * basket), "consumer_prices": (0 * output, basket)}
    return {
        name: (accounts / whole, cells / whole)
        for name, (accounts, cells) in found.items()
        if (whole := accounts.sum() + cells.sum()) != 0
    }
