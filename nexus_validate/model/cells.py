"""The long table of cells: its columns, its order, and how cells are found by code."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.model.accounts import code_text
from nexus_validate.model.errors import InputError, did_you_mean, listing
from nexus_validate.model.precision import rounding_units

PRECISION_COLUMNS = ("bound", "variance", "low", "high")
TABLE_COLUMNS = ("row", "column", "value", *PRECISION_COLUMNS)


def as_codes(column: pd.Series[Any]) -> pd.Categorical:
    """Return a column of codes as categorical text, in order of first appearance."""
    # pandas is twice as quick on the plain array of a column of text.
    given = np.asarray(column) if column.dtype == "str" else column
    numbers, found = pd.factorize(given)
    if (numbers < 0).any():
        numbers, found = pd.factorize(column, use_na_sentinel=False)
    renumbered, texts = pd.factorize(pd.Index(list(map(code_text, found.tolist())), dtype="str"))
    return pd.Categorical.from_codes(renumbered[numbers], categories=texts)


def positions(codes: pd.Index, column: pd.Series[Any]) -> NDArray[np.int64]:
    """Return the position among `codes` of each code in a column, or -1."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        # The appended -1 is where a missing code, itself numbered -1, lands.
        found = np.append(codes.get_indexer(column.cat.categories), -1)
        return np.asarray(found[column.cat.codes.to_numpy()], dtype=np.int64)
    return np.asarray(codes.get_indexer(pd.Index(column)), dtype=np.int64)


def cell_keys(codes: pd.Index, cells: pd.DataFrame) -> NDArray[np.int64]:
    """Number cells in row-major order. A cell outside the accounts gets -1."""
    rows, columns = positions(codes, cells["row"]), positions(codes, cells["column"])
    return np.where((rows < 0) | (columns < 0), -1, rows * len(codes) + columns)


def keyed_cells(codes: pd.Index, keys: NDArray[np.int64], **columns: Any) -> pd.DataFrame:
    """Turn keys back into `row` and `column`, beside any further columns."""
    dtype = pd.CategoricalDtype(codes.rename(None))
    rows, places = np.divmod(keys, max(len(codes), 1))
    return pd.DataFrame(
        {
            "row": pd.Categorical.from_codes(rows, dtype=dtype),
            "column": pd.Categorical.from_codes(places, dtype=dtype),
            **columns,
        }
    )


def find_keys(sorted_keys: NDArray[np.int64], keys: NDArray[np.int64]) -> NDArray[np.int64]:
    """Return the position of each key among sorted keys, or -1."""
    if sorted_keys.size == 0:
        return np.full(len(keys), -1)
    at = np.minimum(np.searchsorted(sorted_keys, keys), sorted_keys.size - 1)
    return np.where(sorted_keys[at] == keys, at, -1)


def known_keys(codes: pd.Index, cells: pd.DataFrame) -> NDArray[np.int64]:
    """Return the cells' keys, refusing an unknown account and a cell that stands twice."""
    keys = cell_keys(codes, cells)
    for side in ("row", "column") if (keys < 0).any() else ():
        for code in cells[side][positions(codes, cells[side]) < 0].astype(object):
            text = code_text(code)
            if not text:
                raise InputError(f"A cell has no {side} code.")
            raise InputError(f"No account has the code '{text}'.{did_you_mean(text, codes)}")
    if not np.diff(np.sort(keys)).all():
        repeated = cells[pd.Index(keys).duplicated()].drop_duplicates(["row", "column"])
        raise InputError(f"Repeated cells, which are never summed: {cell_names(repeated)}.")
    return keys


def cell_names(cells: pd.DataFrame, most: int = 5) -> str:
    """List cells as `(row, column)`."""
    shown = cells.head(most)
    names = [
        f"({row}, {column})" for row, column in zip(shown["row"], shown["column"], strict=True)
    ]
    return listing([*names, f"{len(cells) - most:,} more"] if len(cells) > most else names)


def finite_values(cells: pd.DataFrame) -> NDArray[np.float64]:
    """Return the `value` column as floats, refusing text, gaps and infinities."""
    given = cells["value"]
    values = pd.to_numeric(given, errors="coerce").to_numpy(dtype=np.float64, na_value=np.nan)
    bad = ~np.isfinite(values)
    if bad.any():
        raise InputError(
            f"Not a finite number in {cell_names(cells[bad])}: the first holds "
            f"'{given[bad].iloc[0]}'."
        )
    # Adding 0 turns -0.0 into 0.0, so that equal tables give equal bytes.
    return values + 0.0


def cell_table(codes: pd.Index, cells: pd.DataFrame) -> pd.DataFrame:
    """Return cells in the form of `SAM.table`, working out the precision that is not given."""
    keys, values = known_keys(codes, cells), finite_values(cells)

    def given_or(name: str, default: NDArray[np.float64]) -> NDArray[np.float64]:
        if name not in cells:
            return default
        given = cells[name].to_numpy(dtype=np.float64, na_value=np.nan)
        return np.where(np.isnan(given), default, given)

    bound = given_or(
        "bound", np.zeros(len(cells)) if "bound" in cells else rounding_units(values) / 2
    )
    columns = {
        "value": values,
        "bound": bound,
        "variance": given_or("variance", bound**2 / 3),
        "low": given_or("low", values - bound),
        "high": given_or("high", values + bound),
    }
    order = np.argsort(keys, kind="stable")
    return keyed_cells(codes, keys[order], **{name: v[order] for name, v in columns.items()})
