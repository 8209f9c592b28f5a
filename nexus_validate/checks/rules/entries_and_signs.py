"""The cells against the standard's entries: where a flow may stand, and with what sign."""

from __future__ import annotations

from typing import Any

import pandas as pd

from nexus_validate.checks.engine.conditions import Condition, rules_of
from nexus_validate.checks.engine.tolerance import is_flow
from nexus_validate.model.errors import listing
from nexus_validate.model.rule import Rule
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import amount
from nexus_validate.standards.entries import entries_of
from nexus_validate.standards.standard import Standard


def flow_facts(sam: SAM, standard: Standard) -> pd.DataFrame:
    """Return each flow's `entry`, whether it is `allowed`, and what a `negative` is there."""
    entries, kinds = entries_of(sam), pd.Categorical(sam.accounts["kind"])
    names = {entry.number: f"entry {entry.number} ({entry.name})" for entry in standard.entries}
    numbers = entries["entry"].astype("category")
    rows, columns = sam.positions
    untaxed = not sam.select("@tax", required=False).any()
    producers = kinds.isin(["activity", "commodity"])
    facts = sam.table[["row", "column", "value"]].assign(
        entry=numbers.cat.rename_categories(lambda number: names.get(number, "")),
        allowed=entries["allowed"],
        negative=entries["negative"],
        as_tax=untaxed & (kinds == "government")[rows] & producers[columns],
        row_kind=kinds[rows],
        column_kind=kinds[columns],
        standard=pd.Series(standard.name, index=entries.index, dtype="category"),
    )
    return facts[is_flow(sam)]


def _no_place(case: Any) -> str:
    flow = f"from {case.column_kind} to {case.row_kind} accounts"
    if case.entry:
        return f"In the standard {case.standard}, {case.entry} allows no such flow {flow}."
    return f"The standard {case.standard} has no entry for a flow {flow}."


def _payment(case: Any) -> str:
    receiver = "itself" if case.row == case.column else case.account
    return f"{case.payer} pays {receiver} {amount(case.value)}."


def _block(cases: pd.DataFrame) -> str:
    payers, receivers = (list(cases[side].unique()) for side in ("column", "row"))
    return (
        f"{len(cases):,} payments from {listing(payers, 4)} to {listing(receivers, 4)} come to "
        f"{amount(cases['value'].sum())}."
    )


FLOWS = (
    Condition(
        rule=Rule(
            name="outside-entries",
            severity="error",
            meaning="A flow stands where none of the standard's entries allows one, such as an "
            "enterprise that buys commodities, or a commodity that pays direct tax.",
            why="The value may be in the wrong cell. If it is meant, models and GDP formulas "
            "written for the standard will leave it out.",
            mend="Move the flow to its entry, or waive the block with the reason.",
        ),
        fails=lambda facts: ~facts["allowed"] & ~facts["as_tax"],
        describe=_payment,
        explain=_no_place,
        summarise=_block,
        by=("entry", "row_kind", "column_kind"),
    ),
    Condition(
        rule=Rule(
            name="no-tax-account",
            severity="warning",
            meaning="The table has no tax account, and activities or commodities pay government "
            "directly, as in many small SAMs. The standard has no entry for that.",
            why="Models written for the standard look for these taxes in accounts of their own.",
            mend="Pass the taxes through a tax account, or waive the block with the reason.",
        ),
        fails=lambda facts: ~facts["allowed"] & facts["as_tax"],
        describe=_payment,
        explain=lambda case: (
            f"That was taken for a tax, which the standard {case.standard} passes through a tax "
            "account."
        ),
        summarise=_block,
        by=("column_kind",),
    ),
    Condition(
        rule=Rule(
            name="negative-flow",
            severity="error",
            meaning="A value is negative where the standard rules that out: intermediate demand, "
            "wages, output, consumption, imports or exports.",
            why="A negative quantity has no economic meaning, and production and demand functions "
            "cannot be calibrated to it.",
            mend="Check the sign. If the cell was worked out as a residual, the fault is in the "
            "figures that it was worked out from.",
        ),
        fails=lambda facts: (facts["value"] < 0) & (facts["negative"] == "error"),
        describe=_payment,
        explain=lambda case: f"A value in {case.entry} cannot be negative.",
        summarise=_block,
        by=("entry",),
    ),
    Condition(
        rule=Rule(
            name="unusual-negative",
            severity="warning",
            meaning="A value is negative where that is possible but rare: margins, the income of "
            "capital or land, transfers or fixed investment. Negative taxes, savings and stock "
            "changes are normal.",
            why="It may be a real loss or a net figure, but many models cannot take it.",
            mend="Confirm it against the source. A negative transfer can be entered as a positive "
            "one in the other direction.",
        ),
        fails=lambda facts: (facts["value"] < 0) & (facts["negative"] == "warning"),
        describe=_payment,
        explain=lambda case: f"A negative value is unusual in {case.entry}.",
        summarise=_block,
        by=("entry",),
    ),
)
RULES = rules_of(*FLOWS)
