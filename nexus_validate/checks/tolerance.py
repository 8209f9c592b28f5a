"""The gap between receipts and payments that rounding can explain."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.model.precision import allowance
from nexus_validate.model.sam import SAM


def account_gaps(sam: SAM) -> pd.DataFrame:
    """Return each account's `receipts`, `payments`, `gap`, `gross` flows and `tolerance`.

    The gap is receipts less payments. What an account pays itself cancels, so it adds nothing to
    the gap or to the tolerance.
    """
    rows, columns = sam.positions
    count, table, between = len(sam.codes), sam.table, rows != columns

    def on(side: NDArray[np.int64], weights: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.bincount(side, weights * between, count).astype(np.float64)

    bound, variance, gross = (
        on(rows, weights) + on(columns, weights)
        for weights in (table["bound"].to_numpy(), table["variance"].to_numpy(), np.abs(sam.values))
    )
    return pd.DataFrame(
        {
            "receipts": sam.receipts,
            "payments": sam.payments,
            "gap": on(rows, sam.values) - on(columns, sam.values),
            "gross": gross,
            "tolerance": allowance(bound, variance, gross),
        }
    )
