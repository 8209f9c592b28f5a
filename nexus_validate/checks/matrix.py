"""Every rule for a square SAM, run in order, with the search for the cell at fault."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from nexus_validate.checks import balance, bounds, economics, flows, plausibility, structure
from nexus_validate.checks.conditions import Condition, Failures, failures, rules_of
from nexus_validate.checks.diagnosis.search import investigate
from nexus_validate.checks.diagnosis.suspects import SUSPECT_CELL, Diagnosis
from nexus_validate.checks.folding import folded
from nexus_validate.checks.grouping import grouped
from nexus_validate.checks.partners import Partners
from nexus_validate.checks.settings import Settings
from nexus_validate.checks.waivers import Waiving
from nexus_validate.model.findings import Finding
from nexus_validate.model.sam import SAM
from nexus_validate.standards.standard import Standard

SUSPECT = SUSPECT_CELL.name
_NEED_KINDS = rules_of(*economics.EXPECTED, *plausibility.RATES)


@dataclass(frozen=True, eq=False)
class MatrixFindings:
    """The findings, the reason for each rule that could not run, and any suspects."""

    findings: list[Finding]
    skipped: dict[str, str]
    diagnosis: Diagnosis | None = None


def matrix_findings(
    sam: SAM, standard: Standard, settings: Settings, waiving: Waiving, previous: SAM | None
) -> MatrixFindings:
    """Check the accounts, the flows, the balance and the economics of a SAM."""
    if empty := structure.emptiness(sam):
        return MatrixFindings(empty, {})
    skipped = _skipped(sam, standard)
    gaps = balance.gap_facts(sam, settings.tolerance)
    accounts = structure.account_facts(sam, standard)
    # The gap of an account that lacks a side says nothing more than that it lacks one.
    lopsided = (accounts["in_rows"] != accounts["in_columns"]) & accounts["has_flows"]
    claimed = failures(bounds.claim_facts(sam, gaps[~lopsided]), bounds.CLAIMS)
    found = [
        *failures(structure.required_facts(sam, standard), structure.REQUIRED),
        *failures(gaps[~lopsided], balance.BALANCE),
        *claimed,
        *failures(balance.total_facts(sam, settings.tolerance), balance.TOTALS),
        *_beyond_balance(sam, standard),
    ]
    found = [f for f in found if not settings.is_off(f.condition.rule.name)]
    doubted = any(f.condition in bounds.CLAIMS for f in found)
    findings, diagnosis = [] if doubted else balance.tolerated(gaps), None
    if lopsided.any():
        skipped[SUSPECT] = "the rows and columns must pair up first"
    elif not any(map(settings.is_off, (SUSPECT, balance.BALANCE[0].rule.name))):
        noise = np.maximum(gaps["rounding"].to_numpy(), gaps["allowed"].to_numpy())
        diagnosis = investigate(sam, tolerance=noise, previous=previous)
        if diagnosis.mended is not None:
            lasting = _beyond_balance(diagnosis.mended, standard)
            suspects, found = folded(sam, diagnosis.suspects, found, lasting, waiving)
            diagnosis = replace(diagnosis, suspects=tuple(suspects))
        findings += diagnosis.findings
    findings += [finding for part in found for finding in grouped(sam, part, waiving)]
    return MatrixFindings(findings, skipped, diagnosis)


def _beyond_balance(sam: SAM, standard: Standard) -> list[Failures]:
    accounts = structure.account_facts(sam, standard)
    paired = accounts.index[accounts["in_rows"] == accounts["in_columns"]]
    found = failures(accounts, structure.STRUCTURE)
    if standard.entries:
        found += failures(flows.flow_facts(sam, standard), flows.FLOWS)
    of_accounts: list[tuple[pd.DataFrame, tuple[Condition, ...]]] = [
        (economics.link_facts(sam), economics.LINKS)
    ]
    if (sam.accounts["kind"] != "other").any():
        partners = Partners(sam)
        found += failures(economics.sector_facts(sam, standard), economics.SECTORS)
        of_accounts += [
            (economics.expectation_facts(sam, partners), economics.EXPECTED),
            (plausibility.rate_facts(sam, partners), plausibility.RATES),
        ]
    for facts, conditions in of_accounts:
        found += failures(facts[facts["row"].isin(paired)], conditions)
    return found


def _skipped(sam: SAM, standard: Standard) -> dict[str, str]:
    kindless = (sam.accounts["kind"] == "other").all()
    sectorless = not any(account.sector for account in standard.accounts)
    reasons = [
        (not standard.entries, flows.RULES, f"the standard {standard.name} has no entries"),
        (sectorless, rules_of(*economics.SECTORS), f"the standard {standard.name} has no sectors"),
        (kindless, (*_NEED_KINDS, *rules_of(*economics.SECTORS)), "the accounts have no kinds"),
        (sam.lineage.origin.totals.empty, rules_of(*balance.TOTALS), "no totals are printed"),
    ]
    return {rule.name: why for applies, rules, why in reasons if applies for rule in rules}
