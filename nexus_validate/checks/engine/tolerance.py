"""The gap between receipts and payments that rounding can explain, or that the user allows."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.model.errors import InputError
from nexus_validate.model.precision import allowance
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import amount


@dataclass(frozen=True)
class Tolerance:
    """A gap that the user allows: an amount in the table's unit, or a percentage of a total."""

    size: float
    percent: bool = False

    @classmethod
    def parse(cls, given: float | str) -> Tolerance:
        """Read `0.5` or `0.1%`."""
        text = str(given).strip()
        try:
            size = float(text.removesuffix("%"))
        except ValueError:
            size = math.nan
        if not 0 <= size < math.inf:
            raise InputError(
                f"The tolerance '{text}' is neither an amount in the table's unit, such as 0.5, "
                "nor a percentage of each account's total, such as 0.1%. It cannot be negative."
            )
        return cls(size, text.endswith("%"))

    def __str__(self) -> str:
        return amount(self.size) + "%" * self.percent

    def of(self, totals: pd.Series[float]) -> pd.Series[float]:
        """Return the gap allowed beside each total."""
        return totals.abs() * self.size / 100 if self.percent else totals * 0 + self.size


def dust(sam: SAM) -> float:
    """Return the size below which a value is what floating-point arithmetic left of a zero."""
    return 1e-15 * float(np.abs(sam.values).sum())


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
