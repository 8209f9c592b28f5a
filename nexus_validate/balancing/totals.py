"""Targets for accounts' row and column totals, as sums of cells."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from nexus_validate.balancing.cell_rules import refuse_points
from nexus_validate.balancing.methods import methods_that
from nexus_validate.balancing.settings import BalanceSettings, TotalSettings
from nexus_validate.balancing.solver.linear import Matrix
from nexus_validate.balancing.solver.method import Method
from nexus_validate.balancing.solver.newton import ACCEPTED, TARGET
from nexus_validate.balancing.solver.penalties import Floats
from nexus_validate.balancing.solver.problem import (
    COLUMN_TOTAL,
    ROW_TOTAL,
    TOTAL,
    Flags,
    Sums,
    group_matrix,
)
from nexus_validate.model.errors import InfeasibleError, InputError, did_you_mean, listing
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import amount

# The support points of a total for which the settings give none.
DEFAULT_POINTS = 7


@dataclass(frozen=True, eq=False)
class GivenTotals:
    """Each account's row total and column total from the settings, or NaN."""

    rows: Floats
    columns: Floats

    @property
    def given(self) -> Flags:
        return ~np.isnan(self.rows)

    @property
    def unequal(self) -> Flags:
        """The accounts that are asked to receive one amount and pay another."""
        return np.abs(self.rows - self.columns) > ACCEPTED * np.abs(self.rows)


@dataclass(frozen=True, eq=False)
class TotalSums:
    """The sums, the accounts that they leave to be balanced, and what had to be assumed."""

    sums: Sums
    balanced: Flags
    notes: tuple[str, ...] = ()


def given_totals(sam: SAM, settings: BalanceSettings, method: Method) -> GivenTotals:
    """Read the totals. An account given one side only has that total on both."""
    totals = settings.totals
    if totals is None:
        return GivenTotals(*np.full((2, len(sam.codes)), np.nan))
    with settings.at("totals"):
        refuse_points(totals.points, method)
        if method.scales_to_totals and totals.error:
            raise InputError(f"{method.name} meets its totals exactly. For an error, use entropy.")
        both, rows, columns = _sides(sam, settings, totals)
        for code in sam.codes[~np.isnan(both) & ~(np.isnan(rows) & np.isnan(columns))]:
            raise InputError(f"{code} has a total in 'values', and another in 'rows' or 'columns'.")
        found = GivenTotals(_first(rows, columns, both), _first(columns, rows, both))
        assumes_totals = method.scales_to_totals or method.has_supports
        if not found.given.any() and totals.error is None and not assumes_totals:
            raise InputError("give 'values', a 'file' or an 'error'.")
        if found.unequal.any() and not method.scales_to_totals:
            raise InputError(
                f"the row and column totals of {listing(sam.codes[found.unequal])} differ, and "
                f"{method.name} makes them equal. Give one total, or use "
                f"{methods_that(lambda other: other.scales_to_totals)}."
            )
    refuse_unequal_sums(found.rows[found.given], found.columns[found.given])
    return found


def refuse_unequal_sums(rows: Floats, columns: Floats) -> None:
    """Refuse row totals and column totals that cannot be those of one table."""
    across, down = float(rows.sum()), float(columns.sum())
    if abs(across - down) > ACCEPTED * max(np.abs(rows).sum(), np.abs(columns).sum()):
        raise InfeasibleError(
            f"The row totals sum to {amount(across, 12)} and the column totals to "
            f"{amount(down, 12)}. Both are the sum of all the cells, so they must be equal: "
            f"find the difference of {amount(abs(across - down))}, or scale one set to the other."
        )


