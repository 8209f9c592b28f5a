"""The balancing report as a document."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas as pd

from nexus_validate.balancing.solver.solve import DUST
from nexus_validate.model.decimals import decimals_for
from nexus_validate.model.wording import amount, counted
from nexus_validate.reports.document import Document, Table

_CHANGE = ["before", "after", "change", "relative"]
_CELL = ["row", "column", *_CHANGE]
_TABLES = {
    "controls": (
        "Controls",
        ["name", "kind", "before", "target", "result", "difference", "error", "source"],
    ),
    "aggregates": ("Macro aggregates", ["label", *_CHANGE]),
    "largest_moves": ("Largest moves", _CELL),
    "largest_relative_moves": ("Largest relative moves", _CELL),
    "entries": ("Moves by entry", ["entry", "name", *_CHANGE, "moved", "moved_relative"]),
}
_HEADINGS = {
    "label": "aggregate",
    "relative": "%",
    "moved_relative": "% moved",
    "difference": "off target",
    "error": "standard error",
}
_FORMATS = {"relative": "+.2%", "moved_relative": ".2%", "error": ".1%", "entry": ".0f"}
_AMOUNTS = ["before", "after", "change", "moved", "target", "result", "difference"]
_TEXT = {"row", "column", "name", "kind", "source", "label"}
_MOVED = "Moved is the sum of the cells' moves, whichever way each went."
_CUT = "The option --format markdown prints the lines that are left out."
_FEW, _MANY = 8, 50


def balancing_document(report: Mapping[str, Any], *, brief: bool = False) -> Document:
    """Lay out the report that a `balance` step keeps. `brief` cuts its tables short."""
    frames = {
        key: _frame(report[key], columns)
        for key, (_, columns) in _TABLES.items()
        if report.get(key)
    }
    tables = [
        Table(
            key,
            _TABLES[key][0],
            frame,
            headings=_HEADINGS,
            formats=_FORMATS | _amount_formats(frame),
            most=_most(key, report[key]) if brief else None,
            note=_MOVED if key == "entries" else "",
        )
        for key, frame in frames.items()
    ]
    shown = {table.key for table in tables} | {"warnings", "notes"}
    cut = any(table.most and len(table.frame) > table.most for table in tables)
    return Document(
        title=f"Balanced by {report['method']}{' (synthetic data)' * report['synthetic']}",
        summary=_summary(report),
        tables=tuple(tables),
        warnings=tuple(report["warnings"]),
        notes=(*report["notes"], *[_CUT] * cut),
        facts={key: value for key, value in report.items() if key not in shown},
    )


def _frame(records: list[dict[str, Any]], columns: list[str]) -> pd.DataFrame:
    frame = pd.DataFrame(records, columns=columns)
    frame = frame.astype({name: float for name in columns if name not in _TEXT})
    if "target" not in frame:
        return frame
    # An exact control has no error, and what it is off by without rounding is only dust.
    frame["error"] = frame["error"].where(frame["error"] > 0)
    off = frame["result"] - frame["target"]
    frame["difference"] = off.where(off.abs() > DUST * frame["target"].abs().max(), 0.0)
    return frame.dropna(axis="columns", how="all")


def _amount_formats(frame: pd.DataFrame) -> dict[str, str]:
    """Give a table's amounts the same decimals, enough to see a usual move, so that they add up."""
    amounts = frame.filter(_AMOUNTS)
    sizes = amounts.abs().to_numpy()
    if (sizes == sizes.round()).all():
        return {}
    moves = (amounts["result" if "result" in amounts else "after"] - amounts["before"]).abs()
    moves = moves[moves > DUST * sizes.max()]
    usual = moves.median() if len(moves) else sizes.max() / 1000
    decimals = min(decimals_for(usual, 3), decimals_for(sizes.max(), 10))
    # Amounts this small are better left to exponents.
    return dict.fromkeys(_AMOUNTS, f",.{decimals}f") if decimals <= 9 else {}


def _most(key: str, records: list[dict[str, Any]]) -> int:
    if key != "controls":
        return _FEW
    own = sum(record["kind"] == "control" for record in records)
    return max(own, len(records) if len(records) <= _MANY else _FEW)


def _summary(report: Mapping[str, Any]) -> tuple[str, ...]:
    gap = amount(report["largest_gap"], 2)
    exact = " as printed" if report["decimals"] is not None else ""
    before = amount(report["largest_gap_before"], 4)
    if not report["cells_moved"]:
        return (f"Nothing had to move. The largest gap is {gap}.",)
    moved = f"{report['cells_moved']:,} of {counted(report['cells'], 'cell')} moved."
    if report["objective"]:
        steps = counted(report["iterations"], "iteration")
        moved += f" The objective is {amount(report['objective'])}, after {steps}."
    return (f"The largest gap was {before}, and is now {gap}{exact}.", moved)
