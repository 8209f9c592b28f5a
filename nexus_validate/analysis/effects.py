"""The sums on which an injection's effect is reported: output, GDP, incomes, leakages."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from nexus_validate.aggregates.named import AGGREGATES, Block
from nexus_validate.aggregates.people import EMPLOYMENT, POPULATION
from nexus_validate.analysis.economy import Economy
from nexus_validate.analysis.flows import Flows
from nexus_validate.analysis.jobs import by_kind
from nexus_validate.analysis.system import Floats, Mask
from nexus_validate.model.advice import option
from nexus_validate.model.errors import InputError, did_you_mean, listing
from nexus_validate.model.metadata import Satellite
from nexus_validate.model.selectors import Selector

_STATE = "@tax,@government"
_BESIDE_GDP = ("@household,@enterprise,@savings,@stocks", "@activity,@commodity,@margin")
_RESERVED = ("code", "label", "kind", "reason", "backward", "forward", "linkage", "total")


@dataclass(frozen=True, eq=False)
class Effect:
    """A weighted sum of the accounts' `receipts`, or a sum of some `cells` of the flows."""

    receipts: Floats | None = None
    cells: Mask | None = None

    def weights(self, economy: Economy) -> Floats:
        """Return what it gains directly from one more unit of each endogenous account."""
        flows = economy.flows
        paid = np.bincount(flows.columns, economy.shares * self._on_cells(flows), len(flows.totals))
        own = 0 if self.receipts is None else self.receipts
        return np.asarray((paid + own)[economy.positions], dtype=np.float64)

    def total(self, flows: Flows, totals: Floats, values: Floats) -> float:
        """Return its value, from the endogenous accounts' totals and the values of the cells."""
        own = 0 if self.receipts is None else (self.receipts * totals)[flows.endogenous].sum()
        return float(own + values @ self._on_cells(flows))

    def _on_cells(self, flows: Flows) -> Floats:
        if self.receipts is None:
            return np.asarray(self.cells, dtype=np.float64)
        return (self.receipts * ~flows.endogenous)[flows.rows]


def standard_effects(flows: Flows, activities: Selector | None) -> tuple[dict[str, Effect], str]:
    """Return the effects that the accounts' kinds allow, and a sentence on what output is."""
    if flows.sam.metadata.kind == "io":
        producers, effects = flows.of_kind("@sector"), _io_effects(flows)
        meaning = "Output is summed over the sectors."
    else:
        producers, effects = flows.of_kind("@activity"), _sam_effects(flows)
        meaning = "Output is summed over the activities, and not again over commodities or margins."
    if activities is not None:
        producers = flows.sam.select(activities)
        meaning = f"Output is summed over {flows.named(producers)}."
    elif not producers.any():
        producers = flows.endogenous
        meaning = (
            "No account is known to be an activity, so output is summed over every endogenous "
            f"account, incomes included. {option('--activities')} names the producers."
        )
    return {"output": Effect(producers.astype(np.float64)), **effects}, meaning


def _sam_effects(flows: Flows) -> dict[str, Effect]:
    def cells(blocks: Iterable[Block]) -> Mask:
        found = [flows.of_kind(r)[flows.rows] & flows.of_kind(c)[flows.columns] for r, c in blocks]
        return np.asarray(np.logical_or.reduce(found))

    def paid_to(kinds: str) -> Mask:
        accounts = flows.of_kind(kinds)
        return accounts[flows.rows] & ~accounts[flows.columns]

    imports = cells(AGGREGATES["imports"].add)
    needs = {
        "gdp": ("@activity", Effect(cells=cells(AGGREGATES["gdp"].add))),
        "factor_income": ("@factor", Effect(flows.of_kind("@factor").astype(float))),
        "household_income": ("@household", Effect(flows.of_kind("@household").astype(float))),
        "imports": ("@world", Effect(cells=imports | flows.abroad)),
        "paid_abroad": ("@world", Effect(cells=paid_to("@world") & ~imports)),
        "revenue": (_STATE, Effect(cells=paid_to(_STATE))),
        "savings": ("@savings", Effect(cells=paid_to("@savings,@stocks"))),
    }
    if flows.of_kind("@other").any():
        # An account of no known kind may be a factor or a tax, and so belong to GDP.
        del needs["gdp"]
    elif (direct := cells([_BESIDE_GDP])).any():
        payees = flows.named(np.bincount(flows.rows, direct, len(flows.totals)) > 0)
        flows.warnings.append(f"GDP leaves out what producers pay straight to {payees}.")
    return {name: effect for name, (kinds, effect) in needs.items() if flows.of_kind(kinds).any()}


