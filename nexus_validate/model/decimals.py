"""How many decimals a table's numbers are shown with, on a page, in a report or in a workbook."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike


def decimals_for(size: float, digits: int) -> int:
    """Return the decimals that show a positive number with so many digits: 2 for 190.35 and 5."""
    return max(0, digits - 1 - math.floor(math.log10(size)))


def suited_decimals(
    values: ArrayLike,
    *,
    usual: int = 3,
    largest: int = 0,
    widest: int | None = None,
    most: int | None = 6,
    trim: bool = True,
) -> int:
    """Choose one number of decimals for a table. Whole numbers get none.

    Args:
        values: The table's numbers. Zeros and missing values do not count.
        usual: The digits that the median value should show.
        largest: The digits that the largest value should show.
        widest: The digits that the largest value may reach for the sake of `usual`.
        most: The limit on the decimals.
        trim: Leave out the decimals that no value has.
    """
    sizes = np.abs(np.asarray(values, dtype=float))
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    if (sizes == np.rint(sizes)).all():
        return 0
    wanted = decimals_for(np.median(sizes), usual) if usual else 0
    if widest is not None:
        wanted = min(wanted, decimals_for(sizes.max(), widest))
    if largest:
        wanted = max(wanted, decimals_for(sizes.max(), largest))
    if most is not None:
        wanted = min(wanted, most)
    fewer = range(wanted if trim else 0)
    return next((k for k in fewer if np.allclose(sizes, sizes.round(k), 1e-12, 0)), wanted)
