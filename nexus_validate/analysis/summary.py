"""A table's headline figures: GDP from both sides, production, trade and households."""

from __future__ import annotations

import numpy as np
import pandas as pd

from nexus_validate.aggregates.macro import macro_frame, require_macro
from nexus_validate.aggregates.named import macro_aggregates
from nexus_validate.analysis import structure
from nexus_validate.analysis.flows import require_balance, require_table, table_name, unknown_inputs
from nexus_validate.analysis.incomes import BETWEEN_GROUPS, heads_of, inequality
from nexus_validate.analysis.structure import by_account, paid, production_columns, share
from nexus_validate.analysis.system import Mask
from nexus_validate.model.advice import option
from nexus_validate.model.errors import DataError, InputError
from nexus_validate.model.metadata import Satellite
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import amount
from nexus_validate.standards.inference.needs import with_inferred_kinds
from nexus_validate.standards.inference.omissions import left_out_of_gdp
from nexus_validate.standards.inference.record import kinds_notes, kinds_warnings
from nexus_validate.standards.io.naming import mixed_taxes
from nexus_validate.standards.io.sums import Floats
from nexus_validate.standards.io.table import IOTable, io_parts

_SIDES = {
    "income": ("value-added", "activity-taxes", "product-taxes", "gdp"),
    "expenditure": (
        "private-consumption",
        "government-consumption",
        "fixed-investment",
        "stock-changes",
        "exports",
        "imports",
        "gdp-expenditure",
    ),
}


def summary(
    sam: SAM, *, population: Satellite | None = None, tolerance: float | str | None = None
) -> dict[str, pd.DataFrame]:
    """Return the tables that describe an economy, by name, each with its `attrs["assumptions"]`.

    A SAM gives `gdp`, `macro`, `production`, `trade`, `household_income` and `household_spending`,
    and `per_head` with a `population` or a satellite of that name. An input-output table gives
    `gdp` if it holds flows, `production`, and `growth` if growth rates are attached.
    `tolerance` is the gap that an account may have, as for `check`.
    """
    sam = with_inferred_kinds(sam, "gdp")
    require_table(sam)
    if sam.metadata.kind == "io":
        if population is not None:
            raise InputError("An input-output table has no household accounts for a population.")
        return _io_summary(sam)
    require_macro(sam, "The summary")
    rounding = require_balance(sam, tolerance)
    tables = {
        "gdp": _gdp(sam, [*kinds_notes(sam), *rounding]),
        "macro": _stated(
            macro_frame(sam).rename_axis(index="code"),
            "In the macro SAM, commodities include margins, and savings include stocks.",
        ),
        "production": _stated(structure.production(sam), "Value added is at factor cost."),
        "trade": _stated(
            structure.trade(sam),
            "Exported and imported are shares of a good's total supply, with margins and taxes.",
        ),
        "household_income": _stated(structure.household_income(sam)),
        "household_spending": _stated(
            structure.household_spending(sam), "Households' taxes are all they pay the state."
        ),
    }
    population = population or next((s for s in sam.satellites if s.name == "population"), None)
    if population is not None:
        tables["per_head"] = _per_head(sam, population, tables)
    return tables


def _stated(table: pd.DataFrame, *assumptions: str) -> pd.DataFrame:
    table.attrs = {"assumptions": list(assumptions), "warnings": []}
    return table


def _gdp(sam: SAM, rounding: list[str]) -> pd.DataFrame:
    table = macro_aggregates(sam, [name for names in _SIDES.values() for name in names])
    table.loc["imports", "label"] = "Less imports"
    value = table["value"]
    uses = value[list(_SIDES["expenditure"][:-2])].sum() - value["imports"]
    rest = value["gdp-expenditure"] - uses
    table.insert(0, "side", [side for side, names in _SIDES.items() for _ in names])
    if abs(rest) > 1e-9 * abs(uses):
        line = {"side": "expenditure", "label": "Final purchases by enterprises", "value": rest}
        extra = pd.DataFrame(line, index=pd.Index(["enterprise-purchases"], name="aggregate"))
        table = pd.concat([table.iloc[:-3], extra, table.iloc[-3:]])
    table = _stated(table.assign(share=share(table["value"].to_numpy(), value["gdp"])), *rounding)
    table.attrs["warnings"] += [*kinds_warnings(sam), *left_out_of_gdp(sam)]
    producers = sam.select("@activity,@commodity,@margin", required=False)
    gap, dust = value["gdp-expenditure"] - value["gdp"], 1e-6 * abs(value["gdp"])
    unexplained = gap - (sam.receipts - sam.payments)[producers].sum()
    if abs(unexplained) > dust:
        table.attrs["warnings"].append(
            f"The two sides of GDP differ by {amount(abs(gap))}: producers have flows that belong "
            "to neither, such as a payment straight to households."
        )
    elif abs(gap) > dust:
        table.attrs["assumptions"].append(f"It leaves GDP's two sides {amount(abs(gap))} apart.")
    return table