def _io_effects(flows: Flows) -> dict[str, Effect]:
    rows = {
        "value_added": "@value-added",
        "income": "@input-wages",
        "taxes": "@input-product-tax,@input-production-tax",
        "product_taxes": "@input-product-tax",
        "imports": "@input-imports",
    }
    cells = {name: flows.of_kind(kinds)[flows.rows] for name, kinds in rows.items()}
    cells["imports"] |= flows.abroad
    unknown = ~flows.of_kind("@value-added,@input-product-tax,@input-imports")
    cells["other_inputs"] = (flows.of_kind("@primary-input") & unknown)[flows.rows]
    return {name: Effect(cells=found) for name, found in cells.items() if found.any()}


def satellite_effects(
    flows: Flows, given: Iterable[Satellite], taken: Iterable[str]
) -> tuple[dict[str, Effect], list[str]]:
    """Return an effect for each satellite, which grows in step with its accounts, and remarks.

    The table's own satellites count too, but for rates. A population does not grow with income.
    """
    sam = flows.sam
    named: dict[str, Satellite] = {}
    for satellite in given:
        _require_fit(flows, satellite, named)
        named[satellite.name] = satellite
    own = (s for s in sam.satellites if s.measure == "quantity")
    satellites = {s.name: s for s in own if flows.levels} | named
    satellites.pop(POPULATION, None)
    # What is said of all jobs need not be said again for each kind of labour.
    parts = by_kind(flows, satellites.values()).values() if EMPLOYMENT in satellites else ()
    receipts = np.bincount(flows.rows, flows.values, len(sam.codes))
    totals = np.where(flows.endogenous, flows.totals, receipts)
    effects, remarks = {}, []
    for name, satellite in satellites.items():
        if name in (*taken, *_RESERVED):
            raise InputError(f"A satellite cannot be called '{name}', as a result is. Rename it.")
        values = satellite.values.reindex(sam.codes).to_numpy(dtype=np.float64)
        known = ~np.isnan(values)
        effects[name] = Effect(
            np.divide(values, totals, np.zeros(known.size), where=known & (totals != 0))
        )
        if satellite in parts:
            continue
        unit = f" ({satellite.unit})" if satellite.unit else ""
        remarks.append(f"Each account's {name}{unit} moves in proportion to its total.")
        kinds = sam.accounts["kind"]
        missing = kinds.isin(kinds[known]).to_numpy() & flows.endogenous & ~known
        if missing.any():
            flows.warnings.append(f"No {name} is given for {flows.named(missing)}: it counts as 0.")
    return effects, remarks


def _require_fit(flows: Flows, satellite: Satellite, earlier: Iterable[str]) -> None:
    name, codes = satellite.name, satellite.values.index
    if not flows.levels:
        raise InputError(f"A table of coefficients has no output to divide {name} by.")
    if name in earlier:
        raise InputError(f"Two satellites are called {name}. Rename one.")
    if codes.has_duplicates:
        raise InputError(f"The satellite {name} gives {listing(codes[codes.duplicated()])} twice.")
    unknown = codes[~codes.isin(flows.sam.codes)]
    if unknown.size:
        raise InputError(
            f"The satellite {name} names {listing(unknown)}, which the table does not have."
            + did_you_mean(str(unknown[0]), flows.sam.codes)
        )
