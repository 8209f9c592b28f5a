"""Which accounts the selectors in a standard's own rules name."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, lru_cache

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
    return _members(tuple(accounts.index.tolist()), tuple(accounts["kind"].tolist()))


@lru_cache(maxsize=8)
def _members(codes: tuple[str, ...], kinds: tuple[str, ...]) -> Members:
    index = pd.Index([code.lower() for code in codes], dtype="str")
    folded, present = pd.DataFrame({"kind": pd.array(kinds, "str")}, index), set(kinds)
    readings = [folded]
    for kind, wider in KINDS.items():
        if present.intersection(wider):
            wide = folded["kind"].isin(wider)
            readings.append(folded.assign(kind=folded["kind"].mask(wide, kind)))

    @cache
    def named(selector: str) -> NDArray[np.bool_]:
        found = [select(reading, selector.lower(), required=False) for reading in readings]
        chosen = np.asarray(np.any(found, axis=0))
        chosen.flags.writeable = False
        return chosen

    return named
