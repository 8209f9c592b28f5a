"""Where cells stand in the file that a table was read from."""

from __future__ import annotations

import numpy as np
import pandas as pd

from nexus_validate.model import cells as long
from nexus_validate.model.addresses import address
from nexus_validate.model.lineage import Lineage


def cell_addresses(lineage: Lineage, codes: pd.Index[str], cells: pd.DataFrame) -> pd.DataFrame:
    """Return the `address`, `line` and `place` of each `row` and `column` in the origin.

    A blank in a matrix has an address too. Where a cell has none, as after its account was
    merged, the address is None, and the line and place are 0.
    """
    spots = np.zeros((len(cells), 2), dtype=np.int64)
    origin, steps = lineage.origin, lineage.steps
    if steps and all(step.mapping is None for step in steps):
        if origin.layout == "matrix":
            for axis, (side, name) in enumerate([("row", "line"), ("column", "place")]):
                heads = origin.headers[origin.headers["side"] == side].drop_duplicates("code")
                at = long.positions(pd.Index(heads["code"]), cells[side])
                spots[:, axis] = np.append(heads[name].to_numpy(dtype=np.int64), 0)[at]
            spots[(spots == 0).any(axis=1)] = 0
        read = steps[0].changes
        if "line" in read:
            keys = pd.Index(long.cell_keys(codes, read))
            read, keys = read[keys >= 0], keys[keys >= 0]
            at = keys.get_indexer(pd.Index(long.cell_keys(codes, cells)))
            known = read.reindex(columns=["line", "place"]).fillna(0).to_numpy(dtype=np.int64)
            spots[at >= 0] = known[at[at >= 0]]
    texts = [address(ln, place, origin.sheet) if ln else None for ln, place in spots.tolist()]
    found = pd.DataFrame(spots, columns=["line", "place"], index=cells.index)
    return found.assign(address=pd.Series(texts, index=cells.index, dtype=object))
