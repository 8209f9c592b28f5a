"""The cells that a user patched or set with a source, and that still hold that value."""

from __future__ import annotations

import numpy as np
import pandas as pd

from nexus_validate.balancing.solver.penalties import Floats
from nexus_validate.model.advice import option
from nexus_validate.model.cells import cell_names
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import counted

_COLUMNS = ["row", "column", "before", "after", "source"]


class SourcedValues:
    """`cells` has each one's `row`, `column` and its value `before`. `mask` is over `sam.table`."""

    def __init__(self, sam: SAM) -> None:
        self._sam, self.mask = sam, np.zeros(len(sam.values), dtype=bool)
        edits = [
            step.changes.reindex(columns=_COLUMNS).astype({"row": "str", "column": "str"})
            for step in sam.lineage.steps
            if step.operation in ("patch", "set")
        ]
        self.cells = pd.DataFrame(columns=_COLUMNS)
        if not edits:
            return
        every, cell = pd.concat(edits, ignore_index=True), ["row", "column"]
        last = every.drop_duplicates(cell, keep="last").drop(columns="before")
        last = last.merge(every.drop_duplicates(cell)[[*cell, "before"]], on=cell)
        last = last[last["source"].astype(object).fillna("") != ""]
        last = last[last["row"].isin(sam.codes) & last["column"].isin(sam.codes)]
        at = sam.locate(last)
        kept = np.append(sam.values, 0.0)[at] == last["after"].fillna(0).to_numpy()
        self.cells = last[kept]
        self.mask[at[kept & (at >= 0)]] = True

    def undone(self) -> SAM:
        """Return the SAM with these cells as they were before."""
        cells = self.cells[["row", "column"]].assign(value=self.cells["before"])
        return self._sam.revised(cells, "patch", "Undid the values that have a source")

    def notes(self, values: Floats) -> tuple[str, ...]:
        """Say which of them a balancing moved."""
        moved = self.mask & ~np.isclose(values, self._sam.values, rtol=1e-12, atol=0)
        if not moved.any():
            return ()
        return (
            f"Balancing also moved {counted(int(moved.sum()), 'value')} that you set with a "
            f"source: {cell_names(self._sam.table[moved])}. To hold such values fixed, give "
            f"{option('--hold-sourced', True)}.",
        )
