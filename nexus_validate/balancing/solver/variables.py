"""A problem in the solver's terms: a variable for each free cell and for each sum with an error."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from nexus_validate.balancing.solver.conflicts import Limits, find_conflict, infeasible
from nexus_validate.balancing.solver.linear import Matrix
from nexus_validate.balancing.solver.newton import Equations, Iterate, Progress, shares, solve_dual
from nexus_validate.balancing.solver.penalties import Floats, Penalty, Squares
from nexus_validate.balancing.solver.problem import Flags, Problem
from nexus_validate.model.errors import DataError, listing

# Most problems take five steps. One that takes more, or stands still, is tested for a conflict.
_USUAL_STEPS, _PATIENCE = 30, 4
_MOST_STEPS = 400
NEARLY = 1e-7


@dataclass(frozen=True, eq=False)
class Variables:
    """The `free` cells of a problem, then its soft sums. Other cells keep their `constants`."""

    problem: Problem
    free: Flags
    constants: Floats

    @cached_property
    def soft(self) -> Flags:
        return self.problem.sums.sigma > 0

    def cells(self, values: Floats) -> Floats:
        """Return every cell, given the variables."""
        cells = self.constants.copy()
        cells[self.free] = values[: np.count_nonzero(self.free)]
        return cells

    @cached_property
    def equations(self) -> Equations:
        whole = self.problem.constraints
        if self.free.all() and not self.soft.any():
            return whole
        lines = np.flatnonzero(~self.problem.exact)
        slack = sparse.csr_array(
            (-np.ones(len(lines)), (lines, np.arange(len(lines)))),
            shape=(len(whole.targets), len(lines)),
        )
        matrix = Matrix(sparse.hstack([whole.matrix[:, self.free], slack], format="csr"))
        targets = whole.targets * self.problem.exact
        held = np.abs(targets) + whole.sizes @ np.abs(self.constants)
        return Equations(matrix, targets - whole.matrix @ self.constants, held)


def minimise(
    problem: Problem, equations: Equations, penalty: Penalty, progress: Progress | None
) -> Iterate:
    """Solve to the end, or raise an error that says why not."""
    found = solve_dual(
        equations, penalty, steps=_USUAL_STEPS, patience=_PATIENCE, progress=progress
    )
    found = polished(equations, found, penalty.limits)
    if found.converged:
        return found
    if progress:
        progress("Looking for constraints in conflict")
    conflict = find_conflict(equations, penalty.limits(), penalty.prior)
    if conflict:
        raise infeasible(problem, conflict)
    found = solve_dual(equations, penalty, steps=_MOST_STEPS, start=found, progress=progress)
    found = polished(equations, found, penalty.limits)
    if found.converged:
        return found
    raise stalled(problem, shares(equations.residuals(found.values), equations.gross(found.values)))


def polished(equations: Equations, found: Iterate, limits: Callable[[], Limits]) -> Iterate:
    """Close the last digits of a gap that the method's own variances are too unequal to close.

    Variances that go with the squares of cells from 1e-9 to 1e12 span more than arithmetic holds.
    What is left is shared out in proportion to size, which cannot be seen in the objective.
    """
    if found.converged or not found.error <= NEARLY:
        return found
    shared = solve_dual(equations, Squares(found.values, np.abs(found.values)), steps=_USUAL_STEPS)
    low, high = limits()
    if not (shared.converged and ((low <= shared.values) & (shared.values <= high)).all()):
        return found
    iterations = found.iterations + shared.iterations
    return replace(found, values=shared.values, error=shared.error, iterations=iterations)


def stalled(problem: Problem, errors: Floats) -> DataError:
    """Say which constraints the solver left unmet, given each one's share of its flows."""
    worst = [k for k in np.argsort(-errors)[:5] if not errors[k] < errors.max() / 100]
    return DataError(
        f"The method {problem.method.name} found no table that meets "
        f"{listing(problem.called(int(k)) for k in worst)}: a gap of {errors.max():.1e} of the "
        "flows is left. The constraints can be met barely, if at all. Relax one, or widen the "
        "errors."
    )
