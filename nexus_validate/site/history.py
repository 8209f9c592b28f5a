"""Every cell's history in one table, reaching back through merges and splits of accounts."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.model.lineage import Lineage, Step
from nexus_validate.model.precision import FLOOR
from nexus_validate.model.sam import SAM
from nexus_validate.model.trace import Tracer

_SIDES = ["row", "column"]
# The steps that move cells to close the accounts.
_BALANCING = ("zero", "balance", "round")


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


def balancing_moves(sam: SAM) -> NDArray[np.float64]:
    """Return what balancing added to each cell of `sam.table`, or to the cells it was made from.

    A merged cell has the sum of its parts' moves. A split shares a move as it shared the value.
    """
    moves: list[pd.DataFrame] = []
    for step in sam.lineage.steps:
        if step.mapping is not None and moves:
            moves = [_carried(pd.concat(moves), step)]
        elif step.operation in _BALANCING:
            values = step.changes[["before", "after"]].astype(float).fillna(0)
            change = values["after"] - values["before"]
            moves.append(step.changes[_SIDES].astype("str").assign(moved=change))
    if not moves:
        return np.zeros(len(sam.values))
    every = pd.concat(moves)
    at, moved = sam.locate(every), every["moved"].to_numpy(dtype=float)
    net, gross = (
        np.bincount(at[at >= 0], m[at >= 0], len(sam.values)) for m in (moved, abs(moved))
    )
    # Moves that cancel, as under a kept total, leave only the dust of floating-point sums.
    return np.where(
        np.abs(net) > FLOOR * (gross + np.abs(sam.values)) * (gross != abs(net)), net, 0.0
    )


def _carried(moves: pd.DataFrame, step: Step) -> pd.DataFrame:
    """Carry moves through a merge or a split."""
    assert step.mapping is not None
    pairs = moves.reset_index(drop=True).reset_index(names="move")
    for side in _SIDES:
        mapping = step.mapping[["old", "new"]].astype("str").rename(columns={"old": side})
        pairs = pairs.merge(mapping, on=side).drop(columns=side).rename(columns={"new": side})
    made = step.changes[_SIDES].astype("str").assign(size=step.changes["after"].abs())
    pairs = pairs.merge(made, on=_SIDES)
    sizes = pairs["size"].fillna(0).groupby(pairs["move"])
    share = (pairs["size"].fillna(0) / sizes.transform("sum")).fillna(1 / sizes.transform("size"))
    return pairs[_SIDES].assign(moved=pairs["moved"] * share)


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
