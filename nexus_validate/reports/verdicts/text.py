"""A check's report for a terminal or a log."""

from __future__ import annotations

from nexus_validate.model.errors import listing
from nexus_validate.model.findings import Finding, Report, Verdicts
from nexus_validate.model.wording import one_line
from nexus_validate.reports.text import paragraph
from nexus_validate.reports.verdicts import wording

_MOST_MEMBERS = 5


def verdicts_text(verdicts: Verdicts, *, full: bool = False) -> str:
    """Return each table's report, what was skipped, and a count of the verdicts."""
    parts = [_report(report, None if full else _MOST_MEMBERS) for report in verdicts.reports]
    skipped = (
        paragraph(f"Skipped {listing(paths, len(paths) if full else 8)}: {reason}.", hanging="  ")
        for reason, paths in wording.by_reason(verdicts.skipped.items())
    )
    parts.append("\n".join(skipped))
    if len(verdicts.reports) > 1 or verdicts.skipped:
        parts.append(f"{wording.closing(verdicts)}.")
    return "\n\n".join(part for part in parts if part)


def _report(report: Report, most: int | None) -> str:
    name = one_line(report.path or "The table")
    said = wording.circumstances(report, full=most is None)
    head = [name, *(paragraph(line, "  ", "    ") for line in said)]
    findings = [_finding(name, finding, most) for finding in report.findings]
    verdict = f"{name}: {wording.outcome(report)} ({wording.tally(report.findings)})"
    if not findings:
        return "\n".join([*head, verdict])
    return "\n\n".join(["\n".join(head), *findings, verdict][len(head) == 1 :])


def _finding(name: str, finding: Finding, most: int | None) -> str:
    title = [name, wording.place(finding), finding.standing, finding.rule]
    lines = [one_line("  ".join(filter(None, title))), paragraph(finding.message, "  ")]
    if finding.waived is not None:
        lines.append(paragraph(f"Waived: {finding.waived}", "  "))
    # A waived group has been looked at already.
    if finding.waived is None or most is None:
        members = wording.member_lines(finding, most)
        lines.extend(paragraph(line, "    ", "      ") for line in members)
    return "\n".join(lines)
