"""A check's report as JSON."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from nexus_validate.model.findings import Report, Verdicts
from nexus_validate.reports.document import json_text


def verdicts_json(verdicts: Verdicts) -> str:
    """Return `results`, one for each table, and the paths that were `skipped`."""
    return json_text(
        {
            "ok": verdicts.exit_status == 0,
            "results": [_result(report) for report in verdicts.reports],
            "skipped": [{"path": path, "reason": why} for path, why in verdicts.skipped.items()],
        }
    )


def _result(report: Report) -> dict[str, Any]:
    skipped = [{"rule": rule, "reason": reason} for rule, reason in report.skipped.items()]
    fields = {**asdict(report), "skipped": skipped, "coverage": report.coverage or None}
    return {"path": report.path, "ok": report.ok, **fields}
