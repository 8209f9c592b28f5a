"""Whether a printed total is the sum of its cells.

There are two questions. `agreement` says whether a line is a total at all, which a few wrong
figures do not disprove. `printed_totals` says whether each figure of a known total is right.
"""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.model.cells import positions
from nexus_validate.model.precision import allowance
from nexus_validate.model.sam import SAM

Floats = NDArray[np.float64]

# Printed totals may be of unrounded figures, and a few may be wrong.
CLOSE = 0.02
NEARLY_ALL = 0.85


def agrees(printed: Floats, sums: Floats, allowed: Floats) -> NDArray[np.bool_]:
    """Return which figures are their sums, but for the difference allowed."""
    return np.abs(printed - sums) <= allowed


def agreement(printed: Floats, sums: Floats, allowed: Floats | float = CLOSE) -> tuple[int, float]:
    """Return the number and the share of figures that are their sums. Two zeros prove nothing.

    `allowed` is the difference allowed in each figure, or one share of all the sums.
    """
    either = (printed != 0) | (sums != 0)
    room = allowed if isinstance(allowed, np.ndarray) else allowed * np.abs(sums)
    agree = int(agrees(printed, sums, room)[either].sum())
    return agree, agree / max(1, int(either.sum()))


def printed_totals(sam: SAM) -> pd.DataFrame:
    """Return the totals that a file prints, with the `summed` cells and the difference `allowed`.

    The difference allowed is what the rounding of the cells and of the total explains.
    """
    totals = sam.lineage.origin.totals
    totals = totals[totals["code"].isin(sam.codes)]
    table, count = sam.table, len(sam.codes)
    at = positions(sam.codes, totals["code"]) + count * (totals["side"] == "column").to_numpy()
    summed, gross, bound, variance = (
        np.concatenate([np.bincount(side, weights, count) for side in sam.positions], dtype=float)[
            at
        ]
        for weights in (sam.values, np.abs(sam.values), table["bound"], table["variance"])
    )
    own = totals["bound"].to_numpy(dtype=float)
    return totals.assign(
        value=totals["value"].astype(float),
        summed=summed,
        allowed=allowance(bound + own, variance + own**2 / 3, gross),
    )
