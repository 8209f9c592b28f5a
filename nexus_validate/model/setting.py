"""Cells that are set on purpose: their values, their precision and their sources."""

from __future__ import annotations

import math
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.model import cells as long
from nexus_validate.model.accounts import code_text
from nexus_validate.model.errors import ArgumentError, InputError
from nexus_validate.model.lineage import Lineage, Source
from nexus_validate.model.metadata import Metadata
from nexus_validate.model.selectors import selector_text
from nexus_validate.model.sources import Citations

STEP_COLUMNS = ("line", "place", "formula", "note", "source")
_UNSOURCED = Source(
    id="set-by-hand", title="A value set by hand, whose source was not given", kind="assumption"
)


def with_cells(
    codes: pd.Index[str], table: pd.DataFrame, held: NDArray[np.int64], cells: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return a table, whose keys are `held`, with some cells set. Also return the changes."""
    keys, blank = long.known_keys(codes, cells), cells["value"].isna().to_numpy()
    after = np.full(len(cells), np.nan)
    after[~blank] = long.finite_values(cells[~blank])
    at = long.find_keys(held, keys)
    old = table.reindex(at).reset_index(drop=True)
    before = old["value"].to_numpy()
    finest = float(table["bound"].min()) if len(table) else 0.0
    precision: dict[str, Any] = {
        n: cells[n].to_numpy() for n in long.PRECISION_COLUMNS if n in cells
    } or {
        "bound": old["bound"].fillna(finest),
        "variance": old["variance"],
        "low": old["low"] + (after - before),
        "high": old["high"] + (after - before),
    }
    new = long.keyed_cells(codes, keys, value=after, **precision)[~blank]
    table = long.cell_table(codes, pd.concat([table.drop(index=pd.Index(at[at >= 0])), new]))
    extra = {name: cells[name].to_numpy() for name in STEP_COLUMNS if name in cells}
    return table, long.keyed_cells(codes, keys, before=before, after=after, **extra)


def one_cell(row: object, column: object) -> pd.DataFrame:
    """Return the `row` and `column` of one cell."""
    if not all(isinstance(code, str | int | np.integer) for code in (row, column)):
        raise ArgumentError("This takes one cell, by the codes of its row and its column.")
    codes = [code if isinstance(code, str) else code_text(code) for code in (row, column)]
    return pd.DataFrame([codes], columns=["row", "column"])


def new_cell(
    row: str, column: str, value: object, source: Source | None, reason: str
) -> pd.DataFrame:
    """Return one cell, as `SAM.revised` takes it."""
    cited = source.id if source else ""
    return one_cell(row, column).assign(value=_number(value), note=str(reason or ""), source=cited)


def require_sides(accounts: pd.DataFrame, metadata: Metadata, cell: pd.DataFrame) -> None:
    """Refuse a cell outside an input-output table, in which not every account has both sides."""
    for side in ("row", "column") if metadata.kind == "io" else ():
        if not accounts.at[cell[side].iloc[0], f"in_{side}s"]:
            raise InputError(f"This table has no {side} for {cell[side].iloc[0]}.")


def _number(value: object) -> float:
    if value is None:
        return math.nan
    if isinstance(value, bool) or not isinstance(value, Real):
        raise ArgumentError(f"A cell's value must be a number, or None for a blank, not {value!r}.")
    if not math.isfinite(value):
        raise InputError(f"A cell's value must be finite, not {value}. For a blank, give None.")
    return float(value)


def cited_source(
    lineage: Lineage, source: str | Source | None, *, synthetic: bool
) -> Source | None:
    """Return one of a table's sources by its id or title, or else a further one."""
    if isinstance(source, Source):
        return source
    if source is None or (isinstance(source, str) and not source.strip()):
        return None
    if not isinstance(source, str):
        raise ArgumentError(f"source must be an id, a title or a Source, not {source!r}.")
    return Citations(lineage.sources, synthetic=synthetic).cite(source, kind="publication")


def resting_on(lineage: Lineage, cell: pd.DataFrame, source: Source | None, place: str) -> Lineage:
    """Rest one cell on a source alone, since what gave its old value did not give this one."""
    source, rules = source or _UNSOURCED, lineage.attributions
    rows, columns = selector_text(cell["row"]), selector_text(cell["column"])
    others = rules[(rules["rows"] != rows) | (rules["columns"] != columns)]
    rule = {"rows": rows, "columns": columns, "source": source.id, "level": "documented"}
    return replace(lineage, attributions=others).with_sources(
        [source], [rule | {"place": str(place or "")}]
    )
