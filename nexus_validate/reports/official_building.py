"""The report of a build from an office's supply and use tables, for people."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from nexus_validate.model.wording import amount, counted
from nexus_validate.reports.document import Document, Table


def official_document(report: Mapping[str, Any]) -> Document:
    """Return the report that `build` keeps for a recipe with [[blocks]]."""
    return Document(
        title=f"Build report: {report['title']}",
        summary=tuple(_summary(report)),
        tables=tuple(_tables(report)),
        warnings=tuple(report["warnings"]),
        notes=tuple(report["notes"]),
        facts={k: v for k, v in report.items() if k not in ("warnings", "notes")},
    )


def _summary(report: Mapping[str, Any]) -> Iterator[str]:
    yield (
        f"{counted(report['products'], 'product')} and {report['industries']} industries make a "
        f"SAM of {report['accounts']} accounts, which follows {report['standard']}."
    )
    yield (
        f"Output is {amount(report['output'])}, value added {amount(report['value_added'])}, and "
        f"GDP at market prices {amount(report['gdp'])}."
    )
    yield (
        f"Government saves {amount(report['government_saving'])}, the private sector "
        f"{amount(report['private_savings']['total'])}, and the rest of the world "
        f"{amount(report['foreign_saving'])}."
    )
    rounding = report["rounding_gaps"]
    if not report["source_gaps"]:
        yield "Every identity holds in the source."
    elif rounding["count"]:
        yield (
            f"The source's rounding leaves {counted(rounding['count'], 'gap')}, of up to "
            f"{amount(rounding['largest'])}, which the build absorbed."
        )
    compared = report["sector_accounts"]
    if compared and not any(one["why"] for one in compared):
        saved = any(one["role"] == "saving" for one in compared)
        met = ", and each printed saving is met" if saved else ""
        yield f"The sector accounts agree with the tables{met}."


def _tables(report: Mapping[str, Any]) -> Iterator[Table]:
    if gaps := [gap for gap in report["source_gaps"] if gap["size"] != "rounding"]:
        frame = pd.DataFrame(gaps)[["identity", "code", "first", "second", "gap"]]
        yield Table(
            "broken_identities",
            "The source's own gaps",
            frame.assign(cells=["; ".join(filter(None, gap["places"])) for gap in gaps]),
            headings={"identity": "", "first": "supply or receipts", "second": "use or payments"},
            most=10,
        )
    if moved := [one for one in report["sector_accounts"] if one["why"]]:
        yield Table(
            "not_met",
            "Figures of the sector accounts that are not met",
            pd.DataFrame(moved)[["label", "published", "value", "why"]],
            headings={"label": "", "published": "printed", "value": "in the SAM"},
        )
