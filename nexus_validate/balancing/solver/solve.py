"""One problem in, one solution out, whatever the method."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from pkgutil import resolve_name

import numpy as np

from nexus_validate.balancing.solver.distances import TYPICAL_ERROR
from nexus_validate.balancing.solver.linear import Matrix
from nexus_validate.balancing.solver.newton import Progress, shares
from nexus_validate.balancing.solver.penalties import Floats
from nexus_validate.balancing.solver.problem import KEPT, Problem, Solution
from nexus_validate.balancing.solver.variables import stalled
from nexus_validate.model.errors import InfeasibleError
from nexus_validate.model.wording import amount

# Of receipts and payments together, so 1e-10 of either.
PROMISED = 5e-11
# A relative difference that is left by arithmetic, and is no move.
DUST = 1e-12
# How much less readily a pliable target gives way than the cells do.
_STIFFNESS = 1e4


def solve(problem: Problem, progress: Progress | None = None) -> Solution:
    """Solve a problem, and judge the result by its own residuals, not by the solver's word."""
    solution: Solution = resolve_name(problem.method.solver)(problem, progress)
    solution = replace(solution, values=_without_dust(problem, solution.values))
    whole = problem.constraints
    errors = shares(whole.residuals(solution.values), whole.gross(solution.values))
    errors[~problem.exact] = 0.0
    if not errors.max(initial=0.0) <= PROMISED:
        raise stalled(problem, errors)
    return solution


def _without_dust(problem: Problem, values: Floats) -> Floats:
    """Give a cell that is alone in an exact sum that very figure, and not one a last bit off."""
    sums = problem.sums
    if not len(sums.targets):
        return values
    filled = Matrix(sums.matrix.multiply(problem.prior != 0))
    filled.eliminate_zeros()
    alone = (np.diff(filled.indptr) == 1) & (sums.errors == 0)
    at = filled.indptr[:-1][alone]
    cells, figures = filled.indices[at], sums.targets[alone] / filled.data[at]
    near = np.abs(values[cells] - figures) <= DUST * np.abs(figures)
    near &= ~problem.rules.fixed[cells] & (values[cells] != problem.prior[cells])
    values = values.copy()
    values[cells[near]] = figures[near]
    return values


def solve_pliably(
    problem: Problem, slack: Floats, progress: Progress | None = None
) -> tuple[Problem, Solution]:
    """Solve a problem, moving its pliable targets by up to `slack` if nothing else will do.

    Returns the problem with the targets that were met.
    """
    try:
        return problem, solve(problem, progress)
    except InfeasibleError as error:
        if not problem.sums.pliable.any():
            raise
        conflict = error
    sums = problem.sums
    means = sums.pliable & (sums.kinds != KEPT)
    reached = None
    if (means & (sums.targets != 0)).any():
        try:
            reached = _nearest_targets(problem, progress, soften=False)
        except InfeasibleError as error:
            # The user gave none of the means, so a conflict without them is the one to mend.
            conflict = error
    if reached is None:
        with suppress(InfeasibleError):
            reached = _nearest_targets(problem, progress, soften=True)
    if reached is None or (np.abs(reached - sums.targets) > slack)[sums.pliable].any():
        raise conflict
    targets = np.where(sums.pliable, reached, sums.targets)
    moved = replace(problem, sums=replace(sums, targets=targets))
    solution, worst = solve(moved, progress), int(np.abs(targets - sums.targets).argmax())
    what = (
        "has those means as its totals, so the totals were left free"
        if means[worst]
        else "meets every sum that was to be kept, so those moved, by no more than their rounding"
    )
    note = (
        f"No balanced table with these cells {what}. The largest move was "
        f"{amount(targets[worst] - sums.targets[worst], 4)}, in {sums.called(worst)}."
    )
    return moved, replace(solution, notes=(*solution.notes, note))


def _nearest_targets(problem: Problem, progress: Progress | None, *, soften: bool) -> Floats:
    """Return the sums of a balanced table that holds the kept sums, or if `soften` comes near.

    Pliable totals are left free. They are only means, and not worth distorting the cells for.
    """
    sums, sizes = problem.sums, np.abs(problem.prior)
    gross = abs(sums.matrix) @ sizes
    sigma = TYPICAL_ERROR * np.sqrt(gross * (sizes @ sizes / sizes.sum()) / _STIFFNESS)
    errors = sigma / np.where(sums.targets == 0, np.inf, np.abs(sums.targets))
    softer = replace(sums, errors=np.where(sums.pliable & soften, errors, sums.errors))
    softened = replace(
        problem,
        method=problem.method.stand_in or problem.method,
        balanced=np.ones(len(problem.codes), dtype=bool),
        sums=softer.only(~sums.pliable | (sums.kinds == KEPT)),
    )
    return np.asarray(sums.matrix @ solve(softened, progress).values)
