"""Every rule by its stable name, gathered from the modules that declare them."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache
from importlib import import_module

from nexus_validate.model.errors import InputError, did_you_mean
from nexus_validate.model.rule import Rule

# The sections of the reference page, and the modules beside this one whose `RULES` fill them.
SECTIONS = {
    "Reading the file": ("rules.reading",),
    "Accounts": ("rules.accounts",),
    "Entries and signs": ("rules.entries_and_signs",),
    "Balance": ("rules.balance", "rules.stated_precision", "diagnosis.suspects"),
    "Economic sense": ("rules.economics", "rules.tax_and_margin_rates", "rules.control_totals"),
    "A CGE model, with `--for cge`": ("rules.cge",),
    "Packages and lineage": (
        "rules.package",
        "rules.lineage",
        "rules.traced_share",
        "rules.satellites",
        "engine.waivers",
    ),
    "Input-output tables": ("rules.input_output",),
    "Annual series": ("rules.series",),
}


@cache
def rules_by_section() -> Mapping[str, tuple[Rule, ...]]:
    """Return the rules under their headings."""
    return {
        title: tuple(
            rule for name in names for rule in import_module(f"{__package__}.{name}").RULES
        )
        for title, names in SECTIONS.items()
    }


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
