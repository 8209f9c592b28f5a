"""The step that merges or splits accounts, carrying sources and waivers to the new cells."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from nexus_validate.model.accounts import account_table
from nexus_validate.model.attribution import provenance, rules_for_cells
from nexus_validate.model.cells import cell_table, find_keys, known_keys
from nexus_validate.model.findings import Waiver
from nexus_validate.model.lineage import LEVELS, Step
from nexus_validate.model.sam import SAM
from nexus_validate.model.selectors import selector_text


def regrouped(
    sam: SAM,
    accounts: pd.DataFrame,
    mapping: pd.DataFrame,
    cells: pd.DataFrame,
    operation: str,
    description: str,
    details: Mapping[str, Any] | None = None,
) -> SAM:
    """Return the SAM on new accounts, as a recorded step.

    `mapping` pairs every `old` code with its `new` ones: a step either merges or splits. `cells`
    is the whole new table with its precision, and may have a `formula` and a `note`. Each new cell
    rests on all the sources of the cells that it came from, at the weakest of their levels. The
    caller carries the satellites.
    """
    known = account_table(accounts)
    table = cell_table(known.index, cells)
    mapping = mapping[["old", "new"]].astype("str").reset_index(drop=True)
    result = replace(sam, _accounts=known, _table=table)
    order = np.argsort(known_keys(known.index, cells), kind="stable")
    extra = {name: cells[name].to_numpy()[order] for name in ("formula", "note") if name in cells}
    step = Step(
        operation=operation,
        description=description,
        changes=table[["row", "column"]].assign(before=np.nan, after=table["value"], **extra),
        mapping=mapping,
        details=details or {},
    )
    lineage = replace(sam.lineage, attributions=_carried_rules(sam, result, mapping))
    waivers = tuple(_carried_waiver(waiver, sam, mapping) for waiver in sam.waivers)
    about = sam.metadata.derived(operation)
    return replace(result, metadata=about, lineage=lineage.with_step(step), waivers=waivers)


def _parents(old: SAM, new: SAM, mapping: pd.DataFrame) -> pd.DataFrame:
    """Pair the position of each new cell (`child`) with those of the old cells it came from."""
    merging = mapping["old"].is_unique
    fine, coarse, sides = (old, new, ("old", "new")) if merging else (new, old, ("new", "old"))
    target = coarse.codes.get_indexer(
        pd.Index(mapping.set_index(sides[0])[sides[1]].reindex(fine.codes))
    )
    rows, columns = (target[side] for side in fine.positions)
    keys = np.where((rows < 0) | (columns < 0), -1, rows * len(coarse.codes) + columns)
    at = find_keys(coarse.keys, keys)
    names = ("cell", "child") if merging else ("child", "cell")
    return pd.DataFrame({names[0]: np.flatnonzero(at >= 0), names[1]: at[at >= 0]})


def _carried_rules(old: SAM, new: SAM, mapping: pd.DataFrame) -> pd.DataFrame:
    if old.lineage.attributions.empty:
        return old.lineage.attributions
    found, pairs = provenance(old), _parents(old, new, mapping)
    # A printed zero adds nothing to a sum, so it speaks only for a cell that has nothing else.
    filled = pd.Series(old.values[pairs["cell"]] != 0)
    pairs = pairs[filled | ~filled.groupby(pairs["child"]).transform("any")]
    cell, child = pairs["cell"].to_numpy(), pairs["child"].to_numpy()
    level = found.levels.codes[cell].astype(np.int64)
    computed = old.values[cell] != new.values[child]
    level[computed] = np.maximum(level[computed], LEVELS.index("derived"))
    weakest = np.zeros(len(new.values), dtype=np.int64)
    np.maximum.at(weakest, child, level)

    links = pairs.merge(found.links, on="cell")[["child", "rule"]].drop_duplicates()
    links = links.sort_values(["child", "rule"])
    claims = old.lineage.attributions.iloc[links["rule"].to_numpy()].reset_index(drop=True)
    where = new.table.iloc[links["child"].to_numpy()].reset_index(drop=True)
    levels = np.array(LEVELS)[weakest[links["child"]]]
    return rules_for_cells(claims.assign(row=where["row"], column=where["column"], level=levels))


def _carried_waiver(waiver: Waiver, sam: SAM, mapping: pd.DataFrame) -> Waiver:
    def carried(selector: str) -> str:
        named = sam.codes[sam.select(selector, required=False)]
        if selector == "*" or named.empty:
            return selector
        return selector_text(mapping.loc[mapping["old"].isin(named), "new"].unique())

    return replace(waiver, rows=carried(waiver.rows), columns=carried(waiver.columns))
