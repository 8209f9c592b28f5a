"""Adding figures and sources to the lineage of a SAM that already has its own."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.model.attribution import provenance, rules_for_cells
from nexus_validate.model.lineage import LEVELS, Source
from nexus_validate.model.sam import SAM


def cited(
    sam: SAM,
    sources: Iterable[Source],
    figures: pd.DataFrame,
    claims: pd.DataFrame,
    *,
    earlier_role: str | None = None,
    fresh: NDArray[np.bool_] | None = None,
) -> SAM:
    """Return the SAM with further sources for some cells, beside those that they have.

    `claims` has a `cell` (its position in `sam.table`), `source`, `role` and `place`. Such a cell
    is at best `derived`, and no better known than it was. With `earlier_role`, every cell has been
    worked on, and its earlier sources take that role. A `fresh` cell rests on its claims alone.
    """
    found = provenance(sam)
    levels = found.levels.codes.astype(np.int64)
    worked = slice(None) if earlier_role else claims["cell"].to_numpy(dtype=np.int64)
    levels[worked] = np.maximum(levels[worked], LEVELS.index("derived"))
    links = found.links
    if fresh is not None:
        levels[fresh] = LEVELS.index("derived")
        links = links[~fresh[links["cell"].to_numpy(dtype=np.int64)]]
    earlier = sam.lineage.attributions.iloc[links["rule"].to_numpy()]
    earlier = earlier.assign(cell=links["cell"].to_numpy())
    every = pd.concat([earlier.assign(role=earlier_role) if earlier_role else earlier, claims])
    at = every["cell"].to_numpy(dtype=np.int64)
    where = {side: sam.table[side].array.take(at) for side in ("row", "column")}
    # Written anew, since a rule that was merely added would displace the wider ones.
    rules = rules_for_cells(
        every.reset_index(drop=True).assign(level=np.array(LEVELS)[levels[at]], **where)
    )
    both = pd.concat([sam.lineage.figures, figures], ignore_index=True)
    lineage = replace(sam.lineage.with_sources(sources), attributions=rules, figures=both)
    return replace(sam, lineage=lineage)
