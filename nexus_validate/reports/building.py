"""The report of a build, for people."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from nexus_validate.model.wording import amount, counted
from nexus_validate.reports.document import Document, Table
from nexus_validate.reports.official_building import official_document

_CELL = ["entry", "label", "row", "column", "value"]
_COLUMNS = {
    "macro": [*_CELL, "rule", "spread_by"],
    "overruled": [*_CELL, "rule", "overruled_value", "overruled_table"],
    "cross_checks": ["entry", "label", "value", "figure", "difference", "against"],
    "compared": ["item", "value", "figure", "difference", "used", "against"],
    "moved": ["figure", "place", "published", "before", "after", "change", "why"],
    "gaps": ["account", "receipts", "payments", "gap", "share"],
}
_TITLES = {
    "macro": "Macro SAM",
    "overruled": "Overruled figures",
    "cross_checks": "Cross-checks",
    "compared": "Figures that two sources give",
    "moved": "Figures that balancing moved by more than their rounding",
    "gaps": "Largest gaps before balancing",
}
_HEADINGS = {
    "label": "",
    "rule": "from",
    "overruled_value": "overruled",
    "overruled_table": "in",
    "share": "of its total",
}


def building_document(report: Mapping[str, Any]) -> Document:
    """Return the report that `build` keeps in the `details` of its step `compile`."""
    if "source_gaps" in report:
        return official_document(report)
    title = report["title"] or "SAM"
    unmarked = report["synthetic"] and not report["title"]
    return Document(
        title=f"Build report: {title}{' (synthetic)' if unmarked else ''}",
        summary=tuple(_summary(report)),
        tables=tuple(_table(key, report[key]) for key in _COLUMNS if report.get(key)),
        warnings=tuple(report["warnings"]),
        notes=tuple(report["notes"]),
        facts={k: v for k, v in report.items() if k not in ("warnings", "notes")},
    )


def _summary(report: Mapping[str, Any]) -> Iterator[str]:
    yield f"GDP at market prices is {amount(report['gdp'])}."
    if report["discrepancy_in"]:
        yield (
            f"GDP from expenditure was {amount(abs(report['discrepancy']))} "
            f"{'less' if report['discrepancy'] > 0 else 'more'} than from production. That went "
            f"into {report['discrepancy_in'].replace('-', ' ')}."
        )
    savings = {key: amount(value) for key, value in report["private_savings"].items()}
    yield "Private savings are {total}: enterprises {enterprises}, households {households}.".format(
        **savings
    )
    if "method" in report:
        yield f"The detail was balanced by {report['method']}, with every macro cell held."
    if report.get("moved_count"):
        many = counted(report["moved_count"], "figure")
        yield f"That moved {many} of the sources by more than their rounding."


def _table(key: str, records: list[dict[str, Any]]) -> Table:
    frame = pd.DataFrame(records, columns=_COLUMNS[key])
    numbers: dict[str, Any] = {"entry": "Int64", "figure": float, "difference": float}
    if key == "moved":
        del numbers["figure"]
    frame = frame.astype({name: kind for name, kind in numbers.items() if name in frame})
    return Table(
        key,
        _TITLES[key],
        frame,
        headings=_HEADINGS,
        formats={"share": "+.1%", "change": "+.1%"},
        most=8 if key in ("gaps", "moved") else None,
    )
