"""Each account's flows, summed by the kind of account at their other end."""

from __future__ import annotations

from typing import Literal

import numpy as np
import pandas as pd

from nexus_validate.model.sam import SAM
from nexus_validate.model.selectors import select

Side = Literal["pays", "receives"]


class Partners:
    """One pass over the cells, after which any account's dealings with any kinds cost little."""

    def __init__(self, sam: SAM) -> None:
        numbers, kinds = pd.factorize(sam.accounts["kind"])
        self._codes, self._kinds = sam.codes, pd.DataFrame({"kind": kinds}, index=kinds)
        rows, columns = sam.positions
        table, shape = sam.table, (len(sam.codes), len(kinds))
        weights = (sam.values, np.abs(sam.values), (table["high"] - table["low"]).to_numpy() / 2)
        sides = {"pays": (columns, rows), "receives": (rows, columns)}
        self._sums = {
            side: np.stack(
                [
                    np.bincount(own * shape[1] + numbers[other], w, shape[0] * shape[1]).reshape(
                        shape
                    )
                    for w in weights
                ],
                axis=1,
            )
            for side, (own, other) in sides.items()
        }

    def flows(self, side: Side, kinds: str) -> pd.DataFrame:
        """Return what each account pays to, or receives from, some `@kinds`.

        `value` is the sum, `gross` the sum of the sizes, and `slack` the most that rounding can
        have moved either.
        """
        sums = self._sums[side] @ select(self._kinds, kinds, required=False).astype(float)
        return pd.DataFrame(sums, index=self._codes, columns=["value", "gross", "slack"])
