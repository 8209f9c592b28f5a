"""How much a table's printed zeros may hide.

Beside blanks, a printed 0 marks a flow that was rounded away. Where zeros are written in place of
blanks, most of them hide nothing, and must not widen the tolerance.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from nexus_validate.model.sam import SAM
from nexus_validate.standards.entries import entries_of

# Flows that round to 0, for each that rounds to one unit. IFPRI's rounded SAMs have two or three.
_HIDDEN = 4


def with_zeros_weighed(sam: SAM) -> SAM:
    """Return a SAM in which each zero's `bound` and `variance` count as far as it may hide a flow.

    A zero outside the standard's entries counts for nothing. If there are more zeros than blanks,
    the cells that hold a single rounding unit show how many of the rest hide something.
    """
    table, zero = sam.table, sam.values == 0
    bound = table["bound"].to_numpy()
    if sam.metadata.kind != "sam" or not bound[zero].any():
        return sam
    weights = np.where(zero, entries_of(sam)["allowed"], 1.0)
    if zero.sum() > len(sam.codes) ** 2 - len(table):
        single = ~zero & (np.abs(sam.values) <= 3 * bound)
        weights[zero] *= min(1, _HIDDEN * single.sum() / max(1, weights[zero].sum()))
    weighed = table.assign(bound=bound * weights, variance=table["variance"] * weights)
    return replace(sam, _table=weighed)
