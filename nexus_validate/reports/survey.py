"""The report of a survey's tabulation, for people."""

from __future__ import annotations

from nexus_validate.building.survey.run import SharesResult
from nexus_validate.model.errors import listing
from nexus_validate.model.wording import counted
from nexus_validate.reports.document import Document, Table


def survey_document(result: SharesResult, *, brief: bool = False) -> Document:
    """Return the size of each group, and unless it is `brief`, every share."""
    sizes = dict.fromkeys(("population", "households", "workers"), ",.0f")
    most = 30 if brief else None
    tables = [
        Table("households", "Households", result.households, formats=sizes, most=most),
        Table("labour", "Labour", result.labour, formats=sizes, most=most),
    ]
    if not brief:
        tables.append(Table("shares", "Shares", result.shares, formats={"share": ".2%"}))
    made = counted(len(result.shares), "share")
    return Document(
        title="Survey shares",
        summary=(f"Tabulated {made}, and wrote {listing(map(str, result.files))}.",),
        tables=tuple(table for table in tables if len(table.frame)),
        notes=result.notes,
        warnings=() if brief else result.warnings,
        facts={"files": [path.as_posix() for path in result.files]},
    )
