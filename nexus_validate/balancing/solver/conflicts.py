"""Why a problem has no solution: a smallest set of constraints that cannot all be met.

By Farkas's lemma, B·v = b has no solution within the variables' limits exactly when some weighted
sum of the equations, y'B·v = y'b, has none. The equations with a weight are in conflict.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from nexus_validate.balancing.solver.linear import Matrix
from nexus_validate.balancing.solver.newton import ACCEPTED, Equations
from nexus_validate.balancing.solver.penalties import REACH, Floats
from nexus_validate.balancing.solver.problem import (
    COLUMN_TOTAL,
    CONTROL,
    KEPT,
    ROW_TOTAL,
    TOTAL,
    Flags,
    Problem,
)
from nexus_validate.model.errors import InfeasibleError, listing
from nexus_validate.model.wording import amount

Limits = tuple[Floats, Floats]

_NOISE = 1e-7
_ROUNDS = 6
_MOST_SUMS = 15


@dataclass(frozen=True, eq=False)
class Conflict:
    """The weight of each equation, the largest being 1, and by how much their sum is missed."""

    weights: Floats
    shortfall: float


class ConflictError(InfeasibleError):
    """A conflict in words. `weights` are its constraints', and `pressed` marks its cells."""

    weights: Floats
    pressed: Flags


def lone_conflict(equations: Equations, limits: Limits, start: Floats) -> Conflict | None:
    """Find an equation that cannot be met even by itself, at the cost of a few products."""
    b, sizes = equations.matrix, equations.sizes
    rising, falling = (
        Matrix((np.maximum(sign * b.data, 0), b.indices.copy(), b.indptr.copy()), shape=b.shape)
        for sign in (1, -1)
    )
    rising.eliminate_zeros()
    falling.eliminate_zeros()
    low, high = limits
    under = rising @ low - falling @ high - equations.targets
    over = equations.targets - (rising @ high - falling @ low)
    missed = np.maximum(under, over)
    # Cells that are bound for zero add nothing to the flows by which a miss is judged.
    bounded = sizes @ np.where(np.isfinite(high - low), np.abs(start), 0.0)
    missed[missed <= ACCEPTED * (equations.held + bounded)] = 0.0
    if not missed.any():
        return None
    line = int(missed.argmax())
    weights = np.zeros(len(missed))
    weights[line] = 1.0 if over[line] > 0 else -1.0
    return Conflict(weights, float(missed[line]))


def find_conflict(equations: Equations, limits: Limits, start: Floats) -> Conflict | None:
    """Minimise the largest residual by linear programming. If it is not 0, its duals say why.

    A vertex of the dual names no equation that the conflict can do without. The programme sees
    only seven digits, so it is repeated on what it leaves over, to reach the smallest flows.
    """
    from scipy.optimize import linprog

    b, values = equations.matrix, start
    margin = Matrix(np.ones((b.shape[0], 1)))
    both_ways = sparse.block_array([[b, -margin], [-b, -margin]], format="csr")
    cost = np.append(np.zeros(b.shape[1]), 1.0)
    for _ in range(_ROUNDS):
        residuals, gross = equations.residuals(values), equations.gross(values)
        residuals[np.abs(residuals) <= ACCEPTED / 10 * gross] = 0.0
        scale = np.abs(residuals).max(initial=0.0)
        if scale == 0:
            break
        room = np.column_stack([(limit - values) / scale for limit in limits])
        room = np.where(np.abs(room) > 1e9, np.copysign(np.inf, room), room)
        found = linprog(  # type: ignore[call-overload]  # The stubs lack sparse matrices.
            cost,
            A_ub=both_ways,
            b_ub=np.concatenate([residuals, -residuals]) / scale,
            bounds=np.vstack([room, [0, np.inf]]),
            method="highs-ds",
        )
        if found.x is None:
            break
        if found.x[-1] > _NOISE:
            above, below = np.split(np.asarray(found.ineqlin.marginals), 2)
            largest = np.abs(above - below).max()
            weights = np.where(np.abs(above - below) > _NOISE * largest, above - below, 0) / largest
            shortfall = float(found.x[-1] * scale / largest)
            if shortfall > ACCEPTED / 10 * gross[weights != 0].max():
                return Conflict(weights, shortfall)
        values = np.clip(values + found.x[:-1] * scale, *limits)
    return None


