"""Setting cells to their corrected values, with the precision that suits each new value."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.model.sam import SAM

_SIZES = np.append(0, 10.0 ** np.arange(-30, 31))


class UsualBound:
    """Gives the most that a table's rounding moves a value, which may depend on its size."""

    def __init__(self, sam: SAM) -> None:
        bounds = np.full(len(_SIZES), np.inf)
        np.minimum.at(bounds, _decades(sam.values), sam.table["bound"].to_numpy())
        known = pd.Series(bounds).where(np.isfinite(bounds))
        self._bounds = known.ffill().bfill().fillna(0).to_numpy()
        self.finest = float(self._bounds.min())

    def __call__(self, values: NDArray[np.float64] | float) -> NDArray[np.float64]:
        return np.asarray(self._bounds[_decades(values)])


def corrected(
    sam: SAM, cells: pd.DataFrame, description: str, details: Mapping[str, Any] | None = None
) -> SAM:
    """Return the SAM with `cells` set, as a `patch` step. A `value` of NaN blanks its cell.

    An account that this leaves without a cell goes, as when the cells were a row of totals.
    """
    values = cells["value"].to_numpy(dtype=float)
    old = sam.table.reindex(sam.locate(cells))
    stays = old["value"].notna().to_numpy() & (
        _decades(old["value"].to_numpy()) == _decades(values)
    )
    bound = np.where(stays, old["bound"], UsualBound(sam)(values))
    variance = np.where(stays, old["variance"], bound**2 / 3)
    precise = cells.assign(bound=bound, variance=variance)
    result = sam.revised(precise, "patch", description, details)
    kept = _has_cells(result) | ~_has_cells(sam)
    if kept.all():
        return result
    satellites = tuple(
        replace(satellite, values=satellite.values.drop(sam.codes[~kept], errors="ignore"))
        for satellite in sam.satellites
    )
    return replace(result.with_accounts(result.accounts[kept]), satellites=satellites)


def _decades(values: NDArray[np.float64] | float) -> NDArray[np.int64]:
    return np.searchsorted(_SIZES, np.abs(values), side="right") - 1


def _has_cells(sam: SAM) -> NDArray[np.bool_]:
    return np.bincount(np.concatenate(sam.positions), minlength=len(sam.codes)) > 0
