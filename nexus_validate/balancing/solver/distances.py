"""The methods `entropy`, `gras` and `least-squares`: each a distance from the prior cells."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from nexus_validate.balancing.solver.conflicts import infeasible, lone_conflict
from nexus_validate.balancing.solver.forced_zeros import forced_to_zero, pinned_near_zero
from nexus_validate.balancing.solver.newton import Progress, solve_dual
from nexus_validate.balancing.solver.penalties import Entropy, Floats, Joined, Penalty, Squares
from nexus_validate.balancing.solver.problem import Flags, Problem, Solution
from nexus_validate.balancing.solver.variables import Variables, minimise
from nexus_validate.model.wording import amount

# Where some figures have an error and a cell has none, this is that of a cell of typical size.
TYPICAL_ERROR = 0.1
_LINEAR_STEPS = 12
_DUST = 1e-13


# Makes a penalty from the cells' prior values and their variances.
Distance = Callable[[Floats, Floats], Penalty]


def solve_entropy(problem: Problem, progress: Progress | None) -> Solution:
    """Return the cells with the least cross-entropy from the prior."""
    return solve_distance(problem, progress, Entropy)


def solve_least_squares(problem: Problem, progress: Progress | None) -> Solution:
    """Return the cells with the least weighted sum of squared moves."""
    variance, notes = _variances(problem)
    variables, penalty = _opened(problem, variance, Squares)
    return replace(_least_squares(variables, penalty, variance, progress), notes=notes)


def solve_distance(problem: Problem, progress: Progress | None, distance: Distance) -> Solution:
    """Return the cells that meet the constraints and are nearest to the prior by any distance."""
    variance, notes = _variances(problem)
    variables, penalty = _opened(problem, variance, distance)
    free, constrained = variables.free, problem.method.keeps_signs and _is_constrained(problem)
    # A distance that keeps signs reaches zero only in the limit, so cells that must are taken out.
    gone = forced_to_zero(problem, free) if constrained else np.zeros(len(free), dtype=bool)
    if gone.any():
        variables, penalty = _stated(problem, free & ~gone, variance, distance)
    found = minimise(problem, variables.equations, penalty, progress)
    iterations = found.iterations
    if constrained and (pinned := pinned_near_zero(variables, found.values)).any():
        without, smaller = _stated(problem, variables.free & ~pinned, variance, distance)
        if not lone_conflict(without.equations, smaller.limits(), smaller.prior):
            again = solve_dual(without.equations, smaller, steps=2 * iterations, progress=progress)
            iterations += again.iterations
            if again.converged:
                variables, penalty, found, gone = without, smaller, again, gone | pinned
    emptied = problem.prior[gone]
    lost = distance(emptied, variance[gone]).cost(-np.copysign(np.inf, emptied))
    objective = penalty.cost(found.prices) + lost
    return Solution(variables.cells(found.values), objective, iterations, notes)


def _least_squares(
    variables: Variables, penalty: Penalty, variance: Floats, progress: Progress | None
) -> Solution:
    """One Newton step is exact, but a cell that all but cancels keeps few digits of a + t·variance.

    Starting again from the result restores them, and leaves the optimum where it is. A cell that
    still will not settle is dust around zero.
    """
    problem, spread = variables.problem, penalty.respond(np.zeros(len(penalty.prior)))[1]
    values, iterations = penalty.prior, 0
    for _ in range(2):
        centred = Squares(values, spread)
        found = solve_dual(variables.equations, centred, steps=_LINEAR_STEPS, progress=progress)
        values, iterations = found.values, iterations + found.iterations
        if found.converged:
            break
    else:
        dust = np.abs(variables.cells(values)) <= _DUST * np.abs(problem.prior)
        fewer, again = _stated(problem, variables.free & ~dust, variance, Squares)
        found = minimise(problem, fewer.equations, again, progress)
        values, iterations = np.zeros(len(values)), iterations + found.iterations
        values[np.append(~dust[variables.free], np.ones(fewer.soft.sum(), bool))] = found.values
    objective = float(((values - penalty.prior) ** 2 / spread).sum())
    return Solution(variables.cells(values), objective, iterations)


def _variances(problem: Problem) -> tuple[Floats, tuple[str, ...]]:
    """Return each cell's variance: (error·a)² if it has an error, or else in proportion to |a|.

    The two are in different units. Where they meet, the proportion comes from the table's own
    sizes, so that the result does not depend on the unit.
    """
    rules, sizes = problem.rules, np.abs(problem.prior)
    stated = rules.error > 0
    if not (stated.any() or problem.sums.errors.any()) or not sizes.any():
        return sizes / rules.reliability, ()
    typical = float(sizes @ sizes / sizes.sum())
    variance = np.where(stated, (rules.error * sizes) ** 2, TYPICAL_ERROR**2 * typical * sizes)
    note = (
        "A cell with no error of its own has a variance in proportion to its size, such that a "
        f"cell of {amount(typical, 3)} has an error of {TYPICAL_ERROR:.0%}."
    )
    assumed = (~stated & ~rules.fixed & (sizes > 0)).any()
    return variance / rules.reliability, (note,) if assumed else ()


def _is_constrained(problem: Problem) -> bool:
    return len(problem.sums.targets) > 0 or bool(problem.rules.fixed.any())


def _opened(problem: Problem, variance: Floats, distance: Distance) -> tuple[Variables, Penalty]:
    """Free every cell that may move, and refuse a constraint that cannot be met by itself."""
    free = (problem.prior != 0) & ~problem.rules.fixed
    variables, penalty = _stated(problem, free, variance, distance)
    if _is_constrained(problem):
        conflict = lone_conflict(variables.equations, penalty.limits(), penalty.prior)
        if conflict:
            raise infeasible(problem, conflict)
    return variables, penalty


def _stated(
    problem: Problem, free: Flags, variance: Floats, distance: Distance
) -> tuple[Variables, Penalty]:
    variables = Variables(problem, free, problem.prior * problem.rules.fixed)
    cells = distance(problem.prior[free], variance[free])
    if not variables.soft.any():
        return variables, cells
    sums = problem.sums
    errors = Squares(sums.targets[variables.soft], sums.sigma[variables.soft] ** 2)
    return variables, Joined(cells, errors)