def infeasible(problem: Problem, conflict: Conflict) -> ConflictError:
    """Word a conflict: what cannot hold together, by how much, and what to relax."""
    count, sums, method = len(problem.codes), problem.sums, problem.method
    accounts = problem.codes[conflict.weights[:count] != 0]
    involved = conflict.weights[count:] != 0
    pressed = (np.abs(problem.constraints.transpose @ conflict.weights) > _NOISE) & (
        problem.prior != 0
    )
    fixed, limited = pressed & problem.rules.fixed, pressed & ~problem.rules.fixed

    lines = [
        f"- {sums.called(k)} = {_target(problem, k)}"
        for k in np.flatnonzero(involved & (sums.kinds == CONTROL)).tolist()
    ]
    for kind in (KEPT, ROW_TOTAL, COLUMN_TOTAL, TOTAL):
        found = np.flatnonzero(involved & (sums.kinds == kind)).tolist()
        named = [f"{sums.names[k]} = {_target(problem, k)}" for k in found]
        if named:
            joint = f"{'s' if len(named) > 1 else ''} {'' if kind == KEPT else 'of '}"
            lines.append(f"- the {kind}{joint}{listing(named, _MOST_SUMS)}")
    if len(accounts):
        lines.append(f"- receipts equal to payments in {listing(accounts)}")
    if fixed.any():
        lines.append(f"- the fixed value of {problem.cell_names(fixed)}")
    if limited.any():
        what = "the range of the error on" if method.has_supports else "the sign of"
        lines.append(f"- {what} {problem.cell_names(limited)}")
    empty = not pressed.any() and np.count_nonzero(conflict.weights) == 1
    if empty:
        lines.append("- its cells, which are all zero and so stay zero")

    kinds = set(sums.kinds[involved])
    held_by_sign = method.keeps_signs and not method.has_supports and limited.any()
    cures = [
        (CONTROL in kinds, "correct a control's value"),
        (CONTROL in kinds and not empty, "give a control a wider error or tolerance"),
        (KEPT in kinds, "keep fewer sums"),
        (bool(kinds & {ROW_TOTAL, COLUMN_TOTAL, TOTAL}), "change a total"),
        (bool(fixed.any()), "free a fixed cell"),
        (method.has_supports and (limited.any() or TOTAL in kinds), "widen the errors"),
        (held_by_sign, "let least-squares change signs"),
        (empty or not kinds & {CONTROL, KEPT}, "add a cell that the prior lacks"),
    ]
    advice = [cure for applies, cure in cures if applies]
    either = " or ".join([", ".join(advice[:-1]), advice[-1]]) if len(advice) > 1 else advice[0]
    if kinds == {CONTROL} and involved.sum() > 1 and not pressed.any():
        either += (
            ".\nFigures like these differ by a statistical discrepancy or a mistake. If you leave "
            "one out, it takes the difference"
        )
    error = ConflictError(
        f"No table meets all of these at once; together they disagree by "
        f"{amount(conflict.shortfall)}:\n" + "\n".join(lines) + f"\nTo relax them, {either}."
    )
    error.weights, error.pressed = conflict.weights, pressed
    return error


def _target(problem: Problem, line: int) -> str:
    """Print a sum's target, with the reach of its error. Only `supports` has limits to an error."""
    sums = problem.sums
    reach = f" ± {amount(REACH * sums.sigma[line], 4)}" if sums.sigma[line] else ""
    return f"{amount(sums.targets[line], 9)}{reach}"
