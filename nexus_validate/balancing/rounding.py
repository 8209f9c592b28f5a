"""Rounding that leaves a SAM balanced exactly as printed.

A balanced SAM is a circulation, so each cell can go up or down to a whole number of units with
every account still in balance. The nearest such rounding is a minimum-cost flow, whose linear
programme has whole numbers at every vertex. Controls spoil that, and need an integer programme.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from nexus_validate.balancing.solver.linear import Matrix
from nexus_validate.balancing.solver.penalties import Floats
from nexus_validate.balancing.solver.problem import TOTAL, Positions, Problem
from nexus_validate.model.errors import InfeasibleError, InputError, listing
from nexus_validate.model.wording import amount, counted

# Beyond 14 digits the solution is not balanced to within one unit, nor can a spreadsheet add it up.
_MOST_UNITS = 1e14
_WHOLE = 1e-6
_NEAR_BEST = 1e-3
_MOST_NODES = 2_000
_FIRST_CHOICES = 1_000


def in_units(values: Floats, decimals: int) -> Floats:
    """Count values in units of the last place."""
    return values * 10.0**decimals if decimals >= 0 else values / 10.0**-decimals


def round_exactly(problem: Problem, values: Floats, decimals: int) -> Floats:
    """Round each cell up or down, keeping every balance, and every control within one unit."""
    _refuse_too_fine(problem, values, decimals)
    units = _snapped(in_units(values, decimals))
    down = np.floor(units)
    count = len(problem.codes)
    lines = np.flatnonzero(np.append(np.ones(count, dtype=bool), problem.sums.kinds != TOTAL))
    # In the order of the codes, so that a tie does not fall by the order of the accounts.
    rank = np.argsort(np.argsort(problem.codes.to_numpy(dtype=object)))
    cells = np.flatnonzero(units != down)
    cells = cells[np.lexsort((rank[problem.columns[cells]], rank[problem.rows[cells]]))]
    lines[:count] = np.argsort(rank)
    whole = problem.constraints.matrix[lines]
    matrix, fractions = Matrix(whole[:, cells]), (units - down)[cells]
    cost = np.round(1 - 2 * fractions, 6)

    # How many of its cells must go up, for each constraint to be as it was before rounding.
    wanted = np.where(
        problem.exact[lines],
        _snapped(in_units(problem.constraints.targets[lines], decimals)) - whole @ down,
        _snapped(matrix @ fractions),
    )
    tight = np.floor(wanted), np.ceil(wanted)
    loose = np.ceil(wanted - (lines >= count)), np.floor(wanted + (lines >= count))
    for low, high in [tight, loose] if len(lines) > count else [tight]:
        up = _cheapest(matrix, cost, low, high)
        if up is not None:
            down[cells] += up
            return in_units(down, -decimals) + 0.0
    raise _no_rounding(problem, lines[count:], decimals)


def rounding_notes(problem: Problem, solved: Floats, rounded: Floats) -> tuple[str, ...]:
    """Say which cells rounding took away, and which fixed ones it had to move."""
    lost, moved = (solved != 0) & (rounded == 0), problem.rules.fixed & (solved != rounded)
    notes = (
        (lost, "rounded to zero"),
        (moved, "that were fixed had more decimals, and were rounded too"),
    )
    return tuple(
        f"Cells {text} ({cells.sum():,}): {problem.cell_names(cells)}."
        for cells, text in notes
        if cells.any()
    )


def _snapped(units: Floats) -> Floats:
    """Take a number that is whole but for floating-point dust as whole."""
    nearest = np.rint(units)
    return np.where(np.abs(units - nearest) <= 1e-9 + 4e-16 * np.abs(units), nearest, units)


def _cheapest(matrix: Matrix, cost: Floats, low: Floats, high: Floats) -> Floats | None:
    """Return which cells go up, at the least cost, or None if no choice meets the limits."""
    from scipy.optimize import linprog

    if cost.size == 0:
        return cost if ((low <= 0) & (high >= 0)).all() else None
    found = linprog(  # type: ignore[call-overload]  # The stubs lack sparse matrices.
        np.append(cost, np.zeros(len(low))),
        A_eq=sparse.hstack([matrix, -sparse.eye_array(len(low))], format="csc"),
        b_eq=np.zeros(len(low)),
        bounds=np.vstack([np.tile([0.0, 1.0], (cost.size, 1)), np.column_stack([low, high])]),
        method="highs-ds",
        options={"presolve": False},
    )
    if found.x is None:
        return None
    up: Floats | None = np.rint(relaxed := found.x[: cost.size])
    if np.abs(relaxed - np.rint(relaxed)).max() > _WHOLE:
        regret = np.abs(found.lower.marginals + found.upper.marginals)[: cost.size]
        up = _whole(matrix, cost, (low, high), relaxed, regret)
    return up if up is not None and ((low <= matrix @ up) & (matrix @ up <= high)).all() else None


def _whole(
    matrix: Matrix, cost: Floats, limits: tuple[Floats, Floats], relaxed: Floats, regret: Floats
) -> Floats | None:
    """Make a relaxed solution whole, by an integer programme on the cells nearest to a tie.

    A cell with a large `regret`, its reduced cost, stays as it is unless nothing else will do.
    """
    from scipy.optimize import Bounds, LinearConstraint, milp

    undecided = np.abs(relaxed - np.rint(relaxed)) > _WHOLE
    order = np.argsort(np.where(undecided, -1.0, regret), kind="stable")
    columns, more = sparse.csc_array(matrix), _FIRST_CHOICES
    while True:
        chosen = np.sort(order[: np.count_nonzero(regret <= _WHOLE) + more])
        up = np.rint(relaxed)
        up[chosen] = 0.0
        settled = matrix @ up
        found = milp(
            cost[chosen],
            constraints=LinearConstraint(columns[:, chosen], *(side - settled for side in limits)),
            bounds=Bounds(0, 1),
            integrality=np.ones(chosen.size, dtype=np.int8),
            options={"mip_rel_gap": _NEAR_BEST, "node_limit": _MOST_NODES},
        )
        if found.x is not None:
            up[chosen] = np.rint(found.x)
            return up
        if chosen.size == cost.size:
            return None
        more *= 4


def _refuse_too_fine(problem: Problem, values: Floats, decimals: int) -> None:
    sizes = np.abs(values)
    largest = max(np.bincount(side, sizes).max() for side in (problem.rows, problem.columns))
    if largest * 10.0**decimals > _MOST_UNITS:
        most = int(np.floor(np.log10(_MOST_UNITS / largest)))
        raise InputError(
            f"A total of {amount(largest)} with {decimals} decimals has more than 14 digits, which "
            f"cannot be added up exactly. Ask for {counted(most, 'decimal')} or fewer."
        )


def _no_rounding(problem: Problem, controls: Positions, decimals: int) -> InfeasibleError:
    if len(controls) == 0:
        return InfeasibleError(
            f"The solution is not precise enough to balance to {decimals} decimals. Ask for fewer."
        )
    return InfeasibleError(
        f"No rounding to {decimals} decimals balances exactly and keeps within one unit "
        f"{listing(problem.called(int(line)) for line in controls)}. Ask for more decimals, or "
        "drop a control."
    )
