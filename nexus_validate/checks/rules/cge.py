"""What IFPRI's standard CGE model (Lofgren, Harris and Robinson 2002) needs beyond a sound SAM."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import pandas as pd

from nexus_validate.aggregates.macro import has_macro
from nexus_validate.aggregates.rates import doubt, rates
from nexus_validate.checks.engine.conditions import Condition, Failures, failures, rules_of
from nexus_validate.checks.engine.findings import grouped
from nexus_validate.checks.engine.waivers import Waiving
from nexus_validate.checks.rules import cge_calibration as facts_of
from nexus_validate.model.accounts import give_kinds
from nexus_validate.model.advice import option, spelt
from nexus_validate.model.cells import cell_names
from nexus_validate.model.errors import listing
from nexus_validate.model.findings import Finding, Severity
from nexus_validate.model.rule import Rule
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import amount
from nexus_validate.standards.inference.needs import doubtful_accounts

# The cures that `prepare` applies for a rule when none is named.
CURES: dict[str, tuple[str, ...]] = {}


def _rule(name: str, severity: Severity, meaning: str, why: str, mend: str, *cures: str) -> Rule:
    CURES[name] = cures
    return Rule(name=name, severity=severity, meaning=meaning, why=why, mend=mend)


def _prepare(*cures: str) -> str:
    named = option("--cure", list(cures))
    return spelt(command=f"prepare {named}", python=f"prepare(sam, {named})")


def _condition(
    rule: Rule,
    fails: Callable[[pd.DataFrame], pd.Series[bool]],
    describe: Callable[[Any], str],
    plural: str,
    advice: Callable[[], str] | None = None,
) -> Condition:
    def summarise(cases: pd.DataFrame) -> str:
        named = cell_names(cases) if "column" in cases else listing(cases["row"].unique())
        return f"{len(cases):,} {plural}: {named}."

    def advise(_: Any) -> str:
        return advice() if advice else f"Cure: {_prepare(*CURES[rule.name])}."

    return Condition(rule=rule, fails=fails, describe=describe, summarise=summarise, advise=advise)


def _excess(case: Any) -> str:
    net = " net of export taxes" if case.export_taxes else ""
    return (
        f"{case.account} exports {amount(case.net_exports)}{net}, which is "
        f"{amount(-case.domestic)} more than its marketed output of {amount(case.output)}."
    )


def _levy(case: Any) -> str:
    return f"{case.account} pays {case.name} of {amount(case.value)}, but has no {case.base_name}."


def _payment(case: Any) -> str:
    return f"{case.payer} pays {case.account} {amount(case.value)}."


TRADE = (
    _condition(
        _rule(
            "exports-above-output",
            "error",
            "A commodity's exports, net of export taxes, exceed its marketed output.",
            "The model divides output between exports and domestic sales, which would be negative.",
            "`prepare` takes the margins out of its exports (`export-costs`), and nets what excess "
            "is left against imports (`re-exports`).",
            "export-costs",
            "re-exports",
        ),
        lambda facts: facts["domestic"] < 0,
        _excess,
        "commodities export more than their marketed output",
    ),
    _condition(
        _rule(
            "no-domestic-sales",
            "warning",
            "All of a commodity's marketed output is exported.",
            "The model allows that, but the producer's price is then the world price, so a small "
            "shock can move its output a long way, and it can never sell at home.",
            "If it is also imported, `prepare --cure domestic-sales` sells some of the output at "
            "home in place of imports. That cuts trade, so it is applied only by name. Otherwise "
            "merge it with another commodity, or accept it.",
        ),
        lambda facts: (facts["domestic"] == 0) & (facts["output"] > 0),
        lambda case: f"{case.account} exports all of its marketed output of {amount(case.output)}.",
        "commodities export all of their marketed output",
        lambda: f"Cure, if it is also imported: {_prepare('domestic-sales')}.",
    ),
)

LEVIES = (
    _condition(
        _rule(
            "tax-without-base",
            "error",
            "A commodity pays tariffs with no imports, export taxes with no exports, or sales "
            "taxes with no supply to the home market.",
            "The model's tax rate is the tax over its base, so the revenue cannot be reproduced.",
            "`prepare` moves the tax to a base that the commodity has (`tax-bases`). One with no "
            "supply at all is merged into trade services (`unsupplied`).",
            "unsupplied",
            "tax-bases",
        ),
        lambda facts: (facts["name"] != "margins") & (facts["value"] != 0) & (facts["base"] == 0),
        _levy,
        "taxes have no base",
    ),
    _condition(
        _rule(
            "margin-without-base",
            "error",
            "A commodity pays trade and transport margins, but has no supply to the home market.",
            "The model's margin is a quantity for each unit supplied, and there is no unit.",
            "If it is all exported, `prepare` makes the margins an export of trade services "
            "(`export-costs`). With no supply at all, it is merged into them (`unsupplied`).",
            "unsupplied",
            "export-costs",
        ),
        lambda facts: (facts["name"] == "margins") & (facts["value"] != 0) & (facts["base"] == 0),
        _levy,
        "margins have no base",
    ),
)

ACCOUNTS = (
    _condition(
        _rule(
            "never-pays",
            "error",
            "An activity, commodity, factor, household or enterprise receives, but pays no other "
            "account.",
            "It has no costs or spending from which to calibrate its behaviour.",
            "If its payments were rounded to 0, `prepare` balances its receipts away and drops it "
            "(`empty-accounts`). Otherwise enter the payments.",
            "empty-accounts",
        ),
        lambda facts: facts["receives"] & ~facts["pays"],
        lambda case: f"{case.account} receives {amount(case.value)}, but never pays.",
        "accounts receive, but never pay",
    ),
    _condition(
        _rule(
            "idle-account",
            "warning",
            "An activity, commodity, factor, household or enterprise has no flow with any other.",
            "Its shares are 0 over 0, which only some implementations guard against.",
            "`prepare` drops it (`empty-accounts`).",
            "empty-accounts",
        ),
        lambda facts: ~facts["receives"] & ~facts["pays"],
        lambda case: f"{case.account} has no flows from which to calibrate it.",
        "accounts have no flows from which to calibrate them",
    ),
)

EXPECTED = _condition(
    _rule(
        "model-account-absent",
        "warning",
        "The SAM lacks its standard's account for margins, direct taxes, tariffs, sales taxes or "
        "stock changes.",
        "Model code reads these accounts by name, even where they are empty.",
        "`prepare` adds it, empty (`model-accounts`).",
        "model-accounts",
    ),
    lambda facts: facts["value"] == 0,
    lambda case: f"There is no account {case.row} ({case.label}), which a model expects.",
    "accounts that a model expects are absent",
)

BOOKKEEPING = _condition(
    _rule(
        "bookkeeping-account",
        "warning",
        "An account is for a transaction, or is the adjustment `c-cif-fob` or `c-travel`.",
        "In the model, institutions pay each other directly, and every commodity has a price.",
        "`prepare` turns its flows into transfers between institutions (`direct-flows`).",
        "direct-flows",
    ),
    lambda facts: facts["value"] == 0,
    lambda case: f"The model has no account like {case.row}.",
    "accounts have no counterpart in the model",
)

CELLS = (
    _condition(
        _rule(
            "outside-the-model",
            "warning",
            "Under a standard with no entries, an activity or a commodity has a flow that the "
            "model lacks, such as exports straight from an activity.",
            "The model would leave the flow out, and so would not reproduce the SAM.",
            "Pass it through a commodity or a factor with `patch`, or merge the accounts.",
        ),
        lambda facts: facts["outside"],
        _payment,
        "flows of activities and commodities have no place in the model",
        lambda: "IFPRI's standard model has no such flow, and no cure moves it.",
    ),
    _condition(
        _rule(
            "negative-factor-payment",
            "error",
            "An activity pays a factor a negative amount.",
            "A production function cannot use a negative quantity of a factor.",
            "`prepare` sets it against the activity's other factors (`negative-factors`).",
            "negative-factors",
        ),
        lambda facts: facts["negative_payment"],
        _payment,
        "payments to factors are negative",
    ),
    _condition(
        _rule(
            "negative-factor-income",
            "warning",
            "A factor pays a household or an enterprise a negative amount.",
            "The owner's share of the factor's income is negative, or is a share of a loss.",
            "If the factor pays abroad more than it earns, `prepare` has the owner pay the "
            "difference (`negative-factors`).",
            "negative-factors",
        ),
        lambda facts: facts["negative_income"],
        _payment,
        "incomes from factors are negative",
    ),
    _condition(
        _rule(
            "enterprise-consumption",
            "error",
            "An enterprise buys commodities.",
            "In the model, enterprises only pay taxes, save and make transfers, so this demand "
            "would be lost.",
            "`prepare` moves the purchases to households, with the transfers that pay for them "
            "(`enterprise-consumption`).",
            "enterprise-consumption",
        ),
        lambda facts: facts["enterprise"],
        _payment,
        "purchases of commodities are made by enterprises",
    ),
    _condition(
        _rule(
            "diagonal-cell",
            "warning",
            "An account pays itself.",
            "The payment swells the account's total, and so shrinks every rate calibrated on it.",
            "`prepare` drops it (`diagonal`).",
            "diagonal",
        ),
        lambda facts: facts["diagonal"],
        lambda case: f"{case.account} pays itself {amount(case.value)}.",
        "accounts pay themselves",
    ),
    _condition(
        _rule(
            "tiny-cell",
            "warning",
            "A cell is less than a millionth of both its row and its column.",
            "It gives a share parameter and a variable near zero, which solvers scale badly.",
            "`prepare` drops it and balances again (`tiny-cells`).",
            "tiny-cells",
        ),
        lambda facts: facts["tiny"],
        _payment,
        "cells are too small to calibrate",
    ),
)

PRECISION = _condition(
    _rule(
        "imprecise-rate",
        "note",
        "Rounding leaves a tax rate, margin rate or trade share in doubt by more than half a "
        "percentage point and a tenth of itself.",
        "The model takes the rate as it reads. A tariff that was rounded to 0 cannot be cut.",
        "Nothing brings the digits back: ask for the unrounded table. `rates` gives each range.",
    ),
    lambda facts: ~facts["trusted"],
    lambda case: f"{doubt(case._replace(value=case.reads))}.",
    "rates are left in doubt by rounding, in these accounts",
    lambda: "`rates` gives the ranges.",
)

UNCHECKED = _rule(
    "model-needs-kinds",
    "warning",
    "The kind of some account is not known, so most of a model's rules could not run.",
    "They ask about activities, commodities, factors and taxes.",
    "Run `kinds IN -o FILE`, correct the draft that it writes, and give `--kinds FILE`.",
)
_NEED_KINDS = rules_of(*TRADE, *LEVIES, EXPECTED, BOOKKEEPING, *CELLS[:4], PRECISION)
_ALL = (*TRADE, *LEVIES, *ACCOUNTS, EXPECTED, BOOKKEEPING, *CELLS, PRECISION)
RULES = (*rules_of(*_ALL), UNCHECKED)


def cge_findings(sam: SAM, waiving: Waiving) -> tuple[list[Finding], dict[str, str]]:
    """Return the findings, and the reason for each rule that could not run."""
    if sam.metadata.kind != "sam" or not sam.values.any():
        return [], {rule.name: "a CGE model needs a SAM with flows" for rule in RULES}
    found = failures(facts_of.account_facts(sam), ACCOUNTS)
    if not has_macro(sam):
        found += failures(facts_of.cell_facts(sam), CELLS[4:])
        unknown = doubtful_accounts(sam) or sam.codes[sam.accounts["kind"] == "other"]
        said = f"Most rules for a CGE model could not run: no kind is known for {listing(unknown)}."
        skipped = {rule.name: "some accounts have no kinds" for rule in _NEED_KINDS}
        return [
            UNCHECKED.finding(said, advice=give_kinds()),
            *_worded(sam, found, waiving),
        ], skipped
    commodities = facts_of.commodity_facts(sam)
    lacking = facts_of.lacking_accounts(sam).rename(columns={"code": "row"})
    books = pd.DataFrame({"row": facts_of.bookkeeping_accounts(sam)}, dtype="str")
    ranges = rates(sam).rename(columns={"value": "reads", "amount": "value"})
    found += [
        *failures(commodities.assign(value=commodities["exports"]), TRADE),
        *failures(facts_of.levy_facts(commodities), LEVIES),
        *failures(lacking.assign(value=0.0, line=0, place=0), [EXPECTED]),
        *failures(books.assign(value=0.0, line=0, place=0), [BOOKKEEPING]),
        *failures(facts_of.cell_facts(sam), CELLS),
        *failures(ranges.assign(row=ranges["code"]), [PRECISION]),
    ]
    return _worded(sam, found, waiving), {}


def _worded(sam: SAM, found: list[Failures], waiving: Waiving) -> list[Finding]:
    return [finding for part in found for finding in grouped(sam, part, waiving)]
