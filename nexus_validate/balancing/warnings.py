"""What a user should be told before and after balancing, lest a fault pass for a residual."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

from nexus_validate.balancing.solver.penalties import Floats
from nexus_validate.balancing.solver.problem import COLUMN_TOTAL, ROW_TOTAL, Problem
from nexus_validate.balancing.sourced_values import SourcedValues
from nexus_validate.checks.engine.tolerance import account_gaps
from nexus_validate.model.errors import DataError, InputError, listing, near_matches
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import amount, counted

# Beyond rounding and beyond this share of an account's total, a gap is no residual.
LARGE_GAP = 0.01
# A cell that grows or shrinks by this factor has little left of its prior.
LARGE_FACTOR = 10.0
# In powers of ten. A thousand times, with room for a few years of growth either way.
_WRONG_UNIT = 2.5
_MOST_SUSPECTS = 3
_WIDESPREAD = 300

_OTHER_KINDS = {
    "io": "an input-output table, whose rows and columns are different accounts. To scale one to "
    "row and column totals, use nexus_validate.gras in Python",
    "sources": "a package of sources, which has no cells",
    "series": "a package of annual series, which has no cells",
}


def refuse_unfit(sam: SAM) -> None:
    """Refuse what is not a SAM, and a SAM in which one account seems to have two codes."""
    if sam.metadata.kind != "sam":
        raise InputError(f"Only a SAM can be balanced. This is {_OTHER_KINDS[sam.metadata.kind]}.")
    if not sam.values.any():
        raise DataError("The SAM has no non-zero cell, so there is nothing to balance.")
    accounts = sam.accounts
    only_rows = sam.codes[~accounts["in_columns"].to_numpy()]
    only_columns = sam.codes[~accounts["in_rows"].to_numpy()]
    if len(only_rows) and len(only_columns):
        pairs = [
            f"{code} and {matches[0]}"
            for code in only_rows[:_MOST_SUSPECTS]
            if (matches := near_matches(code, only_columns))
        ]
        hint = f" Are {'; '.join(pairs)} one account?" if pairs else ""
        raise DataError(
            f"The rows and the columns are not the same accounts. With a row and no column: "
            f"{listing(only_rows)}. With a column and no row: {listing(only_columns)}.{hint} "
            "Give each account one code, for its row and its column, and balance again."
        )


def unit_warnings(names: Iterable[str], old: Floats, new: Floats) -> tuple[str, ...]:
    """Warn of `new` figures that are a thousand or a million times the `old`, or that fraction."""
    known = (old != 0) & (new != 0)
    digits = np.log10(np.abs(np.where(known, new, 1) / np.where(known, old, 1)))
    found = [
        f"{name} is {amount(new[k])}, where the SAM has {amount(old[k])}, so about "
        f"{1000 ** round(abs(digits[k]) / 3):,} times too {'large' if digits[k] > 0 else 'small'}"
        for k, name in enumerate(names)
        if abs(digits[k]) >= _WRONG_UNIT
    ]
    if not found:
        return ()
    more = f" The same holds for {len(found) - 1:,} more." if len(found) > 1 else ""
    return (
        f"A figure seems to be in the wrong unit: {found[0]}.{more} No figure was converted, so "
        "check that each is in the SAM's unit.",
    )


def prior_warnings(sam: SAM, sourced: SourcedValues) -> tuple[str, ...]:
    """Warn of a prior's gaps, but not of those that come from values with a source."""
    found = gap_warnings(sam, suspects=sourced.cells.empty)
    if sourced.cells.empty:
        return found
    earlier = sourced.undone()
    now, before = (_unbalanced(table) for table in (sam, earlier))
    if not (now.size and before.size):
        return ()

    def is_open(row: str | None, column: str | None) -> bool:
        named = (sourced.cells["row"] == row) & (sourced.cells["column"] == column)
        return not named.any() and row in now and column in now

    # Among hundreds of unbalanced accounts, no few cells are to blame.
    return (*(_wrong_cells(earlier, is_open) if len(now) <= _WIDESPREAD else ()), *found)


def _unbalanced(sam: SAM) -> pd.Index:
    gaps = account_gaps(sam)
    return gaps.index[gaps["out"]]


