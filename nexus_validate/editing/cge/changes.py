"""Amounts added to cells, and the step that records them.

A table of moves has `row`, `column`, the `value` to add, and the `doubt` that rounding leaves in
that value. Its codes are plain text.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from nexus_validate.checks.engine.flows_by_kind import Side
from nexus_validate.checks.rules.cge_calibration import lacking_accounts
from nexus_validate.model.attribution import rules_for_cells
from nexus_validate.model.lineage import Source
from nexus_validate.model.sam import SAM
from nexus_validate.standards.detection import standard_of
from nexus_validate.standards.loading import load_standard

OPERATION = "prepare"
_MOVE = ["row", "column", "value", "doubt"]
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
    cells: pd.DataFrame = sam.table.assign(doubt=_doubts(sam)).loc[inside, _MOVE]
    return cells.reset_index(drop=True).astype({"row": "str", "column": "str"})


def _doubts(sam: SAM) -> pd.Series[float]:
    """Return how far each cell can be from its unrounded value. Balancing may have moved it."""
    value, low, high = (sam.table[name] for name in ("value", "low", "high"))
    return (value - low).clip(lower=high - value).where(high > low, 0.0)


def doubt_in(sam: SAM, side: Side, partners: str) -> pd.Series[float]:
    """Return the doubt in what each account pays to, or receives from, some partners."""
    rows, columns = sam.positions
    own, other = (columns, rows) if side == "pays" else (rows, columns)
    doubts = _doubts(sam) * sam.select(partners, required=False)[other]
    return pd.Series(np.bincount(own, doubts, len(sam.codes)), sam.codes, dtype=float)


def moves(row: Any, column: Any, value: pd.Series[float], doubt: Any = 0.0) -> pd.DataFrame:
    """Return a table of moves. The other arguments are each one value, or line up with `value`."""
    return pd.DataFrame(dict(zip(_MOVE, (row, column, value, doubt), strict=True)), value.index)


def added(parts: pd.DataFrame, row: str, column: str) -> pd.DataFrame:
    """Return the moves that add amounts to the cells that two of their fields name."""
    return moves(parts[row], parts[column], parts["value"], parts["doubt"])


def taken(parts: pd.DataFrame, row: str = "row", column: str = "column") -> pd.DataFrame:
    """Return the moves that take amounts out of such cells, by default their own."""
    return moves(parts[row], parts[column], -parts["value"], parts["doubt"])


def scaled(parts: pd.DataFrame, share: Any, doubt: Any) -> pd.DataFrame:
    """Return a share of some amounts, where the share has a doubt of its own."""
    sizes = parts["value"].abs() + parts["doubt"]
    return parts.assign(
        value=parts["value"] * share, doubt=parts["doubt"] * share + sizes * np.minimum(doubt, 1)
    )


def spread(amounts: pd.DataFrame, on: str, over: pd.DataFrame, by: str) -> pd.DataFrame:
    """Divide each amount among the positive cells of `over` whose side `by` is its side `on`.

    The result has a line for each part: the amount's `row` and `column`, the part's `value` and
    `doubt`, and the `partner` at the other end of the cell that it is in proportion to.
    """
    over = over[over["value"] > 0]
    whole = over.groupby(by)[["value", "doubt"]].transform("sum")
    share, of_others = over["value"] / whole["value"], whole["doubt"] - over["doubt"]
    shares = pd.DataFrame(
        {
            on: over[by],
            "partner": over["row" if by == "column" else "column"],
            "share": share,
            "play": (over["doubt"] * (1 - share) + of_others * share) / whole["value"],
        }
    )
    parts = amounts[_MOVE].merge(shares, on=on)
    return scaled(parts, parts["share"], parts["play"])[[*_MOVE, "partner"]]


def with_account(sam: SAM, kind: str) -> tuple[SAM, str | None]:
    """Return the first account of a kind, adding the standard's, or Nexus's, if there is none."""
    names = None if standard_of(sam).accounts else load_standard("nexus")
    sam = with_empty_accounts(sam, lacking_accounts(sam, (kind,), names))
    return sam, next(iter(sam.codes[sam.accounts["kind"] == kind]), None)


def with_empty_accounts(sam: SAM, new: pd.DataFrame) -> SAM:
    """Put accounts (`code`, `label`, `kind`) before the rest of the world, if that is last."""
    if new.empty:
        return sam
    accounts = sam.accounts
    at = len(accounts) - int(accounts["kind"].iloc[-1] == "world")
    return sam.with_accounts(pd.concat([accounts[:at], new.set_index("code"), accounts[at:]]))


def moved(sam: SAM, parts: Iterable[pd.DataFrame], cure: str, description: str) -> SAM:
    """Add up some moves and apply them, as the step of a cure. An emptied cell becomes a blank.

    A cell's range moves with its value, and widens by the doubt in the moves.
    """
    each = pd.concat(parts).astype({"row": "str", "column": "str"})
    sums = each.assign(gross=each["value"].abs()).groupby(["row", "column"], as_index=False).sum()
    sums = sums[sums["value"].abs() > _LEFT_OVER * sums["gross"]]
    if sums.empty:
        return sam
    old = sam.table.drop(columns=["row", "column"]).reindex(sam.locate(sums)).set_axis(sums.index)
    old = old.fillna(0.0)
    after = old["value"] + sums["value"]
    cells = sums[["row", "column"]].assign(
        value=after.where(after.abs() > _LEFT_OVER * sums["gross"]),
        bound=old["bound"],
        variance=old["variance"],
        low=old["low"] + sums["value"] - sums["doubt"],
        high=old["high"] + sums["value"] + sums["doubt"],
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
