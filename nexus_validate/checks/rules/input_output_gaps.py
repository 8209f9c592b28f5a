"""The sums that must hold in an input-output table, and how far each is out."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from nexus_validate.checks.engine.tolerance import SMALL_OF_ACCOUNT, SMALL_OF_TABLE, Tolerance, dust
from nexus_validate.model.cells import find_keys
from nexus_validate.model.precision import allowance, rounding_units
from nexus_validate.model.sam import SAM
from nexus_validate.standards.io.sums import LIKELY, Floats, Mask, Side
from nexus_validate.standards.io.table import IOTable, companion
from nexus_validate.standards.io.words import heading_kind

ROW_GAP, OUTPUT_GAP, SHARES_GAP = "io-balance", "io-output", "io-coefficients"
SUBTOTAL_GAP, ORIGIN_GAP = "io-subtotal", "io-domestic-imported"
# An office may put a token figure in an empty sector. This share of the largest small gap is small.
_SMALL_IN_EMPTY = 1e-3


def io_gaps(
    sam: SAM,
    parts: IOTable,
    tolerance: Tolerance | float | str | None = None,
    *,
    subtotals: bool = True,
) -> pd.DataFrame:
    """Return a line for each sum: its `rule`, `row`, `column` and `sector`, and the figures.

    `value` is `found` less `expected`, and `rounding` is what the printed digits explain of it.
    `tolerance` is what is allowed: the user's, or else rounding or a small gap, as in a SAM.
    """
    found = _sector_gaps(sam, parts)
    if subtotals:
        for side in ("row", "column"):
            found += [gaps for _, gaps in subtotal_gaps(sam, parts, side) if gaps is not None]
        found += _origin_gaps(sam, parts)
    nothing = np.zeros((4, 0))
    gaps = pd.concat(found or [_gaps("", [], [], [], nothing, nothing)], ignore_index=True)
    sizes = gaps[["found", "expected"]].abs().max(axis=1)
    if tolerance is not None:
        allowed = Tolerance.parse(tolerance).of(sizes) + 1e-9 * sizes
        return gaps.assign(rounding=allowed, tolerance=allowed)
    rounding = gaps["tolerance"].clip(lower=dust(sam))
    most = SMALL_OF_TABLE * np.abs(parts.output).sum()
    small = (SMALL_OF_ACCOUNT * sizes).clip(_SMALL_IN_EMPTY * most, most)
    return gaps.assign(rounding=rounding, tolerance=np.maximum(rounding, small))


def _summed(side: Side, lines: Mask | int) -> Floats:
    """Return the value, bound, variance and gross size of some lines, stacked."""
    arrays = (side.values, side.bounds, side.variances, side.gross)
    return np.array([np.atleast_2d(array[lines]).sum(axis=0) for array in arrays])


def _gaps(
    rule: str, rows: Any, columns: Any, sectors: Any, found: Floats, expected: Floats
) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "value": found[0] - expected[0],
            "found": found[0],
            "expected": expected[0],
            "tolerance": allowance(*(found + expected)[1:]),
        }
    ).assign(rule=rule, row=rows, column=columns, sector=sectors)


def _sector_gaps(sam: SAM, parts: IOTable) -> list[pd.DataFrame]:
    sectors, rows, columns = parts.sectors, parts.rows, parts.columns
    codes = sam.codes[sectors]
    inputs = _summed(rows, parts.lines(rows, parts.inputs))[:, sectors]
    printed = None if parts.total is None else _summed(rows, parts.total)[:, sectors]
    if parts.scale is not None:
        # A column of nothing is a sector with no output, and not one that is out by the whole.
        whole = np.outer([parts.scale, 0, 0, 0], inputs[3] > 0)
        return [_gaps(SHARES_GAP, codes, None, codes, inputs, whole)] if parts.inputs.any() else []
    found = []
    if parts.total is not None and printed is not None and parts.inputs.any():
        total = sam.codes[rows.accounts[parts.total]]
        found.append(_gaps(OUTPUT_GAP, total, codes, codes, printed, inputs))
    output = inputs if parts.inputs.any() else printed
    if parts.demands.any() and output is not None:
        sales = _summed(columns, parts.lines(columns, parts.demands))[:, sectors]
        supplied = _summed(rows, parts.supplies[rows.accounts] & (rows.accounts >= 0))[:, sectors]
        found.append(_gaps(ROW_GAP, codes, None, codes, sales, output + supplied))
    return found


def subtotal_gaps(sam: SAM, parts: IOTable, side: str) -> list[tuple[str, pd.DataFrame | None]]:
    """Return each subtotal line with its gaps, or with None if it adds up no run of lines."""
    lines = parts.rows if side == "row" else parts.columns
    counted = parts.lines(lines, parts.inputs | parts.supplies if side == "row" else parts.demands)
    across = parts.demands if side == "row" else parts.inputs | parts.supplies
    accounts = sam.accounts
    found: list[tuple[str, pd.DataFrame | None]] = []
    kinds = accounts["kind"].to_numpy()
    for line in np.flatnonzero((lines.accounts >= 0) & (kinds[lines.accounts] == "subtotal")):
        code, label = sam.codes[lines.accounts[line]], accounts["label"].iloc[lines.accounts[line]]
        # Beyond the sectors, a 0 is how some offices print a sum that they did not work out.
        crossing = lines.printed[line] & (parts.sectors | (across & (lines.values[line] != 0)))
        run, fit = lines.best_run(int(line), counted)
        if side == "row" and line == parts.total:
            # Its sectors have a rule of their own, and under final demand offices differ.
            continue
        if fit < LIKELY and heading_kind(side, code, label) == "total" and parts.demands.any():
            run, crossing, fit = counted, crossing & parts.sectors, 1.0
        others = sam.codes[crossing]
        cell = (code, others) if side == "row" else (others, code)
        sums = (_summed(lines, chosen)[:, crossing] for chosen in (int(line), run))
        gaps = _gaps(SUBTOTAL_GAP, *cell, others, *sums)
        # Where the sectors hold only zeros the fit says nothing, but the sums can still hold.
        if fit >= LIKELY or (gaps["value"].abs() <= gaps["tolerance"]).all():
            found.append((code, gaps))
        elif lines.gross[line].any():
            found.append((code, None))
    return found


def _origin_gaps(sam: SAM, parts: IOTable) -> list[pd.DataFrame]:
    split = [companion(sam, name) for name in ("domestic", "imported")]
    tables = [table for table in split if table is not None]
    if len(tables) < 2:
        return []
    among = parts.sectors[sam.positions[0]] & parts.sectors[sam.positions[1]]
    keys = np.unique(np.concatenate([sam.keys[among], *(table["key"] for table in tables)]))

    def stacked(own: Any, values: Floats, bounds: Floats) -> Floats:
        at = find_keys(keys, np.asarray(own))
        weights = (values, bounds, bounds**2 / 3, np.abs(values))
        return np.array([np.bincount(at, weight, keys.size) for weight in weights])

    total = stacked(sam.keys[among], sam.values[among], sam.table["bound"].to_numpy()[among])
    domestic, imported = (
        stacked(t["key"], t["value"].to_numpy(), rounding_units(t["value"].to_numpy()) / 2)
        for t in tables
    )
    rows, columns = (sam.codes[at] for at in np.divmod(keys, len(sam.codes)))
    return [_gaps(ORIGIN_GAP, rows, columns, columns, total, domestic + imported)]
