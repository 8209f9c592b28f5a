"""The rules for an input-output table."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from nexus_validate.checks.engine.conditions import Condition, failures, rules_of
from nexus_validate.checks.engine.findings import grouped
from nexus_validate.checks.engine.tolerance import Tolerance, dust
from nexus_validate.checks.engine.waivers import Waiving
from nexus_validate.checks.rules import balance
from nexus_validate.checks.rules import input_output_gaps as sums
from nexus_validate.model.errors import listing
from nexus_validate.model.findings import Finding
from nexus_validate.model.rule import Rule
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import amount
from nexus_validate.standards.io.classify import LINES
from nexus_validate.standards.io.sums import Mask
from nexus_validate.standards.io.table import IOTable, io_parts


def _sum(rule: Rule, single: Callable[[Any], str], several: str) -> Condition:
    return Condition(
        rule=rule,
        fails=lambda facts: (
            (facts["rule"] == rule.name) & (facts["value"].abs() > facts["tolerance"])
        ),
        describe=lambda case: f"{single(case)} The gap is {amount(case.value)}.",
        summarise=lambda cases: (
            f"{several} {listing(cases['sector'].unique())}. The largest gap is "
            f"{amount(cases['value'].iloc[0])}."
        ),
    )


SECTOR_SUMS = (
    _sum(
        Rule(
            name=sums.ROW_GAP,
            severity="error",
            meaning="A sector's intermediate and final sales (its row) differ from its output (its "
            "column) by more than rounding explains.",
            why="The Leontief inverse, applied to the table's final demand, does not give back "
            "its output.",
            mend="Look at how the lines were read, under `io-lines`, and then for a wrong cell. If "
            "the flows are estimates that were never reconciled, waive the rule and say so.",
        ),
        lambda case: (
            f"{case.account} sells {amount(case.found)}, against an output of "
            f"{amount(case.expected)}."
        ),
        "Sales differ from output in",
    ),
    _sum(
        Rule(
            name=sums.SHARES_GAP,
            severity="error",
            meaning="A column of coefficients, with its primary inputs, does not add up to 1 (or "
            "100, or 1,000) within rounding.",
            why="An input is missing or mistyped, so the leakages do not add up to an injection.",
            mend="Compare the column with its source.",
        ),
        lambda case: f"The inputs of {case.account} add up to {amount(case.found)}.",
        "The coefficients do not add up in",
    ),
)

CELL_SUMS = (
    _sum(
        Rule(
            name=sums.OUTPUT_GAP,
            severity="error",
            meaning="A sector's printed output differs from the sum of its inputs by more than "
            "rounding explains.",
            why="Every coefficient in its column depends on which of the two is right.",
            mend="Look at how the lines were read, under `io-lines`, and then compare the column "
            "with its source.",
        ),
        lambda case: (
            f"The output of {case.payer} is printed as {amount(case.found)}, but its inputs add "
            f"up to {amount(case.expected)}."
        ),
        "Printed output differs from the sum of the inputs in",
    ),
    _sum(
        Rule(
            name=sums.SUBTOTAL_GAP,
            severity="error",
            meaning="A subtotal differs, in some places, from the lines that it adds up elsewhere. "
            "One that adds up no run of lines at all is a warning, since it could not be checked.",
            why="A cell was changed or lost after the subtotal was worked out, or a line that "
            "should count is being left out.",
            mend="Compare the lines with their source. If the line is no subtotal, give its "
            "kind with `--kinds`.",
        ),
        lambda case: (
            f"The subtotal in row {case.account}, column {case.payer}, is printed as "
            f"{amount(case.found)}, but its lines add up to {amount(case.expected)}."
        ),
        "Subtotals differ from the sums of their lines for",
    ),
    _sum(
        Rule(
            name=sums.ORIGIN_GAP,
            severity="error",
            meaning="An input differs from the sum of its parts in the attached tables `domestic` "
            "and `imported` by more than rounding explains.",
            why="Multipliers come from the domestic part, and imports from the rest.",
            mend="Compare the three tables with their source.",
        ),
        lambda case: (
            f"{case.payer} buys {amount(case.found)} from {case.account}, but the domestic and "
            f"imported parts add up to {amount(case.expected)}."
        ),
        "Inputs differ from their domestic and imported parts in",
    ),
)

SMALL_GAPS = (
    Condition(
        rule=next(rule for rule in balance.RULES if rule.name == "small-gap"),
        fails=lambda facts: (
            facts["value"].abs().between(facts["rounding"], facts["tolerance"], inclusive="right")
            & (facts["tolerance"] > facts["rounding"])
        ),
        describe=lambda case: f"A sum of {case.account} has a small gap, of {amount(case.value)}.",
        summarise=lambda cases: (
            f"Sums have small gaps in {listing(cases['sector'].unique())}. The largest is "
            f"{amount(cases['value'].iloc[0])}."
        ),
    ),
)

SIGNS = (
    Condition(
        rule=Rule(
            name="io-negative-flow",
            severity="warning",
            meaning="A sector buys a negative amount from another.",
            why="Multipliers can then be negative. Some ways of treating secondary products give "
            "such cells, and so does a stray minus sign.",
            mend="Compare the cell with its source, and waive the rule if it is meant.",
        ),
        fails=lambda facts: facts["value"] < 0,
        describe=lambda case: f"{case.payer} buys {amount(case.value)} from {case.account}.",
        summarise=lambda cases: (
            f"{len(cases):,} flows among the sectors are negative, in the columns "
            f"{listing(cases['column'].unique())}."
        ),
    ),
)

LEAKS = (
    Condition(
        rule=Rule(
            name="io-no-primary-input",
            severity="warning",
            meaning="A sector's purchases from the sectors take up all of its output, or more.",
            why="Nothing leaks from it, so multipliers may be very large or may not exist.",
            mend="Look for a missing row of value added, or a cell in the wrong unit.",
        ),
        fails=lambda facts: (facts["value"] > 0) & (facts["value"] >= facts["output"]),
        describe=lambda case: (
            f"{case.account} buys {amount(case.value)} from the sectors, for an output of "
            f"{amount(case.output)}."
        ),
        summarise=lambda cases: f"Purchases take up all the output of {listing(cases['row'])}.",
    ),
)

RULES = (LINES, *rules_of(*SECTOR_SUMS, *CELL_SUMS, *SIGNS, *LEAKS))


def io_findings(
    sam: SAM, *, tolerance: Tolerance | None = None, waiving: Waiving | None = None
) -> list[Finding]:
    """Check the sums and the signs of a table whose lines have their kinds."""
    parts = io_parts(sam)
    gaps = sums.io_gaps(sam, parts, tolerance)
    of_sectors = gaps["column"].isna()
    among = sam.block("@sector", "@sector") & (np.abs(sam.values) > dust(sam))
    found = [
        *failures(gaps[of_sectors].drop(columns="column"), SECTOR_SUMS),
        *failures(gaps[~of_sectors], CELL_SUMS),
        *failures(gaps.assign(row=gaps["sector"]).drop(columns="column"), SMALL_GAPS),
        *failures(sam.table.loc[among, ["row", "column", "value"]], SIGNS),
        *failures(_purchases(sam, parts), LEAKS),
    ]
    waiving = waiving or Waiving(sam, ())
    return [f for part in found for f in grouped(sam, part, waiving)] + _unchecked(sam, parts)


def io_skipped(sam: SAM) -> dict[str, str]:
    """Return the reason for each sum that this table gives no means to check."""
    parts = io_parts(sam)
    if parts.scale is not None:
        return {} if parts.inputs.any() else {sums.SHARES_GAP: "no primary inputs are given"}
    skipped = {}
    if not parts.demands.any():
        skipped[sums.ROW_GAP] = "no final demand is given"
    elif not parts.inputs.any() and parts.total is None:
        skipped[sums.ROW_GAP] = "neither primary inputs nor output are given"
    if parts.total is None or not parts.inputs.any():
        skipped[sums.OUTPUT_GAP] = "it needs both primary inputs and a row of output"
    return skipped


def _purchases(sam: SAM, parts: IOTable) -> pd.DataFrame:
    bought = parts.rows.values[parts.rows.accounts < 0].sum(axis=0)
    buying: Mask = parts.sectors & (bought > dust(sam))
    return pd.DataFrame({"row": sam.codes, "value": bought, "output": parts.output})[buying]


def _unchecked(sam: SAM, parts: IOTable) -> list[Finding]:
    return [
        Finding(
            rule=sums.SUBTOTAL_GAP,
            severity="warning",
            message=f"The {side} {code} reads as a subtotal, but adds up no run of lines. It is "
            "left out of every sum, and was not checked.",
            row=code,
        )
        for side in ("row", "column")
        for code, gaps in sums.subtotal_gaps(sam, parts, side)
        if gaps is None
    ]
