"""The block of sectors at the top left of a table, as its figures show it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from nexus_validate.model.sums import Floats
from nexus_validate.standards.io.words import reads_as_input, says_total
from nexus_validate.standards.lines.pairing import Name

Places = NDArray[np.intp]

_LAST_LINES = 60
_CLOSE = 2e-3


def facing_run(rows: Places, columns: Places, values: Floats, names: Sequence[Name]) -> int:
    """Return how many of the first rows sell what the columns in the same places produce.

    `rows` and `columns` give each cell's place in print, and `names` the headings of the rows.
    """
    inside = (rows >= 0) & (columns >= 0)
    rows, columns, values = rows[inside], columns[inside], values[inside]
    size = int(min(rows.max(initial=-1), columns.max(initial=-1)))
    if size < 2:
        return 0
    down, across = _closing(rows, columns, values, size), _closing(columns, rows, values, size)
    best = 0
    for line, (output, below) in down.items():
        for place, (sales, beside) in across.items():
            same = np.abs(output - sales) <= _CLOSE * np.abs(output) + (np.abs(output) > 20)
            count = int(np.append(same, False).argmin())
            # At least one line on each side is no sector, and no total either.
            count = min(count, below - 1, beside - 1)
            filled = np.flatnonzero(output[: max(count, 0)])
            if (line < 0) == (place < 0) and len(set(output[filled])) >= 2:
                best = max(best, int(filled[-1]) + 1)
    # A subtotal or value added may have the total of the column that it faces.
    while best and (
        says_total(*names[best - 1])
        or reads_as_input(*names[best - 1])
        or _adds_up(rows, columns, values, best - 1)
        or _is_input(columns[rows == best - 1], values[rows == best - 1], best - 1)
    ):
        best -= 1
    return best


def _closing(
    own: Places, other: Places, values: Floats, size: int
) -> dict[int, tuple[Floats, int]]:
    """Return the lines that may be totals, with the number before each. -1 is the sum of all."""
    near, count = other < size, int(own.max()) + 1
    own, other, values = own[near], other[near], values[near]
    found = {-1: (np.bincount(other, values, size).astype(np.float64), count)}
    for line in range(max(3, count - _LAST_LINES), count):
        at = own == line
        found[line] = np.bincount(other[at], values[at], size).astype(np.float64), line
    return found


def _adds_up(rows: Places, columns: Places, values: Floats, line: int) -> bool:
    own, above = (np.bincount(columns, values * at)[:line] for at in (rows == line, rows < line))
    return bool(line > 1 and own.any() and np.allclose(own, above, rtol=0.02))


def _is_input(columns: Places, values: Floats, line: int) -> bool:
    """Whether only the columns before a row's own pay it, so that all else in it is their sum."""
    paid, later = values[columns < line].sum(), values[(columns >= line) & (values != 0)]
    return bool(paid and np.allclose(later, paid, rtol=0.02))


def closes_as_io(rows: Places, columns: Places, values: Floats, count: int) -> bool:
    """Whether the first `count` rows and columns behave as sectors do, and not as a SAM's accounts.

    Nearly every sector pays the lines below the block, and most sell to themselves and to the
    columns beside it. In a SAM, factors and institutions do not.
    """

    def having(places: Places, cells: NDArray[np.bool_]) -> NDArray[np.bool_]:
        return np.bincount(places[cells & (values != 0)], minlength=count)[:count] > 0

    active = having(columns, rows < count)
    if active.sum() < 2:
        return False
    paying, selling = having(columns, rows >= count), having(rows, columns >= count)
    own_use = having(rows, rows == columns)
    return bool(
        min(paying[active].mean(), selling[active].mean()) > 0.8 and own_use[active].mean() > 0.6
    )
