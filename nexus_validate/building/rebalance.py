"""What building, splitting and updating share when they hand a prior to the balancer."""

from __future__ import annotations

import warnings
from dataclasses import replace

from nexus_validate.balancing.balance import BalanceResult, balance_holding
from nexus_validate.balancing.warnings import gap_warnings
from nexus_validate.checks.engine.tolerance import balanced_gaps
from nexus_validate.model.errors import NexusWarning
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import amount

# Sums that are to be held must agree with each other to about this share of an account's flows.
_EXACT = 1e-13


def exactly_balanced(sam: SAM, called: str, tolerance: float | str | None = None) -> SAM:
    """Close the gaps that `check` allows in a SAM whose cells are to be held. Refuse any others."""
    gaps = balanced_gaps(sam, called, tolerance)
    size = gaps["gap"].abs()
    if (size <= _EXACT * gaps["gross"]).all():
        return sam
    balanced = balance_holding(sam)
    told = solver_warnings(sam, balanced)
    if (size > gaps["floor"]).any():
        largest = amount(size.max(), 2)
        state = "is rounded, with" if (size <= gaps["rounding"]).all() else "has"
        told.insert(0, f"{called} {state} gaps of up to {largest}, so it was balanced first.")
    for text in told:
        warnings.warn(text, NexusWarning, stacklevel=3)
    return balanced.sam


def with_ranges_moved(prior: SAM, balanced: SAM) -> SAM:
    """Move each cell's range with the cell.

    `balance` leaves a range where it is, since it bounds a figure that was published. A prior made
    from shares or growth rates was never published, so its range would bound nothing.
    """
    table = balanced.table
    move = balanced.values - prior.values
    rounded = (table["low"] != table["high"]).to_numpy()
    ends = {end: table[end] + move * rounded for end in ("low", "high")}
    return replace(balanced, _table=table.assign(**ends))


def solver_warnings(prior: SAM, balanced: BalanceResult) -> list[str]:
    """Return the balancer's warnings, but for that of gaps, which a prior is expected to have."""
    expected = gap_warnings(prior, suspects=False)
    return [text for text in balanced.warnings if text not in expected]
