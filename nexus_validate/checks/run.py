"""Checks one table of any kind, and judges the findings by the settings and the waivers."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from nexus_validate.aggregates.macro import has_macro
from nexus_validate.checks.diagnosis.suspects import Diagnosis
from nexus_validate.checks.engine.conditions import failures
from nexus_validate.checks.engine.findings import grouped
from nexus_validate.checks.engine.waivers import Waiving
from nexus_validate.checks.registry import all_rules, rule_named
from nexus_validate.checks.rules import traced_share
from nexus_validate.checks.rules.control_totals import DIFFERS, control_findings, read_controls
from nexus_validate.checks.rules.formulas import formula_findings
from nexus_validate.checks.rules.satellites import satellite_findings
from nexus_validate.checks.rules.unused_waivers import unused_waiver
from nexus_validate.checks.run_sam import SUSPECT, MatrixFindings, matrix_findings
from nexus_validate.checks.settings import CheckSettings
from nexus_validate.model.attribution import coverage, provenance
from nexus_validate.model.errors import listing
from nexus_validate.model.findings import Finding, Report, Severity, Waiver
from nexus_validate.model.sam import SAM
from nexus_validate.standards.detection import standard_of, with_standard
from nexus_validate.standards.inference.record import without_inferred_kinds

TURNED_OFF = "turned off in the settings"
_ORDER = ("error", "warning", "note", "waived")


@dataclass(frozen=True, eq=False)
class Examination:
    """A report, with the table that it is about, the waivers that were used and any suspects.

    `encoding` is the one that was given for the table's file.
    """

    report: Report
    sam: SAM | None = None
    used: frozenset[Waiver] = frozenset()
    diagnosis: Diagnosis | None = None
    encoding: str | None = None


def check_sam(sam: SAM, *, settings: CheckSettings | None = None, packaged: bool = False) -> Report:
    """Check a table. If it is `packaged`, every cell is also expected to have a source."""
    return examine(sam, settings or CheckSettings(), packaged=packaged).report


def examine(
    sam: SAM,
    settings: CheckSettings,
    *,
    packaged: bool = False,
    previous: SAM | None = None,
    earlier: Iterable[Finding] = (),
) -> Examination:
    """Check a table. `earlier` holds what was found in its package before it was read."""
    basis = "chosen" if settings.standard else "stated" if sam.metadata.standard else "detected"
    sam = with_standard(sam, settings.standard)
    has_cells = sam.metadata.kind in ("sam", "io")
    waivers = (*sam.waivers, *settings.waivers)
    waiving = Waiving(sam, [waiver for waiver in waivers if _may_waive(waiver.rule)])

    # A guess of ours must never fail a user's table.
    stated = without_inferred_kinds(sam)
    own = _of_its_kind(stated, settings, waiving, previous)
    skipped = dict(own.skipped)
    findings = [*earlier, *own.findings, *sam.lineage.origin.findings]
    findings += _against_controls(stated, settings, skipped)
    findings += satellite_findings(sam)
    if not packaged:
        audited, not_run = formula_findings(sam)
        findings, skipped = findings + audited, skipped | not_run
    if settings.purpose:
        from nexus_validate.checks.rules.cge import cge_findings

        for_model, not_run = cge_findings(sam, waiving)
        if stated is not sam:
            for_model = [
                replace(f, severity="warning") if f.severity == "error" else f for f in for_model
            ]
        findings, skipped = findings + for_model, skipped | not_run
    if packaged or len(sam.lineage.steps) > 1:
        from nexus_validate.checks.rules.lineage import lineage_findings

        findings += lineage_findings(sam)
    shares = {}
    if has_cells and (packaged or settings.least_level):
        traced = provenance(sam)
        shares = coverage(sam, traced)
        found = failures(
            traced_share.level_facts(sam, traced, settings.least_level), traced_share.TRACING
        )
        findings += [finding for part in found for finding in grouped(sam, part, waiving)]
    findings = [waiving.applied(finding) for finding in findings]
    waiving.used.update(filter(settings.is_idle, waivers))
    findings += [unused_waiver(w, rule_named, sam) for w in sam.waivers if w not in waiving.used]

    off = {rule: TURNED_OFF for rule in settings.severities if settings.is_off(rule)}
    report = Report(
        path=sam.lineage.origin.file,
        sheet=sam.lineage.origin.sheet,
        kind=sam.metadata.kind,
        synthetic=sam.metadata.synthetic,
        standard=standard_of(sam).name if has_cells else None,
        standard_from=basis if has_cells else None,
        tolerance=str(settings.tolerance) if settings.tolerance else None,
        accounts=len(sam.codes),
        cells=int(np.count_nonzero(sam.values)),
        grand_total=float(sam.values.sum()),
        findings=judged(findings, settings),
        skipped=skipped | off,
        coverage=shares,
    )
    return Examination(report, sam, frozenset(waiving.used), own.diagnosis)


def _may_waive(name: str) -> bool:
    return name not in all_rules() or all_rules()[name].waivable


def _of_its_kind(
    sam: SAM, settings: CheckSettings, waiving: Waiving, previous: SAM | None
) -> MatrixFindings:
    if sam.metadata.kind == "sam":
        return matrix_findings(sam, standard_of(sam), settings, waiving, previous)
    if sam.metadata.kind == "io":
        from nexus_validate.checks.rules.input_output import io_findings, io_skipped

        findings = io_findings(sam, tolerance=settings.tolerance, waiving=waiving)
        return MatrixFindings(findings, io_skipped(sam))
    if sam.metadata.kind == "series":
        from nexus_validate.checks.rules.series import series_findings

        return MatrixFindings(series_findings(sam), {})
    return MatrixFindings([], {})


def _against_controls(sam: SAM, settings: CheckSettings, skipped: dict[str, str]) -> list[Finding]:
    if settings.controls is None:
        return []
    controls = read_controls(settings.controls)
    if not has_macro(sam):
        skipped[DIFFERS.name] = "macro aggregates need a SAM whose accounts all have kinds"
        return []
    findings, untold = control_findings(sam, controls)
    if untold:
        skipped[DIFFERS.name] = f"the accounts are too coarse to tell {listing(untold)}"
    return findings


def judged(findings: Iterable[Finding], settings: CheckSettings) -> tuple[Finding, ...]:
    """Give findings the severities that the settings ask for, and put the gravest first."""
    result: list[Finding] = []
    leader = None
    for found in findings:
        if settings.is_off(found.rule):
            continue
        finding = _graded(found, settings)
        if finding.rule == SUSPECT:
            # A suspect is as grave as what it explains, and so is a cell that ties with it. Its own
            # setting can only add to that, or else naming the cell would let the gaps through.
            leader = min((m.severity for m in finding.members), key=_ORDER.index, default=leader)
            grades = [leader or finding.severity]
            grades += [finding.severity] * (SUSPECT in settings.severities)
            finding = replace(finding, severity=min(grades, key=_ORDER.index))
        result.append(finding)
    return tuple(sorted(result, key=lambda f: (_ORDER.index(f.standing), f.rule != SUSPECT)))


def _graded(finding: Finding, settings: CheckSettings) -> Finding:
    severity = cast(Severity, settings.severities.get(finding.rule, finding.severity))
    return replace(
        finding,
        severity="error" if settings.strict and severity == "warning" else severity,
        members=tuple(_graded(member, settings) for member in finding.members),
    )