def total_sums(
    sam: SAM, found: GivenTotals, settings: BalanceSettings, method: Method, *, coefficients: bool
) -> TotalSums:
    """Return the sums for the totals that were given, and for those that the method needs."""
    totals, given = settings.totals or TotalSettings(), found.given
    if method.has_supports:
        everywhere = coefficients or settings.totals is not None
    else:
        everywhere = not given.any() and (method.scales_to_totals or totals.error is not None)
    if not (everywhere or given.any()):
        return TotalSums(Sums.joined([], len(sam.values)), ~given)

    assumed = ~given & everywhere
    receipts, payments = _means(sam)
    rows, columns = np.where(given, found.rows, receipts), np.where(given, found.columns, payments)
    usual = method.total_error
    errors = np.where(given, totals.error or 0.0, usual if totals.error is None else totals.error)
    soft = (given | assumed) & (errors * rows != 0)
    exact = (given | assumed) & ~soft
    across, down = (group_matrix(side, len(sam.codes)) for side in sam.positions)
    codes, points = sam.codes, totals.points or DEFAULT_POINTS
    pliable = assumed & (totals.error is None)
    parts = [
        Sums.of(across, codes, ROW_TOTAL, rows, pliable=pliable).only(exact),
        Sums.of(down, codes, COLUMN_TOTAL, columns, pliable=pliable).only(exact),
    ]
    if soft.any():
        # The mean of both sides is independent of their difference, which speeds the solver.
        either = Matrix((across + down) / 2)
        parts.append(Sums.of(either, codes, TOTAL, rows, errors=errors, points=points).only(soft))
    notes = _notes(sam.codes, assumed, ~(given | assumed) & method.scales_to_totals, errors)
    # What an account pays itself can dwarf its other flows, whose gap its totals would then hide.
    own = sam.positions[0] == sam.positions[1]
    inward = np.bincount(sam.positions[0][own], sam.values[own] != 0, len(codes)) > 0
    balanced = ~exact | (inward & ~found.unequal)
    return TotalSums(Sums.joined(parts, len(sam.values)), balanced, notes)


def _means(sam: SAM) -> tuple[Floats, Floats]:
    """Return the mean of receipts and payments, for each side. Sides equal but for dust stay."""
    receipts, payments = sam.receipts.to_numpy(), sam.payments.to_numpy()
    gross = sum(np.bincount(side, np.abs(sam.values), len(sam.codes)) for side in sam.positions)
    level, means = np.abs(receipts - payments) <= TARGET * gross, (receipts + payments) / 2
    return np.where(level, receipts, means), np.where(level, payments, means)


def _notes(codes: pd.Index, assumed: Flags, free: Flags, errors: Floats) -> tuple[str, ...]:
    if free.any():
        return (f"No total was given for {listing(codes[free])}, so each is free, and balanced.",)
    if not assumed.any():
        return ()
    whose = "each account's total" if assumed.all() else "each total that was not given"
    error = errors[assumed][0]
    how = f", with an error of {error * 100:g}%" if error else ""
    return (f"The target for {whose} is the mean of its receipts and payments in the prior{how}.",)


def _first(*options: Floats) -> Floats:
    chosen = options[0]
    for option in options[1:]:
        chosen = np.where(np.isnan(chosen), option, chosen)
    return chosen


def _sides(sam: SAM, settings: BalanceSettings, totals: TotalSettings) -> list[Floats]:
    tables: list[Mapping[str, float]] = [totals.values, totals.rows, totals.columns]
    if settings.totals_file is not None:
        if any(tables):
            raise InputError("give the totals in a 'file' or in the settings, not in both.")
        return _read(sam, settings)
    return [_by_account(sam, pd.Series(table, dtype=float)) for table in tables]


def _read(sam: SAM, settings: BalanceSettings) -> list[Floats]:
    from nexus_validate.formats.side_tables import read_side_table

    path, sides = settings.totals_file, ("total", "row", "column")
    assert path is not None
    table = read_side_table(path, required=("code",), optional=sides, numbers=sides)
    numbers = table.reindex(columns=list(sides)).astype(float).set_axis(table["code"])
    if numbers.isna().all(axis=None):
        raise InputError(f"{path} needs a column of numbers headed total, or row and column.")
    for code, line in table.loc[table["code"].duplicated(), ["code", "line"]].to_numpy():
        raise InputError(f"{path}, line {line}: {code} has a total already.")
    for code, line in table.loc[~table["code"].isin(sam.codes), ["code", "line"]].to_numpy():
        raise InputError(f"{path}, line {line}: {_unknown(sam, code)}")
    return [_by_account(sam, numbers[side]) for side in sides]


def _by_account(sam: SAM, totals: pd.Series[float]) -> Floats:
    for code in totals.index[~totals.index.isin(sam.codes)]:
        raise InputError(_unknown(sam, code))
    return np.asarray(totals.reindex(sam.codes), dtype=np.float64)


def _unknown(sam: SAM, code: str) -> str:
    return f"no account has the code '{code}'.{did_you_mean(code, sam.codes)}"
