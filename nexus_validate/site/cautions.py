"""What a reader should know before using a cell.

A caution is a finding that names the cell, or a rate that rounding leaves in doubt. It is shown in
both its accounts' tables and on its own page, and marked wherever else the cell is listed.
"""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from nexus_validate.aggregates.rates import rate_cautions
from nexus_validate.model.findings import Report
from nexus_validate.model.sam import SAM


def cell_cautions(sam: SAM, report: Report) -> dict[int, list[str]]:
    """Return the cautions on each cell that has any, by its position in `sam.table`."""
    found = [*_findings(report), *rate_cautions(sam)]
    cautions = pd.DataFrame(found, columns=["row", "column", "text"]).drop_duplicates()
    by_cell: dict[int, list[str]] = {}
    for at, text in zip(sam.locate(cautions).tolist(), cautions["text"], strict=True):
        if at >= 0:
            by_cell.setdefault(at, []).append(text)
    return by_cell


def _findings(report: Report) -> Iterator[tuple[str, str, str]]:
    """Yield each error and warning that names a cell. Its level already says if it is untraced."""
    for group in report.findings:
        if group.severity == "note" or group.rule == "untraced-cell":
            continue
        waiver = "" if group.waived is None else f" Waived: {group.waived}"
        members = [member for member in group.members if member.rule == group.rule]
        for finding in members or [group]:
            if finding.row is not None and finding.column is not None:
                yield finding.row, finding.column, finding.message + waiver
