"""Cells that keep their sign only by being zero, as in a row of one sign with the target 0."""

from __future__ import annotations

import numpy as np

from nexus_validate.balancing.solver.conflicts import find_conflict, infeasible
from nexus_validate.balancing.solver.newton import ACCEPTED
from nexus_validate.balancing.solver.penalties import Entropy, Floats
from nexus_validate.balancing.solver.problem import Flags, Problem
from nexus_validate.balancing.solver.variables import Variables

_SHRUNK = 1e-4


def forced_to_zero(problem: Problem, free: Flags) -> Flags:
    """Return the free cells of exact constraints that need 0 from cells of one sign, in chains."""
    whole, constants = problem.constraints, problem.prior * problem.rules.fixed
    left, held = np.abs(whole.residuals(constants)), whole.gross(constants)
    met = problem.exact & (left <= ACCEPTED / 100 * held)
    signs = np.sign(problem.prior) * free
    while True:
        net, count = whole.matrix @ signs, whole.sizes @ np.abs(signs)
        forcing = met & (count > 0) & (np.abs(net) == count)
        if not forcing.any():
            break
        signs[whole.sizes.T @ forcing.astype(np.float64) > 0] = 0.0
    gone = free & (signs == 0)
    if (problem.exact & (count == 0) & (left > ACCEPTED * held)).any():
        # Another constraint needed the cells. Only the whole problem shows the chain between them.
        exact = Variables(problem, free, constants).equations
        start = np.append(problem.prior[free], problem.sums.targets[problem.sums.sigma > 0])
        low, high = Entropy(start, start).limits()
        low[free.sum() :], high[free.sum() :] = -np.inf, np.inf
        conflict = find_conflict(exact, (low, high), start)
        if conflict:
            raise infeasible(problem, conflict)
    return np.asarray(gone)


def pinned_near_zero(variables: Variables, values: Floats) -> Flags:
    """Return the cells that have all but vanished, and that no solution lets grow back.

    A cell can grow if some direction d has B·d = 0, raises it and lowers no other such cell. That
    asks only about the pattern of B, so the sizes of the cells cannot upset it.
    """
    prior, count = variables.problem.prior[variables.free], np.count_nonzero(variables.free)
    shrunk = np.flatnonzero(values[:count] / prior < _SHRUNK)
    pinned = np.zeros(len(variables.free), dtype=bool)
    if shrunk.size == 0:
        return pinned

    from scipy import sparse
    from scipy.optimize import linprog

    # Each shrunk cell grows by a part up to 1, which counts, and by any further amount.
    b = variables.equations.matrix
    counted = b[:, shrunk] @ sparse.diags_array(np.sign(prior[shrunk]))
    bounds = np.tile([-np.inf, np.inf], (b.shape[1] + shrunk.size, 1))
    bounds[shrunk, (prior[shrunk] < 0).astype(int)] = 0.0
    bounds[b.shape[1] :] = [0.0, 1.0]
    found = linprog(  # type: ignore[call-overload]  # The stubs lack sparse matrices.
        np.append(np.zeros(b.shape[1]), -np.ones(shrunk.size)),
        A_eq=sparse.hstack([b, counted], format="csr"),
        b_eq=np.zeros(b.shape[0]),
        bounds=bounds,
    )
    if found.x is not None:
        pinned[np.flatnonzero(variables.free)[shrunk]] = found.x[b.shape[1] :] < 0.5
    return pinned
