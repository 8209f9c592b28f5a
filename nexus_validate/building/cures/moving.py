"""Amounts added to cells, and the step that records them.

A table of moves has `row`, `column` and the `value` to add. Its codes are plain text.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from nexus_validate.checks.cge_facts import lacking_accounts
from nexus_validate.model.attribution import rules_for_cells
from nexus_validate.model.lineage import Source
from nexus_validate.model.sam import SAM

OPERATION = "prepare"
# What is left of a cell that was meant to be emptied, as a share of the amounts involved.
_LEFT_OVER = 1e-11
_SOURCE = Source(
    id="cge-preparation",
    title="Cures that fit the SAM to a CGE model",
    kind="assumption",
    note="Applied by nexus-validate prepare. Each step names its cure and what it assumes.",
)


def cells_in(sam: SAM, rows: str | Iterable[str], columns: str | Iterable[str]) -> pd.DataFrame:
    """Return the non-zero cells of a block. Each side is a selector, or some codes."""
    in_rows, in_columns = (
        sam.select(side, required=False) if isinstance(side, str) else sam.codes.isin(list(side))
        for side in (rows, columns)
    )
    inside = in_rows[sam.positions[0]] & in_columns[sam.positions[1]] & (sam.values != 0)
    cells: pd.DataFrame = sam.table.loc[inside, ["row", "column", "value"]].reset_index(drop=True)
    return cells.astype({"row": "str", "column": "str"})


def moves(row: Any, column: Any, value: pd.Series[float]) -> pd.DataFrame:
    """Return a table of moves. `row` and `column` are each one code, or line up with `value`."""
    return pd.DataFrame({"row": row, "column": column, "value": value}, index=value.index)


def taken(cells: pd.DataFrame) -> pd.DataFrame:
    """Return the moves that take some amounts out of their cells."""
    return moves(cells["row"], cells["column"], -cells["value"])


def spread(amounts: pd.DataFrame, on: str, over: pd.DataFrame, by: str) -> pd.DataFrame:
    """Divide each amount among the positive cells of `over` whose side `by` is its side `on`.

    The result has a line for each part: the amount's `row` and `column`, the part's `value`, and
    the `partner` at the other end of the cell that it is in proportion to.
    """
    over = over[over["value"] > 0]
    shares = pd.DataFrame(
        {
            on: over[by],
            "partner": over["row" if by == "column" else "column"],
            "share": over["value"] / over.groupby(by)["value"].transform("sum"),
        }
    )
    parts = amounts[["row", "column", "value"]].merge(shares, on=on)
    return parts.assign(value=parts["value"] * parts["share"]).drop(columns="share")


def with_account(sam: SAM, kind: str) -> tuple[SAM, str | None]:
    """Return the first account of a kind, adding the standard's if the SAM has none."""
    sam = with_empty_accounts(sam, lacking_accounts(sam, (kind,)))
    return sam, next(iter(sam.codes[sam.accounts["kind"] == kind]), None)


def with_empty_accounts(sam: SAM, new: pd.DataFrame) -> SAM:
    """Put accounts (`code`, `label`, `kind`) before the rest of the world, if that is last."""
    if new.empty:
        return sam
    accounts = sam.accounts
    at = len(accounts) - int(accounts["kind"].iloc[-1] == "world")
    return sam.with_accounts(pd.concat([accounts[:at], new.set_index("code"), accounts[at:]]))


def moved(sam: SAM, parts: Iterable[pd.DataFrame], cure: str, description: str) -> SAM:
    """Add up some moves and apply them, as the step of a cure. An emptied cell becomes a blank."""
    each = pd.concat(parts).astype({"row": "str", "column": "str"})
    sums = each.assign(gross=each["value"].abs()).groupby(["row", "column"], as_index=False).sum()
    sums = sums[sums["value"].abs() > _LEFT_OVER * sums["gross"]]
    if sums.empty:
        return sam
    after = np.append(sam.values, 0.0)[sam.locate(sums)] + sums["value"]
    cells = sums[["row", "column"]].assign(
        value=after.where(after.abs() > _LEFT_OVER * sums["gross"])
    )
    return recorded(sam, cells, cure, description)


def recorded(sam: SAM, cells: pd.DataFrame, cure: str, description: str) -> SAM:
    """Set cells as the step of a cure. One that it fills rests on the cure, and on no source."""
    result = sam.revised(cells.assign(source=_SOURCE.id), OPERATION, description, {"cure": cure})
    if cells.empty:
        return result
    was_empty = np.append(sam.values, 0.0)[sam.locate(cells)] == 0
    filled = cells[was_empty & cells["value"].notna()][["row", "column"]]
    rules = rules_for_cells(filled.assign(source=_SOURCE.id, level="documented", note=cure))
    return replace(result, lineage=result.lineage.with_sources([_SOURCE], rules))
