"""The gap between receipts and payments that rounding can explain, or that the user allows."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.model.advice import option
from nexus_validate.model.errors import DataError, InputError, listing
from nexus_validate.model.precision import FLOOR, allowance
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import amount
from nexus_validate.standards.printed_zeros import with_zeros_weighed

# A gap is small within both of these shares: of its account's flows, and of the grand total.
SMALL_OF_ACCOUNT, SMALL_OF_TABLE = 1e-5, 1e-7


@dataclass(frozen=True)
class Tolerance:
    """A gap that the user allows: an amount in the table's unit, or a percentage of a total."""

    size: float
    percent: bool = False

    @classmethod
    def parse(cls, given: Tolerance | float | str) -> Tolerance:
        """Read `0.5` or `0.1%`."""
        if isinstance(given, Tolerance):
            return given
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


def is_flow(sam: SAM) -> NDArray[np.bool_]:
    """Return which cells are more than dust.

    A negative cell is dust too if it is a negligible share of the flows of both its accounts.
    """
    sizes, count = np.abs(sam.values), len(sam.codes)
    flows = np.maximum(*(np.bincount(side, sizes, count) for side in sam.positions))
    least = FLOOR * np.minimum(*(flows[side] for side in sam.positions))
    return np.asarray((sizes > dust(sam)) & ((sam.values > 0) | (sizes >= least)))


def account_gaps(sam: SAM, tolerance: Tolerance | float | str | None = None) -> pd.DataFrame:
    """Judge each account's balance. This is the one test of it, which every command uses.

    `gap` is `receipts` less `payments`, and `gross` the size of both. What an account pays itself
    cancels, so it counts in neither. Floating-point arithmetic explains a gap up to `floor`, the
    printed digits one up to `rounding`, and a solver one up to `small`. `tolerance` is the gap that
    is allowed: the user's, or else the largest of those. An account is `out` beyond it.
    """
    rows, columns = sam.positions
    count, table, between = len(sam.codes), with_zeros_weighed(sam).table, rows != columns

    def on(side: NDArray[np.int64], weights: NDArray[np.float64]) -> NDArray[np.float64]:
        return np.bincount(side, weights * between, count).astype(np.float64)

    bound, variance, gross = (
        on(rows, weights) + on(columns, weights)
        for weights in (table["bound"].to_numpy(), table["variance"].to_numpy(), np.abs(sam.values))
    )
    floor = np.maximum(FLOOR * gross, dust(sam))
    gaps = pd.DataFrame(
        {
            "receipts": sam.receipts,
            "payments": sam.payments,
            "gap": on(rows, sam.values) - on(columns, sam.values),
            "gross": gross,
            "floor": floor,
            "rounding": np.maximum(allowance(bound, variance, gross), floor),
            "small": np.minimum(SMALL_OF_ACCOUNT * gross / 2, SMALL_OF_TABLE * gross.sum() / 2),
        }
    )
    if tolerance is None:
        allowed = np.maximum(gaps["rounding"], gaps["small"])
    else:
        totals = np.maximum(gaps["receipts"].abs(), gaps["payments"].abs())
        # The floor is added, so that a gap of exactly the tolerance passes whatever its last bit.
        allowed = Tolerance.parse(tolerance).of(pd.Series(totals)) + floor
    return gaps.assign(tolerance=allowed, out=gaps["gap"].abs() > allowed)


def balanced_gaps(sam: SAM, called: str, tolerance: Tolerance | float | str | None) -> pd.DataFrame:
    """Return the `account_gaps` of a SAM that must balance, or refuse it."""
    gaps = account_gaps(sam, tolerance)
    out = gaps.loc[gaps["out"], "gap"].abs().sort_values(ascending=False, kind="stable")
    if len(out):
        named = listing((f"{code} by {amount(gap)}" for code, gap in out.items()), 4)
        limit = "and rounding cannot explain it" if tolerance is None else "within the tolerance"
        raise DataError(
            f"{called} does not balance{',' * (tolerance is None)} {limit}: {named}.",
            advice="Run `check` to find a wrong cell, or `balance` to close the gaps. To accept "
            f"them, give {'a larger ' * (tolerance is not None)}{option('--tolerance')}.",
        )
    return gaps
