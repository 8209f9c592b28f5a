"""Which block rules, and so which sources and level, apply to each cell.

The rule with the smallest block wins, separately for each role, so that a cell can have one source
for its total and another for its shares. A rule with no role speaks for the whole value, and
displaces every wider rule. Rules of equal size all apply. A standard's defaults yield to any other
rule. A cell's level is the weakest among its rules.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.model.cells import find_keys
from nexus_validate.model.lineage import ATTRIBUTION_COLUMNS, LEVELS, attribution_table
from nexus_validate.model.sam import SAM
from nexus_validate.model.selectors import selector_text

_CLAIM = list(ATTRIBUTION_COLUMNS[2:])
_NONE = LEVELS.index("none")


@dataclass(frozen=True, eq=False)
class Provenance:
    """The rules that apply to the cells of a SAM.

    `levels` lines up with `sam.table`, and orders from `figure` to `none`. `links` pairs the
    position of a `cell` in `sam.table` with that of a `rule` in `sam.lineage.attributions`,
    sorted by cell.
    """

    levels: pd.Categorical[str]
    links: pd.DataFrame


def provenance(sam: SAM) -> Provenance:
    """Apply the lineage's block rules to every cell."""
    rules, count = sam.lineage.attributions, len(sam.values)
    nothing = np.zeros(0, dtype=np.int64)
    found = [(nothing, 0, 0), *_matches(sam)]
    cell = np.concatenate([cells for cells, _, _ in found])
    lengths = [len(cells) for cells, _, _ in found]
    rule = np.repeat([number for _, number, _ in found], lengths)
    size = np.repeat([block for _, _, block in found], lengths)

    level = pd.Index(LEVELS).get_indexer(pd.Index(rules["level"]))
    level[level < 0] = _NONE
    is_default = level[rule] == LEVELS.index("standard")
    confirmed = np.bincount(cell[~is_default], minlength=count) > 0
    wins = ~(is_default & confirmed[cell])
    roles, names = pd.factorize(rules["role"])
    for number, name in enumerate(names):
        mine = wins & (roles[rule] == number)
        smallest = np.full(count, np.iinfo(np.int64).max)
        np.minimum.at(smallest, cell[mine], size[mine])
        wins &= (size <= smallest[cell]) | (~mine if name else False)

    cell, rule = cell[wins], rule[wins]
    weakest = np.full(count, -1)
    np.maximum.at(weakest, cell, level[rule])
    weakest[weakest < 0] = _NONE
    order = np.argsort(cell * len(rules) + rule, kind="stable")
    return Provenance(
        levels=pd.Categorical.from_codes(weakest, categories=pd.Index(LEVELS), ordered=True),
        links=pd.DataFrame({"cell": cell[order], "rule": rule[order]}),
    )


def _matches(sam: SAM) -> Iterator[tuple[NDArray[np.int64], int, int]]:
    """Yield each rule's cells, its number and the size of its block."""
    chosen = cache(lambda selector: sam.select(selector, required=False))
    rows, columns = sam.positions
    rules = sam.lineage.attributions
    blocks: dict[tuple[str, str], list[int]] = {}
    for number, block in enumerate(zip(rules["rows"], rules["columns"], strict=True)):
        blocks.setdefault(block, []).append(number)
    for (row_selector, column_selector), numbers in blocks.items():
        in_rows, in_columns = chosen(row_selector), chosen(column_selector)
        size = int(in_rows.sum()) * int(in_columns.sum())
        # A small block is looked up, so that thousands of them do not each scan every cell.
        if size * 8 < len(rows):
            keys = np.add.outer(
                np.flatnonzero(in_rows) * len(sam.codes), np.flatnonzero(in_columns)
            )
            cells = find_keys(sam.keys, keys.ravel())
            cells = cells[cells >= 0]
        else:
            cells = np.flatnonzero(in_rows[rows] & in_columns[columns])
        for number in numbers:
            yield cells, number, size


def coverage(sam: SAM, found: Provenance | None = None) -> dict[str, dict[str, float]]:
    """Return each level's share of the non-zero `cells`, and of their absolute `value`."""
    levels = (found or provenance(sam)).levels.codes
    counts = np.bincount(levels, sam.values != 0, len(LEVELS))
    sizes = np.bincount(levels, np.abs(sam.values), len(LEVELS))
    return {
        level: {
            "cells": float(counts[k] / (counts.sum() or 1)),
            "value": float(sizes[k] / (sizes.sum() or 1)),
        }
        for k, level in enumerate(LEVELS)
    }


def rules_for_cells(claims: pd.DataFrame) -> pd.DataFrame:
    """Write claims about single cells as few block rules as cover exactly those cells.

    `claims` has `row`, `column`, `source` and `level`, and may have `role`, `place` and `note`.
    The blocks do not overlap, so no rule displaces another.
    """
    if claims.empty:
        return attribution_table()
    what = attribution_table(claims.drop(columns=["row", "column"]))[_CLAIM]
    lines = pd.DataFrame(
        {
            "row": claims["row"].astype("str").to_numpy(),
            "column": claims["column"].astype("str").to_numpy(),
            "claim": what.groupby(_CLAIM, sort=False).ngroup(),
        }
    ).drop_duplicates()
    distinct = what.drop_duplicates().to_dict("records")
    cells = lines.sort_values("claim", kind="stable").groupby(["row", "column"], sort=False)
    strips = cells["claim"].agg(tuple).reset_index().groupby(["claim", "row"], sort=False)
    blocks = strips["column"].agg(tuple).reset_index().groupby(["claim", "column"], sort=False)
    merged = blocks["row"].agg(tuple).reset_index()
    return attribution_table(
        {
            "rows": selector_text(rows),
            "columns": selector_text(columns),
            **{str(key): text for key, text in distinct[number].items()},
        }
        for numbers, columns, rows in merged.itertuples(index=False)
        for number in numbers
    )
