"""Tax and margin rates far outside what any economy shows."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from nexus_validate.checks.engine.conditions import Condition, rules_of
from nexus_validate.checks.engine.flows_by_kind import Partners, Side
from nexus_validate.checks.engine.tolerance import dust
from nexus_validate.model.errors import listing
from nexus_validate.model.rule import Rule
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import amount


class _Rate(NamedTuple):
    name: str
    payers: str
    receivers: str
    base: str
    side: Side
    partners: str
    least: float
    most: float


_SUPPLY = "@activity,@world"
# The limits are a judgement. They are wide, to catch a slip of unit and never a real policy.
_RATES = (
    _Rate("import tariffs", "@commodity", "@import-tax", "imports", "pays", "@world", -0.5, 2),
    _Rate(
        "sales taxes", "@commodity", "@sales-tax", "supply", "pays", f"{_SUPPLY},@margin", -0.9, 3
    ),
    _Rate("export taxes", "@commodity", "@export-tax", "exports", "receives", "@world", -1, 0.9),
    _Rate("activity taxes", "@activity", "@activity-tax", "output", "receives", "*", -1, 0.6),
    _Rate(
        "direct taxes",
        "@household,@enterprise",
        "@direct-tax",
        "income",
        "receives",
        "*",
        -0.5,
        0.7,
    ),
    _Rate("factor taxes", "@factor", "@factor-tax", "income", "receives", "*", -0.5, 0.7),
    _Rate("margins", "@commodity", "@margin", "output and imports", "pays", _SUPPLY, -1, 3),
)


def rate_facts(sam: SAM, partners: Partners) -> pd.DataFrame:
    """Return each account's taxes and margins as `value`, with their bases and limits.

    `mildest` is the rate nearest to zero that the rounding of both allows.
    """
    parts, least = [], dust(sam)
    for rate in _RATES:
        paid, _, paid_slack = partners.flows("pays", rate.receivers).to_numpy().T
        base, _, base_slack = partners.flows(rate.side, rate.partners).to_numpy().T
        surely = np.abs(paid) - paid_slack
        # A rate with no base at all is another rule's finding.
        at = sam.select(rate.payers, required=False) & (base > least) & (surely > least)
        with np.errstate(all="ignore"):
            mildest = np.copysign(surely, paid) / (base + base_slack)
        facts = {"row": sam.codes[at], "value": paid[at], "base": base[at], "mildest": mildest[at]}
        limits = {"name": rate.name, "base_name": rate.base, "least": rate.least, "most": rate.most}
        parts.append(pd.DataFrame(facts | limits, index=sam.codes[at]))
    return pd.concat(parts)


def _outside(facts: pd.DataFrame) -> pd.Series[bool]:
    return (facts["mildest"] < facts["least"]) | (facts["mildest"] > facts["most"])


def _rate(case: Any) -> str:
    return (
        f"{case.account} pays {case.name} of {amount(case.value)} on {case.base_name} of "
        f"{amount(case.base)}: a rate of {case.value / case.base:,.0%}."
    )


def _range(case: Any) -> str:
    return f"The plausible range is {case.least:.0%} to {case.most:.0%}."


def _rates(cases: pd.DataFrame) -> str:
    name = cases["name"].iloc[0]
    return f"{len(cases):,} accounts pay {name} at an extreme rate: {listing(cases['row'])}."


def _limits(rates: tuple[_Rate, ...]) -> str:
    return "; ".join(f"{r.name}, {r.least:.0%} to {r.most:.0%} of {r.base}" for r in rates)


RATES = (
    Condition(
        rule=Rule(
            name="implausible-tax-rate",
            severity="warning",
            meaning="A tax rate lies outside these ranges, whatever the rounding: "
            f"{_limits(_RATES[:-1])}.",
            why="The tax or its base is probably in the wrong unit, or on the wrong account.",
            mend="Compare both with their sources, and waive the account if the rate is real.",
        ),
        fails=lambda facts: (facts["name"] != "margins") & _outside(facts),
        describe=_rate,
        explain=_range,
        summarise=_rates,
        by=("name",),
    ),
    Condition(
        rule=Rule(
            name="implausible-margin",
            severity="warning",
            meaning=f"A commodity's trade and transport margins lie outside this range, whatever "
            f"the rounding: {_limits(_RATES[-1:])}.",
            why="The margin or the supply is probably in the wrong unit, or on the wrong account.",
            mend="Compare both with their sources, and waive the account if the rate is real.",
        ),
        fails=lambda facts: (facts["name"] == "margins") & _outside(facts),
        describe=_rate,
        explain=_range,
        summarise=_rates,
    ),
)
RULES = rules_of(*RATES)
