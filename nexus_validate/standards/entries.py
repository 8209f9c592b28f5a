"""Gives each cell its entry, and says whether the standard allows a flow there."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.model.cells import positions
from nexus_validate.model.sam import SAM
from nexus_validate.standards.detection import standard_of, with_standard
from nexus_validate.standards.membership import members
from nexus_validate.standards.standard import NEGATIVES, Standard


def entries_of(sam: SAM, cells: pd.DataFrame | None = None) -> pd.DataFrame:
    """Say what the table's standard makes of each cell of `sam.table`, or of other `cells`.

    `entry` is the entry's number, or 0 outside them all. `allowed` is false outside the entries,
    and in a part of an entry that may hold no flow, as where commodities pay `dtax`. `negative` is
    what a negative value is there: `normal`, `warning` or `error`.

    A standard with no entries allows every flow. So is any flow allowed to an unknown account of
    no kind: the fault is its code.
    """
    sam = with_standard(sam)
    if cells is None:
        return entries_between(standard_of(sam), sam.accounts, *sam.positions)
    rows, columns = (positions(sam.codes, cells[side]) for side in ("row", "column"))
    return entries_between(standard_of(sam), sam.accounts, rows, columns).set_axis(cells.index)


def entries_between(
    standard: Standard, accounts: pd.DataFrame, rows: NDArray[np.int64], columns: NDArray[np.int64]
) -> pd.DataFrame:
    """Do as `entries_of`, for cells given by their positions among `accounts`, or -1."""
    named = members(accounts)
    selectors = list(dict.fromkeys(s for entry in standard.entries for s in entry.selectors))
    unknown = np.asarray(accounts["kind"]) == "other"
    if unknown.any():
        unknown &= ~standard.classify(accounts)["known"].to_numpy()
    # Accounts that every selector treats alike are one class, so the grids below stay small.
    # The last line stands for a code that is not among the accounts.
    marks = np.column_stack([unknown, *map(named, selectors)])
    marks = np.vstack([marks, np.arange(marks.shape[1]) == 0])
    packed = np.packbits(marks, axis=1)
    lines = np.ascontiguousarray(packed).view(f"V{packed.shape[1]}").ravel()
    _, first, class_of = np.unique(lines, return_index=True, return_inverse=True)
    classes = marks[first]
    within = dict(zip(selectors, classes.T[1:], strict=True))

    shape = (len(classes), len(classes))
    number, gravity = np.zeros(shape, dtype=np.int16), np.full(shape, len(NEGATIVES), dtype=np.int8)
    for entry in reversed(standard.entries):
        number[within[entry.rows][:, None] & within[entry.columns]] = entry.number
    for entry in reversed(standard.entries):
        for block in entry.blocks:
            where = within[block.rows][:, None] & within[block.columns]
            number[where] = entry.number
            gravity[where] = np.minimum(gravity[where], NEGATIVES.index(block.negative))
    in_block = gravity < len(NEGATIVES)
    allowed = in_block | classes[:, :1] | classes[:, 0] | (not standard.entries)

    at = class_of[rows] * len(classes) + class_of[columns]
    codes = (gravity * in_block).take(at)
    negative = pd.Categorical.from_codes(codes, categories=pd.Index(NEGATIVES))
    return pd.DataFrame(
        {"entry": number.take(at), "allowed": allowed.take(at), "negative": negative}
    )
