"""The parts of an input-output table whose lines have their kinds."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from nexus_validate.model.accounts import kinds_under
from nexus_validate.model.cells import cell_keys, finite_values
from nexus_validate.model.errors import InputError, listing
from nexus_validate.model.sam import SAM
from nexus_validate.standards.io.roles import closing_line
from nexus_validate.standards.io.sums import LIKELY, Floats, Mask, Side, side_of
from nexus_validate.standards.io.words import heading_kind, mentions_wages

_SUPPLIES = ("input-imports", "input-product-tax", "primary-input")


@dataclass(frozen=True, eq=False)
class IOTable:
    """An input-output table's lines, as masks over its accounts.

    `inputs` are the rows that add up to output beside the sectors. `supplies` are imports printed
    below output, which add to supply. `total` is the line of `rows` that prints output, if any.
    `scale` is what a column of coefficients adds up to, and None for flows.
    """

    sectors: Mask
    inputs: Mask
    supplies: Mask
    demands: Mask
    rows: Side
    columns: Side
    total: int | None
    scale: float | None

    def lines(self, side: Side, accounts: Mask) -> Mask:
        """Return which lines of a side are the sectors, or one of some accounts."""
        return np.asarray((side.accounts < 0) | accounts[side.accounts])

    @property
    def output(self) -> Floats:
        """Each sector's output: its inputs or, if they are not all given, its printed total."""
        if self.scale is not None:
            return np.where(self.sectors, self.scale, 0.0)
        if self.complete:
            sums = self.rows.values[self.lines(self.rows, self.inputs)].sum(axis=0)
        elif self.total is not None:
            sums = self.rows.values[self.total]
        else:
            sums = self.columns.values[self.lines(self.columns, self.demands)].sum(axis=0)
        return np.where(self.sectors, sums, 0.0)

    @property
    def complete(self) -> bool:
        """Whether the columns hold every input, or nothing else says what output is."""
        return bool(self.inputs.any()) or (self.total is None and not self.demands.any())


def io_parts(sam: SAM) -> IOTable:
    """Take apart a table that `with_io_kinds` has seen."""
    accounts = sam.accounts
    kinds, labels = accounts["kind"].to_numpy(), accounts["label"].to_numpy()
    sectors = kinds == "sector"
    counted = ~sectors & ~np.isin(kinds, ["subtotal", "other"])
    rows, columns = (side_of(sam, side, sectors) for side in ("row", "column"))
    printed = np.where(rows.accounts < 0, "sector", kinds[rows.accounts]).astype(object)
    for line in np.flatnonzero(printed == "subtotal"):
        at = rows.accounts[line]
        printed[line] = heading_kind("row", sam.codes[at], labels[at])
        printed[line] = "total" if printed[line] == "total" else "subtotal"
    total = _output_line(rows, printed)
    supplies = np.zeros(len(kinds), dtype=bool)
    if total is not None:
        below = rows.accounts[total:]
        supplies[below] = np.isin(kinds[below], _SUPPLIES)
        # Output may be printed above all of its parts.
        every = (rows.accounts < 0) | counted[rows.accounts]
        whole, without = (
            rows.fit(rows.values[total], rows.room(total), lines)
            for lines in (every, every & ~(supplies[rows.accounts] & (rows.accounts >= 0)))
        )
        supplies &= whole <= without
    inputs = counted & accounts["in_rows"].to_numpy() & ~supplies
    scale = None
    if sam.metadata.form == "coefficients":
        lines = (rows.accounts < 0) | inputs[rows.accounts]
        sums = rows.values[lines].sum(axis=0) if total is None else rows.values[total]
        largest = np.median(sums[sectors & (sums != 0)]) if sums[sectors].any() else 1.0
        scale = 1.0 if largest < 2 else 100.0 if largest < 200 else 1000.0
    demands = counted & accounts["in_columns"].to_numpy()
    return IOTable(sectors, inputs, supplies, demands, rows, columns, total, scale)


def _output_line(rows: Side, kinds: np.ndarray) -> int | None:
    """Return the row that prints output: by its figures or, if they are wrong, by its heading."""
    counted = ~np.isin(kinds, ["subtotal", "total", "other"])
    earned = np.isin(kinds, kinds_under("value-added"))
    sums = (
        np.flatnonzero(np.isin(kinds, ["subtotal", "total"])).tolist() if counted.sum() > 1 else []
    )
    above = np.arange(len(kinds))
    tried = [
        (k, counted & (earned | (above < k))) for k in sums if kinds[k] == "total" and earned.any()
    ]
    for line, parts in [*tried, *((k, counted) for k in sums)]:
        if rows.fit(rows.values[line], rows.room(line), parts) > LIKELY:
            return line
    return closing_line(kinds)


def wages_in_value_added(sam: SAM, parts: IOTable) -> tuple[int, int] | None:
    """Return the account of wages that are printed as a part of value added, and that of the whole.

    No sum needs such a row, because the other parts are not printed.
    """
    rows, accounts = parts.rows, sam.accounts
    kinds = np.where(rows.accounts < 0, "sector", accounts["kind"].to_numpy()[rows.accounts])
    wholes = np.flatnonzero(kinds == "value-added")
    if len(wholes) != 1 or "input-wages" in kinds:
        return None
    sums = rows.values[:, parts.sectors].sum(axis=1)
    named = [
        line
        for line, at in enumerate(rows.accounts.tolist())
        if kinds[line] == "other"
        and 0 < sums[line] < sums[wholes[0]]
        and mentions_wages(sam.codes[at], accounts["label"].iloc[at])
    ]
    if not named:
        return None
    return int(rows.accounts[max(named, key=lambda k: sums[k])]), int(rows.accounts[wholes[0]])


def companion(sam: SAM, name: str) -> pd.DataFrame | None:
    """Return the attachment `domestic` or `imported` as `key` and `value`, if there is one.

    It splits the cells among the sectors by origin, and has `row`, `column` and `value`.
    """
    table = next((found.table for found in sam.attachments if found.name == name), None)
    if table is None:
        return None
    missing = [column for column in ("row", "column", "value") if column not in table]
    if missing:
        raise InputError(f"The attachment '{name}' lacks the column {listing(missing)}.")
    sectors = sam.codes[sam.accounts["kind"] == "sector"]
    codes = table[["row", "column"]].astype("str")
    unknown = pd.Index(codes.to_numpy().ravel()).difference(sectors)
    if unknown.size:
        raise InputError(
            f"The attachment '{name}' names {listing(unknown)}, which the table does not have "
            "among its sectors. Bring it to the table's sectors, or remove it."
        )
    keys = cell_keys(sam.codes, codes)
    if not pd.Index(keys).is_unique:
        raise InputError(f"The attachment '{name}' holds a cell twice.")
    return pd.DataFrame({"key": keys, "value": finite_values(table)})
