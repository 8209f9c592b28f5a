"""What every reader finds in a file, and the SAM that is made of it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from nexus_validate.formats.files.limits import MAX_ACCOUNTS, MAX_CELLS, refuse_above
from nexus_validate.model.accounts import account_table
from nexus_validate.model.cells import PRECISION_COLUMNS
from nexus_validate.model.lineage import Origin
from nexus_validate.model.metadata import Metadata
from nexus_validate.model.precision import rounding_units
from nexus_validate.model.sam import SAM


@dataclass(kw_only=True, eq=False)
class Contents:
    """A table as it was found. `cells` and `accounts` are as `SAM.from_cells` takes them.

    `guessed` marks a table that is only loosely like a SAM, which a plainer one beats. `sectors`
    is their number, in an input-output table.
    """

    cells: pd.DataFrame
    accounts: pd.DataFrame
    origin: Origin
    metadata: Metadata = field(default_factory=Metadata)
    guessed: bool = False
    sectors: int = 0

    def with_sets(self, sets: Mapping[str, Iterable[str]]) -> Contents:
        """Record those of a file's sets that hold accounts, whatever their letter case."""
        codes = {code.casefold(): code for code in self.accounts.index}
        found = {
            name: tuple(codes[member] for member in map(str.casefold, members) if member in codes)
            for name, members in sets.items()
        }
        kept = {name: tuple(dict.fromkeys(members)) for name, members in found.items() if members}
        self.origin = replace(self.origin, sets={**self.origin.sets, **kept})
        return self

    def to_sam(self) -> SAM:
        """Make the SAM, unless it is past the limits."""
        file = self.origin.file or "The table"
        refuse_above(MAX_ACCOUNTS, len(self.accounts), "accounts", file)
        refuse_above(MAX_CELLS, len(self.cells), "cells", file)
        kept = ["row", "column", "value", "line", "place", *PRECISION_COLUMNS]
        cells = self.cells[[name for name in kept if name in self.cells]]
        return SAM.from_cells(cells, self.accounts, metadata=self.metadata, origin=self.origin)


def with_bounds(totals: pd.DataFrame, cells: pd.DataFrame) -> pd.DataFrame:
    """Return printed totals in the form of `Origin.totals`.

    A few round totals do not show that they were rounded, so where they are too few to speak for
    themselves they are judged together with the cells.
    """
    values = totals["value"].to_numpy(dtype=np.float64)
    units = rounding_units(values)
    if 0 < len(values) < 20:
        together = np.concatenate([values, cells["value"].to_numpy(dtype=np.float64)])
        units = np.maximum(units, rounding_units(together)[: len(values)])
    table = totals.assign(bound=units / 2).reset_index(drop=True)
    return table[["side", "code", "value", "bound", "line", "place"]]


def reads_as_io(accounts: pd.DataFrame) -> bool:
    """Whether the lines that stand on one side only are primary inputs and final demand."""
    if accounts["in_rows"].all() or accounts["in_columns"].all():
        return False
    from nexus_validate.standards.io.classify import looks_like_io

    return looks_like_io(account_table(accounts))
