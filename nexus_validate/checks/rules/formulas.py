"""Audits the formulas of the workbook that a table was read from."""

from __future__ import annotations

from nexus_validate.formats.formulas.rules import STALE_FORMULA
from nexus_validate.model.findings import Finding
from nexus_validate.model.sam import SAM


def formula_findings(sam: SAM) -> tuple[list[Finding], dict[str, str]]:
    """Return the findings, and the reason if a rule could not run whole.

    A table that was changed since it was read, or whose formulas were followed, is not audited.
    """
    origin, steps = sam.lineage.origin, sam.lineage.steps
    if not (origin.content and origin.sheet) or len(steps) != 1 or "formulas" in steps[0].details:
        return [], {}
    from nexus_validate.formats.formulas.book import Book, has_formulas

    if not has_formulas(origin.content, origin.sheet):
        return [], {}
    from nexus_validate.formats.formulas.audit import audit
    from nexus_validate.formats.formulas.evaluate import Evaluator

    findings, left_out = audit(sam, Evaluator(Book(origin.content, origin.file or "")))
    return findings, {STALE_FORMULA.name: left_out} if left_out else {}
