"""GRAS for any table, square or not."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from nexus_validate.balancing.methods import GRAS
from nexus_validate.balancing.solver.penalties import Floats
from nexus_validate.balancing.solver.problem import (
    COLUMN_TOTAL,
    ROW_TOTAL,
    CellRules,
    Problem,
    Sums,
    group_matrix,
)
from nexus_validate.balancing.solver.solve import solve
from nexus_validate.balancing.totals import refuse_unequal_sums
from nexus_validate.balancing.warnings import move_warnings
from nexus_validate.model.errors import InputError, NexusWarning, did_you_mean, listing

Totals = ArrayLike | Mapping[Any, float]


def gras(
    table: pd.DataFrame | ArrayLike, row_totals: Totals, column_totals: Totals
) -> pd.DataFrame:
    """Scale a table of any shape to row and column totals, keeping its zeros and its signs.

    `nv.gras` describes the arguments and the result.
    """
    frame, grid = _numbers(table)
    across, down = (
        _totals(row_totals, frame.index, "row"),
        _totals(column_totals, frame.columns, "column"),
    )
    refuse_unequal_sums(across, down)
    rows, columns = np.nonzero(grid)
    row_names, column_names = frame.index.map(str), frame.columns.map(str)
    sums = [
        Sums.of(group_matrix(rows, len(across)), row_names, ROW_TOTAL, across),
        Sums.of(group_matrix(columns, len(down)), column_names, COLUMN_TOTAL, down),
    ]
    problem = Problem(
        method=GRAS,
        codes=pd.Index([*row_names, *column_names]),
        rows=rows,
        columns=columns + len(across),
        prior=grid[rows, columns],
        balanced=np.zeros(len(across) + len(down), dtype=bool),
        sums=Sums.joined(sums, len(rows)),
        rules=CellRules.default(len(rows)),
    )
    values = solve(problem).values
    for text in move_warnings(problem, values):
        warnings.warn(text, NexusWarning, stacklevel=2)
    scaled = np.zeros(grid.shape)
    scaled[rows, columns] = values
    return pd.DataFrame(scaled, index=frame.index, columns=frame.columns, copy=False)


def _numbers(table: Any) -> tuple[pd.DataFrame, Floats]:
    try:
        frame = table if isinstance(table, pd.DataFrame) else pd.DataFrame(table, copy=False)
        grid = frame.to_numpy(dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(
            "The table must be a DataFrame or a two-dimensional array that holds only numbers."
        ) from None
    if grid.size == 0:
        raise InputError("The table has no cells.")
    if not np.isfinite(grid).all():
        for i, j in np.argwhere(np.isinf(grid)):
            raise InputError(f"The cell ({frame.index[i]}, {frame.columns[j]}) is infinite.")
        grid = np.nan_to_num(grid)
    return frame, grid


def _totals(given: Any, labels: pd.Index, side: str) -> Floats:
    if isinstance(given, Mapping | pd.Series):
        given = _by_label(pd.Series(given), labels, side)
    try:
        totals = np.asarray(given, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"The {side} totals must be numbers.") from None
    if totals.shape != (len(labels),):
        raise InputError(f"The table has {len(labels):,} {side}s, and needs one total for each.")
    if not np.isfinite(totals).all():
        raise InputError(f"No finite {side} total for {listing(labels[~np.isfinite(totals)])}.")
    return totals


def _by_label(totals: pd.Series[Any], labels: pd.Index, side: str) -> pd.Series[Any]:
    for index in (labels, totals.index):
        if index.has_duplicates:
            raise InputError(f"Repeated {side} labels: {listing(index[index.duplicated()])}.")
    for label in totals.index[~totals.index.isin(labels)]:
        hint = did_you_mean(str(label), labels.map(str))
        raise InputError(f"The table has no {side} {label!r}.{hint}")
    return totals.reindex(labels)