def gap_warnings(sam: SAM, *, suspects: bool) -> tuple[str, ...]:
    """Warn of gaps that look like a wrong cell, and of gaps far larger than a residual."""
    table = account_gaps(sam)
    gaps, tolerance, gross = (table[name].to_numpy() for name in ("gap", "tolerance", "gross"))
    out = np.abs(gaps) > tolerance
    if not out.any():
        return ()
    # Where hundreds of accounts, and most of them, are out, no few cells are to blame.
    widespread = out.sum() > max(_WIDESPREAD, len(out) / 2)
    found = _wrong_cells(sam) if suspects and not widespread else []
    large = np.flatnonzero(out & (np.abs(gaps) > LARGE_GAP * gross / 2))
    if large.size:
        worst = large[np.argsort(-np.abs(gaps[large]), kind="stable")[:_MOST_SUSPECTS]]
        named = [
            f"{sam.codes[k]} by {amount(abs(gaps[k]), 4)} ({2 * abs(gaps[k]) / gross[k]:.1%})"
            for k in worst
        ]
        found.append(
            f"The gaps are far larger than a residual, with {counted(large.size, 'account')} "
            f"unbalanced by more than {LARGE_GAP:.0%}: {listing(named)}"
            f"{', among others' if large.size > len(worst) else ''}. Balancing spreads such gaps "
            "over the other cells and does not find their cause."
        )
    return tuple(found)


def _wrong_cells(
    sam: SAM, wanted: Callable[[str | None, str | None], bool] = lambda row, column: True
) -> list[str]:
    from nexus_validate.checks.diagnosis.diagnose import investigate

    # A suspect's message names its rivals, so they need no warnings of their own.
    found = [suspect.finding for suspect in investigate(sam).suspects if suspect.rank == 0]
    found = [finding for finding in found if wanted(finding.row, finding.column)]
    warnings = [
        f"The gaps look like a wrong cell, ({finding.row}, {finding.column})"
        f"{f' at {finding.address}' if finding.address else ''}. {finding.message} Balancing "
        "would spread that over the economy: correct the cell first."
        for finding in found[:_MOST_SUSPECTS]
    ]
    more = len(found) - _MOST_SUSPECTS
    return [*warnings, f"The command check lists {more:,} more."] if more > 0 else warnings


def move_warnings(problem: Problem, values: Floats) -> tuple[str, ...]:
    """Warn of cells that vanished, changed sign, or moved out of all proportion."""
    prior = problem.prior
    ratio = np.divide(values, prior, out=np.ones(len(prior)), where=prior != 0)
    if ratio.min(initial=1) > 1 / LARGE_FACTOR and ratio.max(initial=1) < LARGE_FACTOR:
        return ()
    found = []
    if (gone := ratio == 0).any():
        found.append(
            f"The constraints leave no room for {counted(int(gone.sum()), 'cell')}, now zero: "
            f"{problem.cell_names(gone)}.{_emptied(problem)}"
        )
    if (turned := ratio < 0).any():
        found.append(
            f"{counted(int(turned.sum()), 'cell')} changed sign: {problem.cell_names(turned)}. "
            "The method entropy keeps signs."
        )
    if (far := (ratio >= LARGE_FACTOR) | ((ratio > 0) & (ratio <= 1 / LARGE_FACTOR))).any():
        found.append(
            f"{counted(int(far.sum()), 'cell')} grew or shrank by a factor of {LARGE_FACTOR:g} or "
            f"more: {problem.cell_names(far)}."
        )
    return tuple(found)


def _emptied(problem: Problem) -> str:
    sums = problem.sums
    signs = np.sign(problem.prior)
    count = abs(sums.matrix) @ np.abs(signs)
    emptied = (sums.targets == 0) & (count > 0) & (np.abs(sums.matrix @ signs) == count)
    lines = [
        f"the {kind.split()[0]} of {listing(sums.names[emptied & (sums.kinds == kind)])}"
        for kind in (ROW_TOTAL, COLUMN_TOTAL)
        if (emptied & (sums.kinds == kind)).any()
    ]
    return f" A total of 0 on cells of one sign empties {listing(lines)}." if lines else ""