def _per_head(sam: SAM, population: Satellite, tables: dict[str, pd.DataFrame]) -> pd.DataFrame:
    table = tables["household_income"][["label", "income"]].assign(
        consumption=tables["household_spending"]["consumption"]
    )
    heads = heads_of(sam, population)
    people, factor, unit = heads.people, heads.factor, heads.unit
    amounts = table[["income", "consumption"]]
    result = table[["label"]].assign(population=people, population_share=people / people.sum())
    result = result.join(factor * amounts.div(people, axis=0))
    mean = factor * amounts.sum() / people.sum()
    result["relative_consumption"] = result["consumption"] / mean["consumption"]
    _stated(result, f"Figures per head are in {unit}. Relative consumption is over the mean.")
    gdp = factor * tables["gdp"]["value"]["gdp"] / people.sum()
    result.attrs["totals"] = {"population": people.sum(), "gdp": gdp, **mean.to_dict()}
    if len(people) > 1:
        result.attrs["assumptions"].append(BETWEEN_GROUPS)
        result.attrs["inequality"] = {
            name: inequality(amounts[name].to_numpy(), people.to_numpy(dtype=np.float64))
            for name in amounts
        }
    return result


def _io_summary(sam: SAM) -> dict[str, pd.DataFrame]:
    parts = io_parts(sam)
    bought = parts.inputs & sam.select("@input-imports,@input-product-tax", required=False)
    inputs = parts.rows.values[parts.lines(parts.rows, bought)].sum(axis=0)
    known = bool(sam.select("@value-added", required=False).any())
    output, doubts = _io_output(sam, parts, bought)
    value_added = (paid(sam, "@value-added") if known else output - inputs) * parts.sectors
    production = _stated(
        by_account(sam, "@sector", production_columns(output, inputs, value_added)),
        "Intermediate use includes any imported inputs and taxes on products.",
        *([] if known else ["No line is value added, so it is output less intermediate use."]),
    )
    tables = {"production": production}
    if parts.scale is not None:
        # Shares of a total mean nothing where every sector's output is the same by construction.
        tables["production"] = production.drop(columns="value_added_share")
    elif parts.demands.any():
        tables = {"gdp": _io_gdp(sam, parts, value_added.sum(), known), **tables}
    # The doubts go with the first table, which is GDP wherever there is one.
    next(iter(tables.values())).attrs["warnings"] += [*unknown_inputs(sam, parts), *doubts]
    growth = next((found for found in sam.attachments if found.name == "growth"), None)
    if growth is not None:
        tables["growth"] = _stated(growth.table.copy(), f"{growth.title}.")
    return tables


def _io_output(sam: SAM, parts: IOTable, bought: Mask) -> tuple[Floats, list[str]]:
    """Return each sector's output, with the doubts about the value added in it."""
    if parts.scale is not None or not bought.any() or (parts.inputs & ~bought).any():
        guessed = {finding.summary for finding in sam.lineage.origin.findings}
        return parts.output, [doubt for doubt in mixed_taxes(sam) if doubt in guessed]
    if parts.total is None:
        raise DataError(
            f"{table_name(sam)} has no row of value added and none of output, so it gives no GDP.",
            advice=f"Add one, or give the kinds of its rows with {option('--kinds')}.",
        )
    doubt = "The table has no row of value added, so that is its printed output less its inputs."
    return parts.rows.values[parts.total] * parts.sectors, [doubt]


def _io_gdp(sam: SAM, parts: IOTable, of_sectors: float, known: bool) -> pd.DataFrame:
    rows, columns = sam.positions
    inside = (parts.sectors | parts.inputs)[rows] & (parts.sectors | parts.demands)[columns]

    def total(kinds: str, cells: Mask) -> float:
        return float(sam.values[cells & sam.select(kinds, required=False)[rows]].sum())

    final = np.bincount(columns, sam.values * inside, len(sam.codes))[parts.demands]
    supplied = parts.supplies[rows] & parts.sectors[columns]
    imports = total("@input-imports", inside | supplied)
    taxes = total("@input-product-tax", inside | supplied)
    earned = "@value-added" if known else "@primary-input,!@input-imports,!@input-product-tax"
    value_added = of_sectors + total(earned, inside & parts.demands[columns])
    gdp, spent = value_added + taxes, final.sum() - imports
    names = sam.accounts["label"][parts.demands]
    lines = [
        ("value-added", "income", "Value added at basic prices", value_added),
        *([("product-taxes", "income", "Taxes on products", taxes)] if taxes else []),
        ("gdp", "income", "GDP at market prices" if taxes else "GDP, no product taxes given", gdp),
        *((c, "expenditure", n or c, v) for (c, n), v in zip(names.items(), final, strict=True)),
        *([("imports", "expenditure", "Less imports", imports)] if imports else []),
        ("gdp-expenditure", "expenditure", "GDP from the expenditure side", spent),
    ]
    table = pd.DataFrame(lines, columns=["aggregate", "side", "label", "value"])
    table = _stated(
        table.assign(share=share(table["value"].to_numpy(), gdp)).set_index("aggregate")
    )
    if abs(spent - gdp) > 1e-4 * abs(gdp):
        table.attrs["warnings"].append(
            f"The two sides of GDP differ by {amount(abs(spent - gdp))}."
        )
    return table
