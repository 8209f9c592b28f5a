"""The multiplier workbook, from a table and its satellites to a file."""

from __future__ import annotations

from pathlib import Path

from nexus_validate.analysis.closure import Closure
from nexus_validate.analysis.responses import responses
from nexus_validate.api.satellites import Beside
from nexus_validate.model.sam import SAM
from nexus_validate.model.selectors import Selector
from nexus_validate.reports.multiplier_workbook import write_multiplier_workbook


def save_workbook(
    sam: SAM, path: Path, closure: Closure | None, activities: Selector | None, beside: Beside
) -> list[str]:
    """Write a workbook in which to type shocks, and return its warnings."""
    model = responses(sam, closure=closure, activities=activities, satellites=beside.satellites)
    beside.state(model.accounts)
    write_multiplier_workbook(model, path)
    return list(model.accounts.attrs["warnings"])
