"""A check's report as tables, for a notebook."""

from __future__ import annotations

import pandas as pd

from nexus_validate.model.errors import listing
from nexus_validate.model.findings import Finding, Report, Verdicts
from nexus_validate.model.showing import html_block, html_text
from nexus_validate.reports.document import Document, Table
from nexus_validate.reports.html import document_html
from nexus_validate.reports.verdicts import wording

_MOST_MEMBERS = 5


def verdicts_html(verdicts: Verdicts, *, full: bool = False) -> str:
    """Return each table's verdict and findings, and what was skipped."""
    parts = [document_html(_document(report, full)) for report in verdicts.reports]
    for why, paths in wording.by_reason(verdicts.skipped.items()):
        parts.append(html_text(f"Skipped {listing(paths)}: {why}."))
    if len(verdicts.reports) > 1 or verdicts.skipped:
        parts.append(html_text(f"{wording.closing(verdicts)}."))
    return html_block(parts)


def _document(report: Report, full: bool) -> Document:
    lines = [line for finding in report.findings for line in _lines(finding, full)]
    findings = pd.DataFrame(lines, columns=["severity", "rule", "place", "message"])
    name = report.path or "The table"
    return Document(
        title=f"{name}: {wording.outcome(report)} ({wording.tally(report.findings)})",
        summary=tuple(wording.circumstances(report, full=full)),
        tables=(Table("findings", "Findings", findings),),
    )


def _lines(finding: Finding, full: bool) -> list[tuple[str, str, str, str]]:
    below = wording.member_lines(finding, None if full else _MOST_MEMBERS)
    if finding.waived is not None:
        below = [f"Waived: {finding.waived}"]
    head = (finding.standing, finding.rule, wording.place(finding) or "", finding.message)
    return [head, *(("", "", "", line) for line in below)]
