"""Faults of the whole table, which leave it balanced: transposed, or with totals as an account."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.model.cells import find_keys, keyed_cells
from nexus_validate.model.precision import allowance
from nexus_validate.model.sam import SAM
from nexus_validate.standards.detection import standard_of
from nexus_validate.standards.entries import entries_between

# The way round that a table stands is judged on so many of its cells.
_SAMPLE = 1000


@dataclass(frozen=True, eq=False)
class TableFault:
    """What is wrong, a short reason for the patch, and the `row`, `column`, `old` and `new`."""

    message: str
    reason: str
    cells: pd.DataFrame


def transposed(sam: SAM, previous: SAM | None) -> TableFault | None:
    """Say whether the cells fit the standard, or the earlier version, only the other way round."""
    stride = 1 + len(sam.values) // _SAMPLE
    filled = sam.values[::stride] != 0
    rows, columns = (end[::stride][filled] for end in sam.positions)
    ends, standard = (np.append(rows, columns), np.append(columns, rows)), standard_of(sam)
    if standard.entries:
        fits = entries_between(standard, sam.accounts, *ends)["allowed"].to_numpy()
        where = f"outside the entries of the standard {standard.name}"
    elif previous is not None:
        fits, where = _filled_before(sam, previous, *ends), "where the earlier version has none"
    else:
        return None
    astray, astray_turned = (int(np.count_nonzero(~half)) for half in np.split(fits, 2))
    if astray < max(4, 0.1 * len(rows)) or astray_turned > astray / 4:
        return None
    count = len(sam.codes)
    keys = np.union1d(sam.keys, sam.positions[1] * count + sam.positions[0])
    old, new = (_values_at(sam, at) for at in (keys, keys % count * count + keys // count))
    return TableFault(
        f"The table looks transposed: {astray / len(rows):.0%} of its flows lie {where}, and "
        f"{f'only {astray_turned / len(rows):.0%}' if astray_turned else 'none'} would if rows "
        "and columns changed places. A cell is a payment from its column to its row.",
        "The table was transposed",
        keyed_cells(sam.codes, keys, old=old, new=new)[old != new],
    )


def totals_as_account(sam: SAM, gaps: pd.DataFrame) -> TableFault | None:
    """Find a row or a column that holds the sums of all the others."""
    found = [
        (side, line)
        for side, name in enumerate(("receipts", "payments"))
        for line in _largest(gaps[name].to_numpy())
        if _sums_the_rest(sam, side, line)
    ]
    if not found:
        return None
    inside = np.any([sam.positions[side] == line for side, line in found], axis=0)
    sides = [("row", "column")[side] for side, _ in found]
    names = [f"{side} '{sam.codes[line]}'" for side, (_, line) in zip(sides, found, strict=True)]
    both = len(found) > 1
    return TableFault(
        f"The {' and the '.join(names)} {'hold' if both else 'holds'} the sums of all the other "
        f"{' and '.join(f'{side}s' for side in sides)}: totals were left in as an account, so "
        f"every flow counts more than once. Delete {'them' if both else 'it'}, or head "
        f"{'them' if both else 'it'} 'total'.",
        "A total that was left in as an account",
        keyed_cells(sam.codes, sam.keys[inside], old=sam.values[inside], new=np.nan),
    )


def _largest(totals: NDArray[np.float64]) -> list[int]:
    """Return the largest line, if it is as large as a line of totals must be."""
    line = int(np.argmax(totals))
    return [line] if totals[line] >= 0.3 * totals.sum() > 0 else []


def _sums_the_rest(sam: SAM, side: int, line: int) -> bool:
    lines, partners, table = sam.positions[side], sam.positions[1 - side], sam.table
    own, rest, terms, *precision = (
        np.bincount(partners, weights, len(sam.codes)).astype(np.float64)
        for weights in (
            sam.values * (lines == line),
            sam.values * (lines != line),
            (sam.values != 0) & (lines != line),
            table["bound"].to_numpy(),
            table["variance"].to_numpy(),
            np.abs(sam.values),
        )
    )
    allowed = allowance(*precision)
    telling = np.maximum(np.abs(own), np.abs(rest)) > 2 * allowed
    equal = telling & (np.abs(own - rest) <= allowed)
    # A few sums may be stale. Two equal lines in a tiny table are no sign of a total.
    return bool(equal.sum() >= max(3, 0.75 * telling.sum()) and (terms[equal] > 1).any())


def _values_at(sam: SAM, keys: NDArray[np.int64]) -> NDArray[np.float64]:
    at = find_keys(sam.keys, keys)
    return np.where(at >= 0, sam.values[at], np.nan)


def _filled_before(
    sam: SAM, previous: SAM, rows: NDArray[np.int64], columns: NDArray[np.int64]
) -> NDArray[np.bool_]:
    """Whether each cell held a flow before. One of a new account counts as if it did."""
    places = previous.codes.get_indexer(sam.codes)
    rows, columns = places[rows], places[columns]
    earlier = _values_at(previous, rows * len(previous.codes) + columns)
    return (rows < 0) | (columns < 0) | (np.abs(earlier) > 0)
