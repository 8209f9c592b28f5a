"""The tables of the balancing report, as lists of plain records that JSON can hold.

Every table compares the SAM as it was given with the one that is written out.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from nexus_validate.aggregates.macro import has_macro
from nexus_validate.aggregates.named import HEADLINE, macro_aggregates
from nexus_validate.balancing.solver.penalties import Floats
from nexus_validate.balancing.solver.problem import CONTROL, KEPT, Sums
from nexus_validate.balancing.solver.solve import DUST
from nexus_validate.model.sam import SAM
from nexus_validate.standards.detection import standard_of
from nexus_validate.standards.entries import entries_of

Records = list[dict[str, Any]]

MOST_MOVES = 20
# Every control that the user wrote is listed, but of kept sums and totals only so many.
MOST_SUMS = 500


def report_tables(before: SAM, after: SAM, sums: Sums) -> dict[str, Records]:
    """Return the largest moves, and each entry, control and macro aggregate before and after."""
    moves = np.abs(after.values - before.values)
    sizes = np.abs(before.values)
    relative = np.divide(moves, sizes, out=np.zeros(len(moves)), where=sizes > 0)
    return {
        "largest_moves": _cells(before, after, _largest(moves, MOST_MOVES)),
        "largest_relative_moves": _cells(before, after, _largest(relative, MOST_MOVES)),
        "entries": _entries(before, after, moves),
        "controls": _controls(before, after, sums),
        "aggregates": _aggregates(before, after),
    }


def _largest(sizes: Floats, most: int) -> NDArray[np.intp]:
    least = np.partition(sizes, -most)[-most] if len(sizes) > most else 0.0
    found = np.flatnonzero(sizes >= least if least > 0 else sizes > 0)
    return found[np.argsort(-sizes[found], kind="stable")[:most]]


def _change(before: float, after: float) -> dict[str, float | None]:
    change = float(after - before) if abs(after - before) > DUST * abs(before) else 0.0
    return {
        "before": float(before),
        "after": float(after),
        "change": change,
        "relative": change / abs(float(before)) if before else None,
    }


def _cells(before: SAM, after: SAM, chosen: NDArray[np.intp]) -> Records:
    rows, columns = (before.codes[side[chosen]].tolist() for side in before.positions)
    lines = zip(rows, columns, before.values[chosen], after.values[chosen], strict=True)
    return [{"row": row, "column": column, **_change(a, x)} for row, column, a, x in lines]


def _entries(before: SAM, after: SAM, moves: Floats) -> Records:
    """`moved` adds up the cells' moves whatever their direction, which `change` hides."""
    names = {entry.number: entry.name for entry in standard_of(before).entries}
    if not names:
        return []
    numbers = entries_of(before)["entry"].to_numpy()
    old, new, moved, gross = (
        np.bincount(numbers, weights).astype(np.float64)
        for weights in (before.values, after.values, moves, np.abs(before.values))
    )
    return [
        {
            "entry": k or None,
            "name": names.get(k, "Outside the entries"),
            **_change(old[k], new[k]),
            "moved": float(moved[k]),
            "moved_relative": float(moved[k] / gross[k]),
        }
        for k in _largest(moved, len(moved)).tolist()
    ]


def _controls(before: SAM, after: SAM, sums: Sums) -> Records:
    old, new = sums.matrix @ before.values, sums.matrix @ after.values
    listed = sums.kinds == CONTROL
    others = np.flatnonzero(~listed)
    ranks = np.lexsort((-np.abs(new - old)[others], sums.kinds[others] != KEPT))
    listed[others[ranks[:MOST_SUMS]]] = True
    return [
        {
            "name": sums.names[k],
            "kind": sums.kinds[k],
            "before": float(old[k]),
            "target": float(sums.targets[k]),
            "result": float(new[k]),
            "error": float(sums.errors[k]),
            "source": sums.sources[k],
        }
        for k in np.flatnonzero(listed)
    ]


def _aggregates(before: SAM, after: SAM) -> Records:
    if not has_macro(before):
        return []
    old, new = (macro_aggregates(sam, HEADLINE) for sam in (before, after))
    lines = zip(old.index, old["label"], old["value"], new["value"], strict=True)
    return [{"aggregate": name, "label": label, **_change(a, x)} for name, label, a, x in lines]
