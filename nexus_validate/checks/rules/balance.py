"""Receipts against payments, and both against the totals that the file prints."""

from __future__ import annotations

import math
from typing import Any

import pandas as pd

from nexus_validate.checks.engine.conditions import Condition, rules_of
from nexus_validate.checks.engine.tolerance import Tolerance, account_gaps, dust
from nexus_validate.model.errors import listing
from nexus_validate.model.findings import Finding
from nexus_validate.model.precision import FLOOR
from nexus_validate.model.rule import Rule
from nexus_validate.model.sam import SAM
from nexus_validate.model.sums import printed_totals
from nexus_validate.model.wording import amount, counted


def gap_facts(sam: SAM, tolerance: Tolerance | None = None) -> pd.DataFrame:
    """Return each account's gap as `value`, what `rounding` explains, and the gap `allowed`."""
    gaps = account_gaps(sam)
    floor = (FLOOR * gaps["gross"]).clip(lower=dust(sam))
    rounding = allowed = gaps["tolerance"].clip(lower=floor)
    if tolerance is not None:
        # The floor is added, so that a gap of exactly the tolerance passes whatever its last bit.
        allowed = tolerance.of(gaps[["receipts", "payments"]].abs().max(axis=1)) + floor
    return gaps[["receipts", "payments"]].assign(
        row=sam.codes,
        value=gaps["gap"],
        floor=floor,
        rounding=rounding,
        allowed=allowed,
        chosen=tolerance is not None,
    )


def total_facts(sam: SAM, tolerance: Tolerance | None = None) -> pd.DataFrame:
    """Return each printed total as `value`, the `summed` cells, and the difference `allowed`."""
    totals = printed_totals(sam)
    facts = totals[["side", "line", "place"]].assign(
        row=totals["code"],
        value=totals["value"],
        summed=totals["summed"],
        allowed=totals["allowed"].clip(lower=dust(sam)),
    )
    if tolerance is not None:
        facts["allowed"] = facts["allowed"].clip(lower=tolerance.of(facts["value"]))
    return facts


def _gap(case: Any) -> str:
    if case.chosen:
        limit = f"; the tolerance is {amount(case.allowed, 3)}"
    elif case.rounding > case.floor:
        limit = f"; rounding explains at most {amount(case.rounding, 3)}"
    else:
        limit = ""
    digits = _digits(case.receipts, case.value)
    return (
        f"{case.account} receives {amount(case.receipts, digits)} and pays "
        f"{amount(case.payments, digits)}. The gap is {amount(case.value)}{limit}."
    )


def _total(case: Any) -> str:
    digits = _digits(case.value, case.value - case.summed)
    return (
        f"The {case.side} total of {case.account} is printed as {amount(case.value, digits)}, "
        f"but the cells add up to {amount(case.summed, digits)}."
    )


def _digits(size: float, difference: float) -> int:
    """Return enough significant digits for two numbers to be seen to differ."""
    return min(15, max(6, math.ceil(math.log10(1 + abs(size / difference))) + 2))


BALANCE = (
    Condition(
        rule=Rule(
            name="unbalanced-account",
            severity="error",
            meaning="An account's receipts (its row) differ from its payments (its column) by "
            "more than rounding explains, or by more than the tolerance that you chose.",
            why="Every multiplier and every model calibrated on a SAM assumes that they are equal.",
            mend="Correct the cell if one is suspected. If the gaps are residuals of estimation, "
            "run `nexus-validate balance`.",
        ),
        fails=lambda facts: facts["value"].abs() > facts["allowed"],
        describe=_gap,
        summarise=lambda cases: (
            f"{len(cases):,} accounts do not balance: {listing(cases['row'])}. The largest gap "
            f"is {amount(abs(cases['value'].iloc[0]))}."
        ),
    ),
)

TOTALS = (
    Condition(
        rule=Rule(
            name="printed-total",
            severity="error",
            meaning="A total printed in the file differs from the sum of its row or column by "
            "more than the rounding of both explains.",
            why="A cell was changed or lost after the total was worked out, or the total leaves "
            "out a line.",
            mend="Compare the row or column with its source. If the cells are right, recalculate "
            "the total.",
        ),
        fails=lambda facts: (facts["value"] - facts["summed"]).abs() > facts["allowed"],
        describe=_total,
        summarise=lambda cases: (
            f"{len(cases):,} printed totals differ from the sums of their cells, in "
            f"{listing(cases['row'].unique())}."
        ),
    ),
)

ROUNDED = Rule(
    name="rounded",
    severity="note",
    meaning="The table balances only to within the rounding of its printed values.",
    why="Software that needs exact balance will refuse it, and small flows have lost most or all "
    "of their digits.",
    mend="Get the unrounded table if you can. Otherwise run `nexus-validate balance`.",
)
WITHIN_TOLERANCE = Rule(
    name="within-tolerance",
    severity="note",
    meaning="Some gaps are larger than rounding explains, and pass only under the tolerance that "
    "you chose.",
    why="The table does not balance, though the check lets it through.",
    mend="Run `nexus-validate balance`.",
)
RULES = (*rules_of(*BALANCE, *TOTALS), ROUNDED, WITHIN_TOLERANCE)


def tolerated(gaps: pd.DataFrame) -> list[Finding]:
    """Return the one note for a table that balances, but not exactly."""
    sizes = gaps["value"].abs()
    if (sizes > gaps["allowed"]).any() or not (sizes > gaps["floor"]).any():
        return []
    out = (
        f"Receipts and payments differ in {counted(int((sizes > gaps['floor']).sum()), 'account')}"
        f", by up to {amount(sizes.max(), 3)} ({sizes.idxmax()})."
    )
    if (sizes > gaps["rounding"]).any():
        rule, cause = (
            WITHIN_TOLERANCE,
            "That is more than rounding explains, but within the tolerance.",
        )
    else:
        rule = ROUNDED
        cause = (
            "Rounding explains that. `balance` closes the gaps, but cannot bring back the lost "
            "digits."
        )
    return [rule.finding(f"{out} {cause}", value=float(sizes.max()))]
