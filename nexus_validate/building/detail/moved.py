"""The sources' figures that the SAM does not hold as they were given, and why."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from nexus_validate.building.detail.first_side import LESS_DUTIES
from nexus_validate.building.detail.stage import Detail
from nexus_validate.building.macro_accounts import CONSUMPTION, PARTS, VALUE_ADDED, Cell, label_of
from nexus_validate.building.recipe.tables import Line, half_unit
from nexus_validate.model.precision import rounding_units
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import amount, counted

Record = dict[str, Any]
# What the solver leaves over, as a share of a cell.
_SETTLED = 1e-7
# A table whose totals are this near the macro figures is of the same year.
_SAME_YEAR = 0.02


def report_moves(report: Record, detail: Detail, prior: SAM, balanced: SAM) -> None:
    """Add `moved` to a report: each figure whose cells moved by more than its rounding.

    A table of the SAM's own year should come out unchanged, so its moves get a warning too.
    """
    moves = _Moves(detail, prior, balanced)
    of_tables, of_shares = moves.of_tables(), moves.of_shares()
    of_tables.sort(key=_size)
    report["moved"] = sorted([*of_tables, *of_shares], key=_size)
    report["moved_count"] = len(report["moved"])
    size = detail.table.size
    unit = 1000.0 ** round(math.log10(size) / 3) if size else 1
    if not size or abs(size / unit - 1) > _SAME_YEAR:
        if size:
            report["notes"].append(
                f"The base table's totals are typically {size:.3g} times the macro figures, so it "
                "gives only the structure."
            )
        return
    report["warnings"] += _rescaled(detail, unit)
    for most in of_tables[:1]:
        report["warnings"].append(
            f"Balancing moved {counted(len(of_tables), 'figure')} of the supply and use table by "
            f"more than rounding. The largest is {most['figure']} at {most['place']}, from "
            f"{amount(most['before'])} to {amount(most['after'])}: {most['why']}."
        )


def _size(record: Record) -> float:
    return -abs(float(record["after"] - record["before"]))


def _rescaled(detail: Detail, unit: float) -> Iterator[str]:
    table = detail.table
    rounding = half_unit([*detail.inputs.use, *detail.inputs.supply])
    for cell in (c for c in table.filled if detail.macro.rules.get(c, "none") != "none"):
        placed = [(line, term.value) for line, at, _, _, term in table.placed if at == cell]
        theirs = sum(value for _, value in placed) / unit
        ours = sum(detail.macro.cell(part).value for part in _held_in(detail, cell))
        if placed and abs(ours - theirs) > len(placed) * rounding / unit + _SETTLED * abs(ours):
            yield (
                f"{label_of(cell)} adds up to {amount(theirs)} in the supply and use table, but is "
                f"{amount(ours)} in the macro SAM. The table's figures are scaled to that."
            )


def _held_in(detail: Detail, cell: Cell) -> tuple[Cell, ...]:
    """Return the macro cells that hold what a source gives as one."""
    if LESS_DUTIES in detail.methods.get(cell, ()):
        return (cell, *detail.table.duties_within)
    return PARTS.get(cell, (cell,))


class _Moves:
    def __init__(self, detail: Detail, prior: SAM, balanced: SAM) -> None:
        self._detail, self._chart = detail, detail.chart
        self._codes = list(prior.codes)
        self._at = {code: number for number, code in enumerate(self._codes)}
        self._before, self._after = (
            sam.to_frame().reindex(index=self._codes, columns=self._codes).fillna(0).to_numpy()
            for sam in (prior, balanced)
        )
        receipts, payments = self._before.sum(axis=1), self._before.sum(axis=0)
        self._gaps = receipts - payments
        self._shares = np.abs(self._gaps) / np.abs([receipts, payments]).max(axis=0).clip(1e-300)

    def of_tables(self) -> list[Record]:
        """Return the moved figures of the supply and use tables."""
        inputs, members = self._detail.inputs, self._chart.members
        rounding = half_unit([*inputs.use, *inputs.supply])
        cells: dict[int, tuple[Line, set[str], set[str]]] = {}
        for line, cell, row, column, _ in self._detail.table.placed:
            _, rows, columns = cells.setdefault(id(line), (line, set(), set()))
            own_rows, own_columns = self._widened(cell, row and [row], column and [column])
            rows.update(own_rows)
            columns.update(own_columns)
            rows.update(*(members[r] for r, _ in _held_in(self._detail, cell) if not row))
        found = (
            self._moved(f"({n['row']}, {n['column']})", str(n.spot), n.value, rounding, *sides)
            for n, *sides in cells.values()
        )
        return list(filter(None, found))

    def of_shares(self) -> list[Record]:
        """Return the lines of shares whose cells moved by more than the line's rounding."""
        found = []
        for cell, lines in self._detail.shares.items():
            units = rounding_units(np.array([line.term.value for line in lines]))
            for line, unit in zip(lines, units.tolist(), strict=True):
                row, column = line.scopes
                sides = self._widened(cell, row.accounts, column.accounts)
                name = f"{line.measure} ({row.text}, {column.text})"
                found.append(self._moved(name, str(line.spot), line.term.value, unit / 2, *sides))
        return list(filter(None, found))

    def _widened(
        self, cell: Cell, rows: Iterable[str], columns: Iterable[str]
    ) -> tuple[Iterable[str], Iterable[str]]:
        """Return the accounts of a figure's cells. A side that it leaves open has them all."""
        chart = self._chart
        if cell == VALUE_ADDED:
            return [code for macro, _ in PARTS[cell] for code in chart.members[macro]], columns
        if cell == CONSUMPTION:
            grown = [code for row in rows for code in chart.of_sector("act", chart.sector[row])]
            return [*rows, *grown], chart.members["hhd"]
        return rows or chart.members[cell[0]], columns or chart.members[cell[1]]

    def _moved(
        self, name: str, place: str, published: float, rounding: float, *sides: Iterable[str]
    ) -> Record | None:
        rows, columns = (sorted(self._at[c] for c in side if c in self._at) for side in sides)
        block = np.ix_(rows, columns)
        before, after = float(self._before[block].sum()), float(self._after[block].sum())
        change = after / before - 1 if before else 0.0
        if abs(change * published) <= rounding + _SETTLED * abs(published):
            return None
        worst = max([*rows, *columns], key=self._shares.__getitem__)
        gap = float(self._gaps[worst])
        why = (
            f"{self._codes[worst]} received {amount(abs(gap), 3)} "
            f"{'more' if gap > 0 else 'less'} than it paid"
            if self._shares[worst] > _SETTLED
            else "other cells moved, and their accounts and macro totals must hold"
        )
        values = {"published": published, "before": before, "after": after, "change": change}
        return {"figure": name, "place": place, **values, "why": why}
