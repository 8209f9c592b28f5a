"""A check's report as a Markdown summary for a pull request."""

from __future__ import annotations

import pandas as pd

from nexus_validate.model.errors import listing
from nexus_validate.model.findings import Finding, Report, Verdicts
from nexus_validate.reports.document import Table
from nexus_validate.reports.markdown import markdown_text, table_markdown
from nexus_validate.reports.verdicts import wording

# A comment on GitHub holds 65,536 characters, so the summary keeps to the first findings.
_MOST_FINDINGS, _MOST_MEMBERS = 25, 5


def verdicts_markdown(verdicts: Verdicts, *, full: bool = False) -> str:
    """Return the verdicts, and under them each table's findings."""
    parts = [f"## nexus-validate: {wording.closing(verdicts)}"]
    if len(verdicts.reports) > 1:
        lines = [(r.path, wording.outcome(r), wording.tally(r.findings)) for r in verdicts.reports]
        frame = pd.DataFrame(lines, columns=["Table", "Verdict", "Findings"])
        parts.append(table_markdown(Table("verdicts", "", frame)))
    # What failed comes first.
    for report in sorted(verdicts.reports, key=lambda report: report.ok):
        parts += _report(report, full)
    if verdicts.skipped:
        groups = wording.by_reason(verdicts.skipped.items())
        items = (f"- {markdown_text(f'{listing(paths)}: {why}.')}" for why, paths in groups)
        parts += ["### Skipped", "\n".join(items)]
    return "\n\n".join(part for part in parts if part)


def _report(report: Report, full: bool) -> list[str]:
    shown = [
        finding
        for number, finding in enumerate(report.findings)
        if full or number < _MOST_FINDINGS or finding.waived is not None
    ]
    rest = len(report.findings) - len(shown)
    return [
        f"### {markdown_text(report.path or 'The table')}: {wording.outcome(report)}",
        *map(markdown_text, wording.circumstances(report, full=full)),
        "\n".join(_finding(finding, None if full else _MOST_MEMBERS) for finding in shown),
        f"And {rest:,} more." if rest else "",
    ]


def _finding(finding: Finding, most: int | None) -> str:
    spot = wording.place(finding)
    title = markdown_text(f"{finding.rule} at {spot}" if spot else finding.rule)
    below = wording.member_lines(finding, most)
    if finding.waived is not None:
        below = [f"Waived: {finding.waived}"]
    head = f"- **{finding.standing}** {title}: {markdown_text(finding.message)}"
    return "\n".join([head, *(f"    - {markdown_text(line)}" for line in below)])
