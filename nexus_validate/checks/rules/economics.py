"""Accounts that balance, with every flow in its entry, but make no economic sense."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.checks.engine.conditions import Condition, rules_of
from nexus_validate.checks.engine.flows_by_kind import Partners, Side
from nexus_validate.checks.engine.tolerance import dust, is_flow
from nexus_validate.model.errors import listing
from nexus_validate.model.rule import Rule
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import amount
from nexus_validate.standards.standard import Standard


class _Expectation(NamedTuple):
    """Accounts that have one flow should have another. `words` is the message for one of them."""

    rule: Rule
    accounts: str
    given: tuple[Side, str]
    expected: tuple[Side, str]
    words: str
    plural: str


_EXPECTATIONS = (
    _Expectation(
        Rule(
            name="no-value-added",
            severity="warning",
            meaning="An activity has costs, but pays nothing to any factor.",
            why="It adds nothing to GDP, and no production function can be calibrated to it.",
            mend="Enter its payments to labour, land and capital, or merge it with another.",
        ),
        "@activity",
        given=("pays", "*"),
        expected=("pays", "@factor"),
        words="has costs of {}, but pays nothing to any factor",
        plural="activities pay nothing to any factor",
    ),
    _Expectation(
        Rule(
            name="no-output",
            severity="warning",
            meaning="An activity has costs, but no marketed output and no home consumption.",
            why="Its inputs and value added produce nothing.",
            mend="Enter its output, as a payment from its commodity.",
        ),
        "@activity",
        given=("pays", "*"),
        expected=("receives", "@commodity,@household,@world"),
        words="has costs of {}, but no output",
        plural="activities have costs but no output",
    ),
    _Expectation(
        Rule(
            name="no-supply",
            severity="warning",
            meaning="A commodity is bought, but is neither produced nor imported.",
            why="What is spent on it goes wholly to taxes and margins, or nowhere.",
            mend="Enter its domestic output or its imports.",
        ),
        "@commodity",
        given=("receives", "*"),
        expected=("pays", "@activity,@world"),
        words="has demand of {}, but is neither produced nor imported",
        plural="commodities are bought, but neither produced nor imported",
    ),
    _Expectation(
        Rule(
            name="tariff-without-imports",
            severity="warning",
            meaning="A commodity pays import tariffs, but has no imports.",
            why="The tariff rate is infinite, so a model either drops the revenue or fails.",
            mend="Enter the imports, or move the amount to the sales tax or another commodity.",
        ),
        "@commodity",
        given=("pays", "@import-tax"),
        expected=("pays", "@world"),
        words="pays import tariffs of {}, but has no imports",
        plural="commodities pay import tariffs but have no imports",
    ),
    _Expectation(
        Rule(
            name="no-consumption",
            severity="warning",
            meaning="A household has income, but consumes nothing, from the market or at home.",
            why="No demand system or welfare measure can be worked out for it.",
            mend="Enter its consumption, or merge it with a like household.",
        ),
        "@household",
        given=("receives", "*"),
        expected=("pays", "@commodity,@activity"),
        words="has income of {}, but consumes nothing",
        plural="households have income but consume nothing",
    ),
)


def expectation_facts(sam: SAM, partners: Partners) -> pd.DataFrame:
    """Return, for each rule and account, the flow that it has as `value` and the one `expected`."""
    parts = []
    for line in _EXPECTATIONS:
        side, kinds = line.expected
        # An account of unknown kind may be the very one that is looked for.
        given, expected = partners.flows(*line.given), partners.flows(side, f"{kinds},@other")
        facts = given.assign(row=sam.codes, rule=line.rule.name, expected=expected["gross"])
        # A small flow may well have its counterpart among the printed zeros.
        facts["slack"] += 2 * expected["slack"] + dust(sam)
        parts.append(facts[sam.select(line.accounts, required=False)])
    return pd.concat(parts).assign(dust=dust(sam))


def _expecting(line: _Expectation) -> Condition:
    return Condition(
        rule=line.rule,
        fails=lambda facts: (
            (facts["rule"] == line.rule.name)
            & (facts["gross"] > facts["slack"])
            & (facts["expected"] <= facts["dust"])
        ),
        describe=lambda case: f"{case.account} {line.words.format(amount(case.value))}.",
        summarise=lambda cases: f"{len(cases):,} {line.plural}: {listing(cases['row'])}.",
    )


EXPECTED = tuple(map(_expecting, _EXPECTATIONS))


def sector_facts(sam: SAM, standard: Standard) -> pd.DataFrame:
    """Return the payments to land and the marketed outputs, with what the standard says of them."""
    found = standard.classify(sam.accounts)
    sectors, _ = pd.factorize(found["sector"].replace("", None))
    activity, commodity, land = (
        sam.select(kind, required=False) for kind in ("@activity", "@commodity", "@land")
    )
    # Where a sector has only an activity or only a commodity, its author pairs them otherwise.
    paired = (
        (sectors >= 0) & np.isin(sectors, sectors[activity]) & np.isin(sectors, sectors[commodity])
    )
    rows, columns = sam.positions
    rent, output = land[rows] & activity[columns], activity[rows] & commodity[columns]
    kept = (rent | output) & is_flow(sam)
    rows, columns = rows[kept], columns[kept]
    return sam.table.loc[kept, ["row", "column", "value"]].assign(
        rent=rent[kept],
        uncropped=(~found["group"].isin(["", "crops"])).to_numpy()[columns],
        paired=paired[rows] & paired[columns],
        own=sectors[rows] == sectors[columns],
    )


SECTORS = (
    Condition(
        rule=Rule(
            name="land-outside-crops",
            severity="warning",
            meaning="An activity that grows no crop pays the land factor.",
            why="In a Nexus SAM, land is harvested crop land. Pasture, forests and mineral "
            "deposits count as capital.",
            mend="Move the payment to capital, or waive it if your land factor is wider.",
        ),
        fails=lambda facts: facts["rent"] & facts["uncropped"],
        describe=lambda case: (
            f"{case.payer} pays {case.account} {amount(case.value)}, but grows no crop."
        ),
        summarise=lambda cases: (
            f"Land is paid {amount(cases['value'].sum())} by activities that grow no crop: "
            f"{listing(cases['column'].unique())}."
        ),
    ),
    Condition(
        rule=Rule(
            name="secondary-product",
            severity="warning",
            meaning="An activity supplies the commodity of another sector.",
            why="In a Nexus SAM each activity has one commodity, so the value may have moved "
            "into the wrong column.",
            mend="Move it to the activity's own commodity, or waive it if the product is real.",
        ),
        fails=lambda facts: ~facts["rent"] & facts["paired"] & ~facts["own"],
        describe=lambda case: (
            f"{case.account} supplies {amount(case.value)} of {case.payer}, which is another "
            "sector's commodity."
        ),
        summarise=lambda cases: (
            f"In {len(cases):,} cells, an activity supplies another sector's commodity: "
            f"{listing(cases['row'].unique())}."
        ),
    ),
)


def link_facts(sam: SAM) -> pd.DataFrame:
    """Return whether each account is `empty`, and whether flows have it `linked` to the largest."""
    flowing = is_flow(sam)
    rows, columns = (side[flowing] for side in sam.positions)
    ends = np.concatenate([rows, columns])
    counts = np.bincount(ends, minlength=len(sam.codes))
    return pd.DataFrame(
        {
            "row": sam.codes,
            "value": sam.receipts.to_numpy(),
            "empty": counts == 0,
            "linked": _main_group(rows, columns, len(sam.codes)),
        }
    )


def _main_group(
    rows: NDArray[np.int64], columns: NDArray[np.int64], count: int
) -> NDArray[np.bool_]:
    """Return the largest connected group. Importing scipy would cost more than the check."""
    group = np.arange(count)
    while len(rows):
        low, high = np.minimum(group[rows], group[columns]), np.maximum(group[rows], group[columns])
        np.minimum.at(group, high, low)
        while not np.array_equal(group, group[group]):
            group = group[group]
        apart = group[rows] != group[columns]
        rows, columns = rows[apart], columns[apart]
    return np.asarray(group == np.bincount(group, minlength=1).argmax())


LINKS = (
    Condition(
        rule=Rule(
            name="isolated-account",
            severity="warning",
            meaning="An account, or a group of accounts, has flows but none with the rest of the "
            "economy.",
            why="It balances by itself, whatever its values, and no shock can reach it.",
            mend="Enter the flows that join it to the other accounts, or remove it.",
        ),
        fails=lambda facts: ~facts["linked"] & ~facts["empty"],
        describe=lambda case: f"{case.account} has no flow with the rest of the economy.",
        summarise=lambda cases: (
            f"{len(cases):,} accounts have no flow with the rest of the economy: "
            f"{listing(cases['row'])}."
        ),
    ),
    Condition(
        rule=Rule(
            name="empty-account",
            severity="note",
            meaning="An account has no receipts and no payments.",
            why="Published tables often keep a sector or a tax that the country lacks. Its shares "
            "and multipliers are undefined.",
            mend="Nothing, if it is meant to be empty.",
        ),
        fails=lambda facts: facts["empty"],
        describe=lambda case: f"{case.account} has no receipts and no payments.",
        summarise=lambda cases: (
            f"{len(cases):,} accounts have no receipts and no payments: {listing(cases['row'])}."
        ),
    ),
)
RULES = rules_of(*EXPECTED, *SECTORS, *LINKS)
