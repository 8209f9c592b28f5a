"""Records a person's edits to a package's cells as a step, so that the lineage stays true."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from nexus_validate.formats.files.replacing import refuse_replacing
from nexus_validate.model.advice import option
from nexus_validate.model.cells import cell_names, cell_table
from nexus_validate.model.errors import warn
from nexus_validate.model.lineage import Step
from nexus_validate.model.replay import replay
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import counted


def with_edits_recorded(sam: SAM, reason: str | None = None, *, exponents: bool = False) -> SAM:
    """Add an `edit` step for the cells that differ from the replay of the steps.

    Without a reason, a value that a spreadsheet only cut short gets its digits back. With one,
    every value stays as it is in the file, since a person may have typed it.
    `exponents` says whether the file has numbers such as 1.23457E+11, as a spreadsheet writes them.
    """
    differing = replay(sam).edits
    if differing.empty:
        return sam
    stored, replayed = (differing[name].to_numpy() for name in ("stored", "replayed"))
    cut = _cut_short(stored, replayed)
    notes = np.full(len(cut), reason, dtype=object)
    if reason:
        if _was_resaved(sam, cut):
            _question_shortened(differing[cut], exponents=exponents)
            notes[cut] = f"{reason} (or only shortened by a spreadsheet)"
        cut[:] = False
    sam = _with_values(sam, differing, np.where(cut, replayed, stored), edited=~cut)
    if cut.any():
        warn(
            f"{counted(int(cut.sum()), 'cell')} had only lost the digits that a spreadsheet does "
            f"not show, and got them back: {cell_names(differing[cut], 3)}."
        )
    if cut.all():
        return sam
    changes = differing.loc[~cut, ["row", "column"]].assign(
        before=replayed[~cut], after=stored[~cut]
    )
    step = Step(
        operation="edit",
        description=f"Edited by hand: {counted(len(changes), 'cell')}",
        changes=(changes.assign(note=notes) if reason else changes).reset_index(drop=True),
    )
    return replace(sam, lineage=sam.lineage.with_step(step))


def with_reason(sam: SAM, reason: str) -> SAM:
    """Give a reason to the last step, if that is an edit which has none."""
    if not sam.lineage.steps or sam.lineage.steps[-1].operation != "edit":
        return sam
    *earlier, last = sam.lineage.steps
    if "note" in last.changes and last.changes["note"].fillna("").astype(bool).any():
        return sam
    last = replace(last, changes=last.changes.assign(note=reason))
    return replace(sam, lineage=replace(sam.lineage, steps=(*earlier, last)))


def _was_resaved(sam: SAM, cut: NDArray[np.bool_]) -> bool:
    """Whether the shortened values look like a spreadsheet's doing, which spares no long value."""
    kept_long = any(float(f"{value:.15g}") != value for value in sam.values.tolist())
    return bool(cut.sum() >= 3 and not cut.all() and not kept_long)


def _question_shortened(cells: pd.DataFrame, *, exponents: bool) -> None:
    """Beside an exponent only six digits are left, which is enough to unbalance a table."""
    said = f"{counted(len(cells), 'cell')} may only have been shortened by a spreadsheet"
    names, flag = cell_names(cells, 3), option("--reason")
    if exponents and (cells["replayed"].abs() >= 1e11).any():
        refuse_replacing(
            "The package",
            f"{said}, to as few as six digits: {names}",
            advice=f"To get their digits back, pack it without {flag}, and then again with it. "
            f"To keep them as edits, give {option('--force', True)}.",
        )
    warn(f"{said}: {names}. With {flag}, they are kept as edits. The step has their old values.")


def _cut_short(stored: NDArray[np.float64], true: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Say which values are the true ones as a spreadsheet's General format prints them.

    That is 15 digits at best. Excel keeps 11 characters, or 6 digits beside an exponent.
    """
    with np.errstate(all="ignore"):
        digits = np.floor(np.log10(np.abs(true))) + 1
        fixed, scientific = 10.0 ** np.minimum(np.maximum(digits, 1) - 10, 0), 10.0 ** (digits - 6)
        unit = np.where((digits > 11) | (digits < -3), scientific, fixed)
        gap = np.abs(stored - true)
        on_grid = np.abs(stored / unit - np.rint(stored / unit)) < 1e-4
        return np.asarray((gap <= 1e-14 * np.abs(true)) | (on_grid & (gap <= 0.5001 * unit)))


def _with_values(
    sam: SAM, cells: pd.DataFrame, values: NDArray[np.float64], edited: NDArray[np.bool_]
) -> SAM:
    """Set the stored values. An edited cell's range is laid afresh around its new value."""
    at = sam.locate(cells)
    at, values, edited = at[at >= 0], values[at >= 0], edited[at >= 0]
    value, low, high, bound = (
        sam.table[name].to_numpy(copy=True) for name in ("value", "low", "high", "bound")
    )
    # A range that only followed from the value must follow it back.
    afresh = at[edited | ((low == value - bound) & (high == value + bound))[at]]
    value[at], low[afresh], high[afresh] = values, np.nan, np.nan
    table = sam.table.assign(value=value, low=low, high=high)
    return replace(sam, _table=cell_table(sam.codes, table))
