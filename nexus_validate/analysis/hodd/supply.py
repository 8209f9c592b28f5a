"""Supply, imports and value-added prices: equations 25 to 32 of Hodd (1974), on plain arrays.

Vectors run over n sectors, and matrices are n by n with the buyer in the column. A vector may also
be a matrix with a row for each year. Coefficients are shares of output, not percentages.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from nexus_validate.model.errors import DataError, InputError, listing
from nexus_validate.model.sam import SAM
from nexus_validate.standards.io.table import companion, io_parts

Floats = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Technology:
    """Inputs for each unit of output: `total` (a), `domestic` (h), `imported` (m), and r."""

    sectors: pd.Index[str]
    total: Floats
    domestic: Floats
    imported: Floats
    value_added: Floats


def technology(table: SAM) -> Technology:
    """Return a = x_ij / x_j (25) and r = V_j / x_j (26), with a split by origin.

    The attachments `domestic` and `imported` give the split. One that is missing is the rest of a,
    and without either nothing is imported.
    """
    parts = io_parts(table)
    count, sectors, earned = len(table.codes), parts.sectors, parts.inputs.copy()
    earned &= table.select("@value-added", required=False)
    if not earned.any() or (parts.inputs & ~earned).any():
        others = listing(table.codes[parts.inputs & ~earned])
        raise InputError(
            "Hodd's relations need a table whose only primary input is value added, with imported "
            f"inputs inside the sectors' rows. This one has {others or 'no value added'}."
        )
    output = parts.output[sectors]
    if not output.all():
        raise DataError(f"No output is given for {listing(table.codes[sectors][output == 0])}.")
    cells = table.matrix().toarray()
    split = {
        name: np.bincount(found["key"], found["value"], count**2).reshape(count, count)
        for name in ("domestic", "imported")
        if (found := companion(table, name)) is not None
    }
    made = split.get("domestic", cells - split.get("imported", 0))
    total, domestic, imported = (
        flows[np.ix_(sectors, sectors)] / output
        for flows in (cells, made, split.get("imported", cells - made))
    )
    value_added = cells[np.ix_(earned, sectors)].sum(axis=0) / output
    return Technology(table.codes[sectors], total, domestic, imported, value_added)


def gross_output(value_added: ArrayLike, ratios: ArrayLike) -> Floats:
    """Return x = V / r (27). The paper prints a product, which contradicts its equation 26."""
    return np.asarray(value_added, dtype=np.float64) / _ratios(ratios)


def final_supply(output: ArrayLike, total: ArrayLike) -> Floats:
    """Return s = (I - A)x (28): what is left for final users. A includes imported inputs."""
    gross = np.asarray(output, dtype=np.float64)
    return gross - gross @ np.asarray(total, dtype=np.float64).T


def import_gap(demand: ArrayLike, supply: ArrayLike) -> Floats:
    """Return m = d - s (29): imports, if they do not respond to prices."""
    return np.asarray(demand, dtype=np.float64) - np.asarray(supply, dtype=np.float64)


def relative_import_prices(
    import_prices: ArrayLike, duties: ArrayLike, prices: ArrayLike
) -> Floats:
    """Return PM(1 + MD) / P, the price term of equation 30."""
    return _landed(import_prices, duties) / np.asarray(prices, dtype=np.float64)


def import_demand(
    gap: ArrayLike, relative_prices: ArrayLike, elasticity: ArrayLike, scale: ArrayLike = 1.0
) -> Floats:
    """Return m = scale · (d - s) · relative price ^ -elasticity (30).

    The paper leaves the form open. This one is equation 29 when the elasticity is 0.
    """
    response = np.asarray(relative_prices, dtype=np.float64) ** -np.asarray(elasticity)
    return np.asarray(np.asarray(scale) * np.asarray(gap) * response, dtype=np.float64)


def output_prices(
    value_added_prices: ArrayLike, import_prices: ArrayLike, duties: ArrayLike, inputs: Technology
) -> Floats:
    """Solve P_j = r_j PV_j + Σ_i P_i h_ij + Σ_i PM_i (1 + MD_i) m_ij (31) for P."""
    costs = np.asarray(value_added_prices) * inputs.value_added
    costs = costs + _landed(import_prices, duties) @ inputs.imported
    kept = np.eye(len(inputs.sectors)) - inputs.domestic
    return np.asarray(np.linalg.solve(kept.T, costs.T).T, dtype=np.float64)


def value_added_prices(
    prices: ArrayLike, import_prices: ArrayLike, duties: ArrayLike, inputs: Technology
) -> Floats:
    """Return PV_j = (P_j - Σ_i P_i h_ij - Σ_i PM_i (1 + MD_i) m_ij) / r_j (32)."""
    own = np.asarray(prices, dtype=np.float64)
    margin = own - own @ inputs.domestic - _landed(import_prices, duties) @ inputs.imported
    return margin / _ratios(inputs.value_added)


def _landed(import_prices: ArrayLike, duties: ArrayLike) -> Floats:
    return np.asarray(import_prices, dtype=np.float64) * (1 + np.asarray(duties, dtype=np.float64))


def _ratios(given: ArrayLike) -> Floats:
    ratios = np.asarray(given, dtype=np.float64)
    if not (ratios > 0).all():
        raise DataError("Value added must be a positive share of every sector's output.")
    return ratios
