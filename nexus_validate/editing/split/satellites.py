"""Carrying satellites through a split, so that merging the parts gives them back."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd

from nexus_validate.building.formulas import ZERO
from nexus_validate.editing.split.shares import SplitShares
from nexus_validate.model.errors import listing
from nexus_validate.model.metadata import Satellite
from nexus_validate.model.sam import SAM


def with_split_satellites(sam: SAM, satellites: Iterable[Satellite], given: SplitShares) -> SAM:
    """Return the split SAM with its parent's satellites, and say in its step how each was split."""
    carried, notes = [], []
    for satellite in satellites:
        parents = given.accounts["parent"]
        parents = parents[parents.isin(satellite.values.index)]
        values = satellite.values.reindex(parents).set_axis(parents.index)
        divided = parents[parents.duplicated(keep=False)]
        if satellite.measure == "rate" and len(divided):
            notes.append(f"Each new account has its parent's rate of {satellite.name}.")
        elif len(divided):
            fractions, ways = _fractions(sam, satellite.name, divided, given)
            values = values * fractions.reindex(values.index, fill_value=1.0)
            notes.append(f"The satellite {satellite.name} is divided by {listing(ways)}.")
        carried.append(replace(satellite, values=values))
    steps = list(sam.lineage.steps)
    at = max(n for n, step in enumerate(steps) if step.operation == "split")
    notes = [*steps[at].details.get("notes", ()), *notes]
    steps[at] = replace(steps[at], details={"notes": notes} if notes else {})
    return replace(sam, satellites=tuple(carried), lineage=replace(sam.lineage, steps=tuple(steps)))


def _fractions(
    sam: SAM, name: str, parents: pd.Series[str], given: SplitShares
) -> tuple[pd.Series[float], list[str]]:
    """Return each part's fraction of its parent's quantity, and the ways that gave them."""
    sizes = sam.receipts.abs().reindex(parents.index)
    ways = dict.fromkeys(parents, "the new accounts' totals")
    fitting = [one for one in given.sets if one.side in ("", name) and not one.lines[0]["with"]]
    for one in sorted(fitting, key=lambda one: one.breadth, reverse=True):
        for parent in (parent for parent in one.parents if parent in ways):
            parts, shares = parents.index[parents == parent], one.of(parent)
            sizes[parts] = np.array([shares.get(code, ZERO).value for code in parts])
            ways[parent] = "its own shares" if one.side else "the accounts' general shares"
    sizes = sizes.where(sizes.groupby(parents).transform("sum") > 0, 1.0)
    return sizes / sizes.groupby(parents).transform("sum"), list(dict.fromkeys(ways.values()))
