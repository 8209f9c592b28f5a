"""Closes the gaps that rounded figures leave in a macro SAM, each figure within its rounding."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from nexus_validate.building.macro_accounts import ACCOUNTS, Cell

# A round figure in a small table shows no rounding, so none moves by more than this share.
_MOST = 1e-3


def rounding_moves(values: Mapping[Cell, float], room: Mapping[Cell, float]) -> dict[Cell, float]:
    """Return the least moves that balance every account, or none if rounding cannot explain it.

    `room` is how far each cell may move: half its last digit, or infinity for a residual.
    """
    from scipy.optimize import linprog

    cells = [cell for cell, value in values.items() if value and cell[0] != cell[1]]
    signs = np.array([[(r == a) - (c == a) for r, c in cells] for a in ACCOUNTS], dtype=float)
    sizes = np.array([values[cell] for cell in cells])
    limits = np.array([room.get(cell, 0.0) for cell in cells])
    free = np.isinf(limits)
    limits = np.minimum(limits, np.where(free, 1, _MOST) * np.abs(sizes))
    gaps = signs @ sizes
    scale = np.abs(gaps).max()
    # Among equal moves, that of the larger cell matters less.
    costs = np.where(free, 1e-3, 2 - np.abs(sizes) / np.abs(sizes).max())
    solved = linprog(
        np.tile(costs, 2),
        A_eq=np.hstack([signs, -signs]),
        b_eq=-gaps / scale,
        bounds=[(0, limit / scale) for limit in np.tile(limits, 2)],
    )
    if not solved.success or solved.x is None:
        return {}
    moves = (solved.x[: len(cells)] - solved.x[len(cells) :]) * scale
    return {c: float(m) for c, m in zip(cells, moves, strict=True) if abs(m) > 1e-9 * scale}
