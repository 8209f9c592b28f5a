"""Every cell's history in one table, reaching back through merges and splits of accounts."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

import pandas as pd

from nexus_validate.model.lineage import Lineage
from nexus_validate.model.sam import SAM
from nexus_validate.model.trace import Tracer

_SIDES = ["row", "column"]


def whole_history(tracer: Tracer) -> pd.DataFrame:
    """Return `Tracer.history`, with the changes to the cells that each cell was made from.

    `row` and `column` say which cell a change was to. A merge or a split that passed a cell by is
    left out of its history.
    """
    sam = tracer.sam
    steps = sam.lineage.steps
    starts = sorted({0, *(k for k, step in enumerate(steps) if step.mapping is not None)})
    found = [_with_codes(tracer)]
    if len(starts) == 1:
        return found[0]
    links = sam.table[_SIDES].astype("str").reset_index(names="cell")
    for start, end in reversed(list(pairwise(starts))):
        earlier = _with_codes(Tracer(_as_before(sam, start, end))).drop(columns="cell")
        cells = earlier[_SIDES].drop_duplicates()
        mapping = steps[end].mapping
        assert mapping is not None
        pairs = _parents(links, cells, mapping)
        kept = (pairs["row"] == pairs["new_row"]) & (pairs["column"] == pairs["new_column"])
        passed = kept.groupby(pairs["cell"]).all()
        later = found[-1]
        found[-1] = later[~((later["step"] == end) & later["cell"].isin(passed.index[passed]))]
        links = pairs[["cell", *_SIDES]].drop_duplicates()
        found.append(links.merge(earlier, on=_SIDES))
    return pd.concat(found).sort_values(["cell", "step"], kind="stable", ignore_index=True)


def _with_codes(tracer: Tracer) -> pd.DataFrame:
    history, table = tracer.history, tracer.sam.table
    at = history["cell"].to_numpy(dtype=int)
    return history.assign(**{side: table[side].array[at].astype("str") for side in _SIDES})


def _as_before(sam: SAM, start: int, end: int) -> SAM:
    """Return a table with the cells and the steps that stood before step `end`, but no values."""
    steps = sam.lineage.steps
    cells = pd.concat(step.changes[_SIDES].astype("str") for step in steps[start:end])
    empty = SAM.from_cells(cells.drop_duplicates().assign(value=0.0))
    return replace(empty, lineage=Lineage(steps=steps[:end], origin=sam.lineage.origin))


def _parents(links: pd.DataFrame, cells: pd.DataFrame, mapping: pd.DataFrame) -> pd.DataFrame:
    """Pair each linked cell, as `new_row` and `new_column`, with the earlier cells that made it."""
    links = links.rename(columns={"row": "new_row", "column": "new_column"})
    if mapping["old"].is_unique:
        new = mapping.set_index("old")["new"]
        merged = cells.assign(new_row=cells["row"].map(new), new_column=cells["column"].map(new))
        return links.merge(merged, on=["new_row", "new_column"])
    old = mapping.set_index("new")["old"]
    split = links.assign(row=links["new_row"].map(old), column=links["new_column"].map(old))
    return split.merge(cells, on=_SIDES)
