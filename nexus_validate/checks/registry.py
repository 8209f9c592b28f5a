"""Every rule by its stable name, gathered from the modules that declare them."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache

from nexus_validate.checks.diagnosis import suspects
from nexus_validate.checks.rules import (
    accounts,
    balance,
    cge,
    control_totals,
    economics,
    entries_and_signs,
    input_output,
    lineage,
    package,
    reading,
    satellites,
    series,
    stated_precision,
    submitted,
    tax_and_margin_rates,
    traced_share,
    unused_waivers,
)
from nexus_validate.formats.formulas import rules as formulas
from nexus_validate.model.errors import InputError, did_you_mean
from nexus_validate.model.rule import Rule

# The sections of the reference page.
_SECTIONS: Mapping[str, tuple[Rule, ...]] = {
    "Reading the file": reading.RULES,
    "A workbook's formulas": formulas.RULES,
    "Accounts": accounts.RULES,
    "Entries and signs": entries_and_signs.RULES,
    "Balance": (*balance.RULES, *stated_precision.RULES, *suspects.RULES),
    "Economic sense": (*economics.RULES, *tax_and_margin_rates.RULES, *control_totals.RULES),
    "A CGE model, with `--for cge`": cge.RULES,
    "Packages and lineage": (
        *package.RULES,
        *lineage.RULES,
        *traced_share.RULES,
        *satellites.RULES,
        *unused_waivers.RULES,
        *submitted.RULES,
    ),
    "Input-output tables": input_output.RULES,
    "Annual series": series.RULES,
}


def rules_by_section() -> Mapping[str, tuple[Rule, ...]]:
    """Return the rules under their headings."""
    return _SECTIONS


@cache
def all_rules() -> Mapping[str, Rule]:
    """Return the rules by name."""
    return {rule.name: rule for rules in rules_by_section().values() for rule in rules}


def rule_named(name: str) -> Rule:
    """Return a rule, or say which names are close."""
    if name not in all_rules():
        hint = did_you_mean(name, all_rules()) or " `nexus-validate rules` lists them."
        raise InputError(f"No rule is called '{name}'.{hint}")
    return all_rules()[name]
