"""The changes behind one cell, reaching back through every merge and split of accounts."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import pandas as pd

from nexus_validate.model.addresses import address
from nexus_validate.model.cells import positions
from nexus_validate.model.lineage import Lineage, Step

Cell = tuple[str, str]
_TEXTS = ("address", "formula", "note", "source")


class Change(NamedTuple):
    """What one step did to one cell."""

    step: Step
    before: float | None
    after: float | None
    address: str | None
    formula: str | None
    note: str | None
    source: str | None


@dataclass(eq=False)
class Period:
    """A run of steps on the same accounts. Each but the first opens with a merge or a split.

    It holds the `changes` to the cells that matter, and the `parents` of each: the cells of the
    `earlier` period that it was made from.
    """

    changes: dict[Cell, list[Change]]
    parents: dict[Cell, list[Cell]] = field(default_factory=dict)
    earlier: Period | None = None


def ancestry(lineage: Lineage, row: str, column: str) -> Period:
    """Return the last period of a cell's history. Each step is searched once."""
    steps = lineage.steps
    starts = sorted({0, *(k for k, step in enumerate(steps) if step.mapping is not None)})
    rows, columns = [row], [column]
    periods: list[Period] = []
    new_rows: dict[str, list[str]] = {}
    new_columns: dict[str, list[str]] = {}
    for start, end in reversed(list(pairwise([*starts, len(steps)]))):
        period = Period(_changes(steps[start:end], rows, columns, lineage.origin.sheet))
        if periods:
            later, parents = periods[-1], defaultdict(list)
            for cell in period.changes:
                for new_row in new_rows[cell[0]]:
                    for new_column in new_columns[cell[1]]:
                        parents[new_row, new_column].append(cell)
            later.earlier, later.parents = period, dict(parents)
        periods.append(period)
        if start < end and (mapping := steps[start].mapping) is not None:
            new_rows, new_columns = _successors(mapping, rows), _successors(mapping, columns)
            rows, columns = list(new_rows), list(new_columns)
    return periods[0]


def described(changes: pd.DataFrame, sheet: str | None) -> pd.DataFrame:
    """Give changes an `address`, and every optional column, with "" where there is nothing."""
    texts = changes.reindex(columns=list(_TEXTS)).astype(object).fillna("")
    if "line" in changes:
        spots = changes.reindex(columns=["line", "place"]).fillna(0).astype(int).to_numpy()
        texts["address"] = [address(n, place, sheet) if n else "" for n, place in spots.tolist()]
    return changes.assign(**texts.astype("str"))


def _successors(mapping: pd.DataFrame, wanted: list[str]) -> dict[str, list[str]]:
    found, among = defaultdict(list), set(wanted)
    for old, new in zip(mapping["old"].tolist(), mapping["new"].tolist(), strict=True):
        if new in among:
            found[old].append(new)
    return found


def _texts(changes: pd.DataFrame, name: str) -> list[str | None]:
    if name not in changes:
        return [None] * len(changes)
    return [None if pd.isna(text) else str(text) or None for text in changes[name].tolist()]


def _changes(
    steps: Iterable[Step], rows: list[str], columns: list[str], sheet: str | None
) -> dict[Cell, list[Change]]:
    found = defaultdict(list)
    in_rows, in_columns = pd.Index(rows), pd.Index(columns)
    for step in steps:
        mine = step.changes[
            (positions(in_rows, step.changes["row"]) >= 0)
            & (positions(in_columns, step.changes["column"]) >= 0)
        ]
        if mine.empty:
            continue
        mine = described(mine, sheet) if "line" in mine else mine
        cells = zip(mine["row"].tolist(), mine["column"].tolist(), strict=True)
        numbers = ([v if v == v else None for v in mine[n].tolist()] for n in ("before", "after"))
        texts = (_texts(mine, name) for name in _TEXTS)
        for cell, change in zip(cells, zip(*numbers, *texts, strict=True), strict=True):
            found[cell].append(Change(step, *change))
    return dict(found)
