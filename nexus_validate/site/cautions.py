"""What a reader should know before using a cell.

A caution is shown in the cell's line of both its accounts' tables, and on the cell's own page.
To add a kind, write a function that yields `(row, column, text)` and put it in `_KINDS`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

import pandas as pd

from nexus_validate.model.findings import Report
from nexus_validate.model.sam import SAM

Caution = tuple[str, str, str]


def cell_cautions(sam: SAM, report: Report) -> dict[int, list[str]]:
    """Return the cautions on each cell that has any, by its position in `sam.table`."""
    found = [caution for kind in _KINDS for caution in kind(sam, report)]
    cautions = pd.DataFrame(found, columns=["row", "column", "text"]).drop_duplicates()
    by_cell: dict[int, list[str]] = {}
    for at, text in zip(sam.locate(cautions).tolist(), cautions["text"], strict=True):
        if at >= 0:
            by_cell.setdefault(at, []).append(text)
    return by_cell


def _findings(sam: SAM, report: Report) -> Iterator[Caution]:
    """Yield each error and warning that names a cell. Its level already says if it is untraced."""
    for group in report.findings:
        if group.severity == "note" or group.rule == "untraced-cell":
            continue
        waiver = "" if group.waived is None else f" Waived: {group.waived}"
        members = [member for member in group.members if member.rule == group.rule]
        for finding in members or [group]:
            if finding.row is not None and finding.column is not None:
                yield finding.row, finding.column, finding.message + waiver


_KINDS: tuple[Callable[[SAM, Report], Iterator[Caution]], ...] = (_findings,)
