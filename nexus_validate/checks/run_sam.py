"""Every rule for a square SAM, run in order, with the search for the cell at fault."""

from __future__ import annotations

from dataclasses import dataclass, replace

from nexus_validate.checks.diagnosis.diagnose import investigate
from nexus_validate.checks.diagnosis.explained_findings import folded
from nexus_validate.checks.diagnosis.suspects import SUSPECT_CELL, Diagnosis
from nexus_validate.checks.engine.conditions import rules_of
from nexus_validate.checks.engine.findings import grouped
from nexus_validate.checks.engine.waivers import Waiving
from nexus_validate.checks.questions import BEYOND_BALANCE, Subject, answers
from nexus_validate.checks.rules import accounts as structure
from nexus_validate.checks.rules import (
    balance,
    economics,
    entries_and_signs,
    stated_precision,
    tax_and_margin_rates,
)
from nexus_validate.checks.settings import CheckSettings
from nexus_validate.model.findings import Finding
from nexus_validate.model.sam import SAM
from nexus_validate.standards.standard import Standard

SUSPECT = SUSPECT_CELL.name
_NEED_KINDS = rules_of(*economics.EXPECTED, *tax_and_margin_rates.RATES)
# The rules that need entries, sectors, kinds or printed totals, which a sound table may lack.
MAY_NOT_APPLY = frozenset(
    rule.name
    for rule in (
        *entries_and_signs.RULES,
        *_NEED_KINDS,
        *rules_of(*economics.SECTORS, *balance.TOTALS),
    )
)


@dataclass(frozen=True, eq=False)
class MatrixFindings:
    """The findings, the reason for each rule that could not run, and any suspects."""

    findings: list[Finding]
    skipped: dict[str, str]
    diagnosis: Diagnosis | None = None


def matrix_findings(
    sam: SAM, standard: Standard, settings: CheckSettings, waiving: Waiving, previous: SAM | None
) -> MatrixFindings:
    """Check the accounts, the flows, the balance and the economics of a SAM."""
    if empty := structure.emptiness(sam):
        return MatrixFindings(empty, {})
    skipped = _skipped(sam, standard)
    subject = Subject(sam, standard, settings.tolerance)
    gaps = subject.gaps
    found = answers(subject)
    found = [f for f in found if not settings.is_off(f.condition.rule.name)]
    doubted = any(f.condition in stated_precision.CLAIMS for f in found)
    findings, diagnosis = [] if doubted else balance.tolerated(gaps), None
    if subject.lopsided.any():
        skipped[SUSPECT] = "the rows and columns must pair up first"
    elif not any(map(settings.is_off, (SUSPECT, balance.BALANCE[0].rule.name))):
        chosen = gaps["allowed"].to_numpy() if settings.tolerance else None
        diagnosis = investigate(sam, tolerance=chosen, previous=previous)
        if diagnosis.mended is not None:
            lasting = answers(Subject(diagnosis.mended, standard), BEYOND_BALANCE)
            suspects, found = folded(sam, diagnosis.suspects, found, lasting, waiving)
            diagnosis = replace(diagnosis, suspects=tuple(suspects))
        findings += diagnosis.findings
    findings += [finding for part in found for finding in grouped(sam, part, waiving)]
    return MatrixFindings(findings, skipped, diagnosis)


def _skipped(sam: SAM, standard: Standard) -> dict[str, str]:
    kindless = (sam.accounts["kind"] == "other").all()
    sectorless = not any(account.sector for account in standard.accounts)
    reasons = [
        (
            not standard.entries,
            entries_and_signs.RULES,
            f"the standard {standard.name} has no entries",
        ),
        (sectorless, rules_of(*economics.SECTORS), f"the standard {standard.name} has no sectors"),
        (kindless, (*_NEED_KINDS, *rules_of(*economics.SECTORS)), "the accounts have no kinds"),
        (sam.lineage.origin.totals.empty, rules_of(*balance.TOTALS), "no totals are printed"),
    ]
    return {rule.name: why for applies, rules, why in reasons if applies for rule in rules}
