"""Flows that may belong to GDP or to value added, but that the accounts' kinds leave out."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from nexus_validate.model.errors import listing
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import amount
from nexus_validate.standards.inference.names import clues_in
from nexus_validate.standards.inference.record import inferred_codes

_BUYERS = "@household,@enterprise,@government,@savings,@stocks"
_OWNERS = "@household,@enterprise,@savings,@transfer"


def left_out_of_gdp(sam: SAM) -> Iterator[str]:
    """Yield a warning for each such block of flows."""
    rows, columns = sam.positions
    # Both sides of GDP miss what final buyers pay in the place of producers.
    for name, paid, payers in (
        ("factors", "@factor", _BUYERS),
        ("taxes on products", "@sales-tax,@import-tax", f"{_BUYERS},@world"),
    ):
        cells = sam.block(paid, payers, required=False)
        if total := _total(sam, cells):
            who = _named(sam, columns, cells)
            yield f"GDP leaves out {total} paid straight to {name} by {who}."
    inferred = sam.codes.isin(inferred_codes(sam))
    owed = sam.select(_OWNERS, required=False)
    for at in np.flatnonzero(inferred & sam.select("@tax,@government", required=False)).tolist():
        # National accounts count what employers pay for social security as part of wages.
        clues = clues_in(f"{sam.codes[at]} {sam.accounts['label'].iloc[at]}")
        owed[at] = any(clue.kind == "transfer" and clue.use == "word" for clue in clues)
    cells = (owed & inferred)[rows] & sam.select("@activity", required=False)[columns]
    if total := _total(sam, cells):
        yield (
            f"Value added leaves out {total} that activities pay to {_named(sam, rows, cells)}, "
            "and not to a factor."
        )


def _total(sam: SAM, cells: NDArray[np.bool_]) -> str:
    total = sam.values[cells].sum()
    return amount(total) if abs(total) > 1e-6 * np.abs(sam.values).sum() else ""


def _named(sam: SAM, side: NDArray[np.integer], cells: NDArray[np.bool_]) -> str:
    return listing(sam.codes[np.unique(side[cells & (sam.values != 0)])])
