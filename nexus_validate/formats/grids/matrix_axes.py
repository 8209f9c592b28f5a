"""Where a SAM's accounts and cells go when it is laid out as a matrix, and its sets."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from nexus_validate.formats.grids.grid import Indices
from nexus_validate.model.sam import SAM

# The sets that a model is written over, with the selector of each.
SETS = {
    "activities": "@activity",
    "commodities": "@commodity",
    "factors": "@factor",
    "households": "@household",
    "institutions": "@institution",
    "taxes": "@tax",
}
IO_SETS = {"sectors": "@sector", "inputs": "@primary-input", "demands": "@final-demand"}


@dataclass(frozen=True, eq=False)
class Sides:
    """The accounts that head the `rows` and `columns`, and the row and column of each cell."""

    rows: Indices
    columns: Indices
    cell_rows: Indices
    cell_columns: Indices

    @property
    def both(self) -> tuple[Indices, Indices]:
        """The rows and the columns."""
        return self.rows, self.columns


def sides_of(sam: SAM) -> Sides:
    """Lay a SAM out. An account stands on the sides that it was read on, or has a cell on."""
    rows, columns = (
        np.union1d(np.flatnonzero(sam.accounts[side]), used)
        for side, used in zip(("in_rows", "in_columns"), sam.positions, strict=True)
    )
    cell_rows, cell_columns = map(np.searchsorted, (rows, columns), sam.positions)
    return Sides(rows, columns, cell_rows, cell_columns)


def model_sets(sam: SAM) -> dict[str, dict[str, str]]:
    """Return `accounts` and then each of its subsets, as labels by code."""
    labels = sam.accounts["label"]
    selectors = IO_SETS if sam.metadata.kind == "io" else SETS
    chosen = {name: labels[sam.select(what, required=False)] for name, what in selectors.items()}
    return {
        name: dict(zip(members.index, members, strict=True))
        for name, members in {"accounts": labels, **chosen}.items()
    }
