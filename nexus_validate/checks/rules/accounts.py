"""The accounts: codes that are unknown or missing, and rows and columns that do not pair up."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from nexus_validate.checks.engine.conditions import Condition, rules_of
from nexus_validate.model.errors import did_you_mean, listing, near_matches
from nexus_validate.model.findings import Finding
from nexus_validate.model.rule import Rule
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import amount
from nexus_validate.standards.standard import Standard


def account_facts(sam: SAM, standard: Standard) -> pd.DataFrame:
    """Return what the standard makes of each account. `value` is the larger of its two totals."""
    accounts = sam.accounts
    found = standard.classify(accounts)
    in_rows, in_columns = accounts["in_rows"], accounts["in_columns"]
    present = set(found.loc[found["known"] & in_rows & in_columns, "national"].str.casefold())
    absent = tuple(code for code in standard.suggested if code.casefold() not in present)
    row_only, column_only = (
        tuple(sam.codes[a & ~b]) for a, b in [(in_rows, in_columns), (in_columns, in_rows)]
    )
    flows = np.bincount(np.concatenate(sam.positions), np.tile(sam.values != 0, 2), len(sam.codes))
    candidates: dict[str, Any] = {
        "absent": [absent] * len(accounts),
        "listed": [standard.suggested] * len(accounts),
        "unpaired": [column_only if side else row_only for side in in_rows],
    }
    return accounts[["in_rows", "in_columns"]].assign(
        row=sam.codes,
        value=sam.receipts.where(sam.receipts.abs() >= sam.payments.abs(), sam.payments),
        has_flows=flows > 0,
        known=found["known"],
        standard=standard.name,
        **candidates,
    )


def _unknown(case: Any) -> str:
    # A slip is most likely for a code that the table lacks.
    hint = did_you_mean(case.row, case.absent) or did_you_mean(case.row, case.listed)
    return f"The standard {case.standard} has no account '{case.row}'.{hint}"


def _one_sided(case: Any) -> str:
    has, lacks, verb = ("row", "column", "receives") if case.in_rows else ("column", "row", "pays")
    flows = f"it {verb} {amount(case.value)}" if case.has_flows else "it is empty"
    others = case.unpaired
    hint = (
        f" Is it the {lacks} '{others[0]}'?" if len(others) == 1 else did_you_mean(case.row, others)
    )
    return f"{case.account} has a {has} but no {lacks}; {flows}.{hint}"


def _one_sided_group(cases: pd.DataFrame) -> str:
    has, lacks = ("row", "column") if cases["in_rows"].iloc[0] else ("column", "row")
    return f"{len(cases):,} accounts have a {has} but no {lacks}: {listing(cases['row'])}."


_ONE_SIDED = Rule(
    name="one-sided-account",
    severity="error",
    meaning="A code heads a row but no column, or a column but no row. It is only a warning if "
    "that row or column is empty.",
    why="Every account has both receipts and payments. Usually one of the two headings is "
    "mistyped, or a line was deleted.",
    mend="Spell the two headings alike, or put back the missing row or column.",
)

STRUCTURE = (
    Condition(
        rule=Rule(
            name="unknown-account",
            severity="error",
            meaning="The standard has no account with this code.",
            why="The account's kind, its entries and its sources cannot be known, and programs "
            "written for the standard will not find it.",
            mend="Correct the code. If the account is meant, choose a wider standard: `nexus` for "
            "any codes of the Nexus pattern, or `generic` for any codes at all.",
        ),
        fails=lambda facts: ~facts["known"],
        describe=_unknown,
        summarise=lambda cases: (
            f"{len(cases):,} codes are not in the standard {cases['standard'].iloc[0]}: "
            f"{listing(cases['row'])}."
        ),
    ),
    Condition(
        rule=_ONE_SIDED,
        fails=lambda facts: (facts["in_rows"] != facts["in_columns"]) & facts["has_flows"],
        describe=_one_sided,
        summarise=_one_sided_group,
        by=("in_rows",),
    ),
    # Any other layout gives an empty account both sides, and the verdict must survive that.
    Condition(
        rule=_ONE_SIDED,
        severity="warning",
        fails=lambda facts: (facts["in_rows"] != facts["in_columns"]) & ~facts["has_flows"],
        describe=_one_sided,
        summarise=_one_sided_group,
        by=("in_rows",),
    ),
)


def required_facts(sam: SAM, standard: Standard) -> pd.DataFrame:
    """Return each code or kind that the standard requires, and whether it is `present`."""
    terms = pd.Series(standard.required, dtype="str")
    strays = tuple(sam.codes[~standard.classify(sam.accounts)["known"]])
    return pd.DataFrame(
        {
            "row": terms,
            "value": np.zeros(len(terms)),
            "present": ~terms.isin(standard.missing(sam.accounts)),
            "standard": standard.name,
            "strays": [strays] * len(terms),
        }
    )


def _missing(case: Any) -> str:
    if case.row.startswith("@"):
        return f"The standard {case.standard} requires an account of the kind {case.row[1:]}."
    close = near_matches(case.row, case.strays)
    hint = f" Is it '{close[0]}'?" if close else ""
    return f"The standard {case.standard} requires the account {case.row}, which is not here.{hint}"


REQUIRED = (
    Condition(
        rule=Rule(
            name="missing-account",
            severity="error",
            meaning="The table lacks an account that its standard requires. Sectors, taxes and "
            "stocks may be left out.",
            why="Programs and comparisons written for the standard count on it.",
            mend="Add the account or correct its code, or choose a standard that fits.",
        ),
        fails=lambda facts: ~facts["present"],
        describe=_missing,
        summarise=lambda cases: (
            f"{len(cases):,} accounts that the standard {cases['standard'].iloc[0]} requires are "
            f"not here: {listing(cases['row'])}."
        ),
    ),
)

EMPTY_TABLE = Rule(
    name="empty-table",
    severity="error",
    meaning="Every cell is blank or zero.",
    why="An empty template balances, but it is not a SAM.",
    mend="Fill it in, or choose the right sheet with `--sheet`.",
)
RULES = (*rules_of(*STRUCTURE, *REQUIRED), EMPTY_TABLE)


def emptiness(sam: SAM) -> list[Finding]:
    """Refuse a table with no flows, which would otherwise pass every rule."""
    return [] if sam.values.any() else [EMPTY_TABLE.finding("Every cell is blank or zero.")]
