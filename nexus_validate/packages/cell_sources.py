"""The sources of each cell as a plain table, which needs no selector to be understood."""

from __future__ import annotations

import pandas as pd

from nexus_validate.model.sam import SAM
from nexus_validate.model.trace import Tracer

_SAID = ["source", "role", "place", "level"]


def cell_sources(sam: SAM) -> pd.DataFrame:
    """Return the sources of each non-zero cell, as a package has them in `cell-sources.csv`.

    Args:
        sam: The table.

    Returns:
        One row for each cell and source: `row`, `column`, `source`, `role`, `place` and `level`.
        A source that a later step cites has that step's operation, such as `patch`, as its role.
    """
    tracer, lineage = Tracer(sam), sam.lineage
    links = tracer.provenance.links
    found: pd.DataFrame = lineage.attributions[_SAID].iloc[links["rule"]]
    found = found.assign(cell=links["cell"].to_numpy())
    if any("source" in step.changes for step in lineage.steps[1:]):
        cited = tracer.history.query("step > 0")
        roles = [lineage.steps[number].operation for number in cited["step"]]
        cited = cited[["cell", "source"]].assign(role=roles, place="", level="documented")
        found = pd.concat([found, cited]).sort_values("cell", kind="stable")
    found = found[(found["source"] != "") & (sam.values[found["cell"].to_numpy(int)] != 0)]
    found = found.drop_duplicates(ignore_index=True)
    cells: pd.DataFrame = sam.table[["row", "column"]].iloc[found["cell"].to_numpy(int)]
    return cells.reset_index(drop=True).join(found[_SAID].astype("str"))
