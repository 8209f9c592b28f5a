"""Which accounts the selectors in a standard's own rules name."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.model.accounts import KINDS
from nexus_validate.model.selectors import select

Members = Callable[[str], NDArray[np.bool_]]


def members(accounts: pd.DataFrame) -> Members:
    """Return a function that says which accounts a standard's selector names.

    Letter case does not count. An account of a wide kind, such as a macro SAM's one `tax`, stands
    wherever one of its narrower kinds may.
    """
    folded = accounts.set_axis(accounts.index.str.lower())
    readings = [folded]
    for kind, wider in KINDS.items():
        if (wide := folded["kind"].isin(wider)).any():
            readings.append(folded.assign(kind=folded["kind"].mask(wide, kind)))

    @cache
    def named(selector: str) -> NDArray[np.bool_]:
        found = [select(reading, selector.lower(), required=False) for reading in readings]
        return np.asarray(np.any(found, axis=0))

    return named
