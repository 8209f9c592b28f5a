"""A square DataFrame, taken apart into cells, accounts and printed totals."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd

from nexus_validate.model.accounts import code_text
from nexus_validate.model.cells import finite_values
from nexus_validate.model.errors import ArgumentError, InputError, listing
from nexus_validate.model.lineage import Origin
from nexus_validate.model.precision import rounding_units
from nexus_validate.model.totals import is_total


def require_cells(cells: object) -> None:
    """Refuse anything but a DataFrame with the columns `row`, `column` and `value`."""
    columns = _frame(cells).columns
    if missing := [name for name in ("row", "column", "value") if name not in columns]:
        raise InputError(
            f"The cells lack the column {listing(missing)}; they have {listing(columns)}."
        )


def _frame(given: object) -> pd.DataFrame:
    if not isinstance(given, pd.DataFrame):
        raise ArgumentError(
            f"This takes a DataFrame, not this {type(given).__name__}. For a file, use read."
        )
    return given


def unstack_square(frame: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame, Origin]:
    """Return the cells, the accounts and the printed totals of a table with codes on both axes."""
    rows, columns = _axis_codes(_frame(frame).index, "row"), _axis_codes(frame.columns, "column")
    grid = frame.to_numpy()
    i, j = np.nonzero(~pd.isna(grid))
    cells = pd.DataFrame(
        {
            "row": pd.Categorical.from_codes(i, categories=rows),
            "column": pd.Categorical.from_codes(j, categories=columns),
            "value": grid[i, j],
        }
    )
    cells["value"] = finite_values(cells)
    total_rows, total_columns = (
        np.array([is_total(code) for code in codes], dtype=bool) for codes in (rows, columns)
    )
    in_total_row, in_total_column = total_rows[i], total_columns[j]
    totals = pd.concat(
        [
            _totals(cells[in_total_column & ~in_total_row], "row"),
            _totals(cells[in_total_row & ~in_total_column], "column"),
        ],
        ignore_index=True,
    )
    totals["bound"] = rounding_units(totals["value"].to_numpy()) / 2
    codes = rows[~total_rows].union(columns[~total_columns], sort=False)
    accounts = pd.DataFrame(
        {"in_rows": codes.isin(rows), "in_columns": codes.isin(columns)}, index=codes
    )
    return cells[~in_total_row & ~in_total_column], accounts, Origin(totals=totals)


def is_long(frame: pd.DataFrame) -> bool:
    """Whether a DataFrame lists cells. `row` alone is the rest of the world."""
    return {"row", "column", "value"} <= {*frame.columns, *frame.index.names}


def indexed_by_code(frame: pd.DataFrame) -> pd.DataFrame:
    """Return a matrix with its codes as its index, as `read_csv` does not leave them.

    Of the columns of words before the numbers, the codes are the one most like the headings.
    """
    headings = {code_text(name) for name in frame.columns}

    def shared(codes: Iterable[object]) -> int:
        return len(headings & set(map(code_text, codes)))

    if frame.empty:
        raise InputError("The DataFrame is empty.")
    if frame.index.nlevels > 1 or frame.columns.nlevels > 1:
        return frame
    numbers = (pd.to_numeric(column, errors="coerce").notna().any() for _, column in frame.items())
    blank = frame.isna().all().to_numpy()
    first = next((k for k, found in enumerate(numbers) if found or blank[k]), 0)
    before = [frame.iloc[:, k] for k in range(max(first, 1))]
    best = max(before, key=shared)
    unnamed = frame.index.inferred_type == "integer" and frame.index.name is None
    if unnamed and shared(best) > shared(frame.index) and code_text(best.name) not in set(best):
        return frame.iloc[:, len(before) :].set_axis(pd.Index(best))
    if not shared(frame.index):
        raise InputError(
            f"The DataFrame is no SAM: its columns ({listing(frame.columns, 4)}) name none of its "
            "rows. Give a matrix with the codes as its index and columns, or the columns row, "
            "column and value."
        )
    return frame.iloc[:, first:]


def _axis_codes(axis: pd.Index, side: str) -> pd.Index[str]:
    parts = (label if isinstance(label, tuple) else (label,) for label in axis)
    codes = pd.Index([".".join(map(code_text, part)) for part in parts], dtype="str")
    if codes.has_duplicates:
        repeated = codes[codes.duplicated()][0]
        places = listing(np.flatnonzero(codes == repeated) + 1)
        raise InputError(f"The code '{repeated}' is repeated: it heads {side}s {places}.")
    return codes


def _totals(cells: pd.DataFrame, side: str) -> pd.DataFrame:
    code = cells[side].astype("str")
    return pd.DataFrame(
        {"side": side, "code": code, "value": cells["value"], "line": 0, "place": 0}
    )
