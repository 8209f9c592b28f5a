"""Receipts against payments, and both against the totals that the file prints."""

from __future__ import annotations

import math
from typing import Any

import pandas as pd

from nexus_validate.checks.engine.conditions import Condition, rules_of
from nexus_validate.checks.engine.tolerance import Tolerance, account_gaps, dust
from nexus_validate.model.advice import option
from nexus_validate.model.errors import listing
from nexus_validate.model.findings import Finding
from nexus_validate.model.rule import Rule
from nexus_validate.model.sam import SAM
from nexus_validate.model.sums import printed_totals
from nexus_validate.model.wording import amount, counted
from nexus_validate.standards.printed_zeros import with_zeros_weighed


def gap_facts(sam: SAM, tolerance: Tolerance | None = None) -> pd.DataFrame:
    """Return each account's gap as `value`, what `rounding` explains, and the gap `allowed`."""
    gaps = account_gaps(sam, tolerance).rename(columns={"gap": "value", "tolerance": "allowed"})
    return gaps.assign(row=sam.codes, chosen=tolerance is not None)


def is_small(gaps: pd.DataFrame) -> pd.Series[bool]:
    """Which accounts have a gap that rounding does not explain, and that passes for being small."""
    return ~gaps["chosen"] & ~gaps["out"] & (gaps["value"].abs() > gaps["rounding"])


def total_facts(sam: SAM, tolerance: Tolerance | None = None) -> pd.DataFrame:
    """Return each printed total as `value`, the `summed` cells, and the difference `allowed`."""
    totals = printed_totals(with_zeros_weighed(sam))
    facts = totals[["side", "line", "place"]].assign(
        row=totals["code"],
        value=totals["value"],
        summed=totals["summed"],
        allowed=totals["allowed"].clip(lower=dust(sam)),
    )
    if tolerance is not None:
        facts["allowed"] = facts["allowed"].clip(lower=tolerance.of(facts["value"]))
    elif len(facts) and is_small(gaps := gap_facts(sam)).any():
        # A solver that left small gaps also missed the totals by as little.
        facts["allowed"] += gaps["small"].reindex(facts["row"]).to_numpy()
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
        fails=lambda facts: facts["out"],
        describe=_gap,
        summarise=lambda cases: (
            f"{len(cases):,} accounts do not balance: {listing(cases['row'])}. The largest gap "
            f"is {amount(abs(cases['value'].iloc[0]))}."
        ),
    ),
    Condition(
        rule=Rule(
            name="small-gap",
            severity="warning",
            meaning="An account's receipts and payments differ by more than rounding explains, but "
            "by less than a hundred-thousandth of its flows and a ten-millionth of the grand "
            "total.",
            why="A solver leaves such gaps. They change no result, but software that needs exact "
            "balance may refuse the table.",
            mend="Run `nexus-validate balance`, or accept them with `--tolerance`.",
        ),
        fails=is_small,
        describe=_gap,
        summarise=lambda cases: (
            f"{len(cases):,} accounts have small gaps, as a solver leaves: "
            f"{listing(cases['row'])}. The largest is {amount(abs(cases['value'].iloc[0]), 3)}."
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
# IFPRI's tables in whole numbers stay under a third of this.
_COARSE = 0.05
COARSE = Rule(
    name="coarse-rounding",
    severity="warning",
    meaning="The table balances only to within its rounding, and the gaps that this allows come "
    f"to more than {_COARSE:.0%} of the accounts' totals.",
    why="Large errors could pass as rounding, so the check says little.",
    mend="Save the table with more decimals, or in a smaller unit. If its figures are exact, give "
    "`--tolerance 0`.",
)
RULES = (*rules_of(*BALANCE, *TOTALS), COARSE, ROUNDED, WITHIN_TOLERANCE)


def tolerated(gaps: pd.DataFrame) -> list[Finding]:
    """Return the one finding for a table that balances, but not exactly."""
    sizes = gaps["value"].abs()
    if gaps["out"].any() or is_small(gaps).any() or not (sizes > gaps["floor"]).any():
        return []
    out = (
        f"Receipts and payments differ in {counted(int((sizes > gaps['floor']).sum()), 'account')}"
        f", by up to {amount(sizes.max(), 3)} ({sizes.idxmax()})."
    )
    share = 2 * gaps["allowed"].sum() / gaps["gross"].sum()
    if share > _COARSE and not gaps["chosen"].any():
        return [
            COARSE.finding(
                f"{out} Rounding explains that, but it is so coarse that the check says little: "
                f"errors of about {share:.0%} of an account's total could pass.",
                advice="Save the table with more decimals. If its figures are exact, give "
                f"{option('--tolerance', 0)}.",
                value=float(sizes.max()),
            )
        ]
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
