"""The balancing problems as a modeller would state them for IPOPT and for Clarabel.

Nothing here uses the product's solver, so equal objectives are evidence for both sides. The times
are those of the solve alone: stating the problem and deriving its Hessian are left out.
"""

from __future__ import annotations

import time
import warnings
from dataclasses import dataclass

import casadi
import cvxpy
import numpy as np
from scipy import sparse

import nexus_validate as nv

THREE = np.array([-3.0, 0.0, 3.0]), np.array([1, 16, 1]) / 18
SEVEN = np.arange(-3.0, 4.0), np.full(7, 1 / 7)


@dataclass(frozen=True)
class Solved:
    """The seconds of a solve, and its objective, which is None if it failed."""

    seconds: float
    objective: float | None


def _cells(sam: nv.SAM):
    """Return the non-zero cells, and the matrices that add them up by row and by column."""
    cells = sam.matrix().tocoo()
    ones, each = np.ones(cells.nnz), np.arange(cells.nnz)
    shape = (len(sam.codes), cells.nnz)
    across, down = (sparse.csr_array((ones, (side, each)), shape) for side in cells.coords)
    return cells, across, down


def _constant(matrix) -> casadi.DM:
    return casadi.DM(sparse.csc_matrix(matrix))


def _ipopt(variables, objective, constraints, start, low, repeats: int) -> Solved:
    options = {"print_time": False, "ipopt": {"print_level": 0, "sb": "yes"}}
    problem = {"x": variables, "f": objective, "g": constraints}
    solver, times = casadi.nlpsol("sam", "ipopt", problem, options), []
    for _ in range(repeats):
        began = time.perf_counter()
        found = solver(x0=start, lbx=low, lbg=0, ubg=0)
        times.append(time.perf_counter() - began)
    return Solved(min(times), float(found["f"]) if solver.stats()["success"] else None)


def _gaps(sam: nv.SAM):
    """Return the cells, and each account's gap in terms of z = x/a, but for one redundant line."""
    cells, across, down = _cells(sam)
    return cells.data, ((across - down) @ sparse.diags_array(cells.data))[:-1]


def entropy_by_ipopt(sam: nv.SAM, repeats: int) -> Solved:
    prior, gaps = _gaps(sam)
    z = casadi.MX.sym("z", len(prior))
    objective = casadi.dot(casadi.DM(np.abs(prior)), z * casadi.log(z) - z + 1)
    return _ipopt(z, objective, _constant(gaps) @ z, 1.0, 0.0, repeats)


def entropy_by_clarabel(sam: nv.SAM, most_seconds: float) -> Solved:
    prior, gaps = _gaps(sam)
    z = cvxpy.Variable(len(prior))
    objective = cvxpy.Minimize(np.abs(prior) @ cvxpy.kl_div(z, 1))
    problem = cvxpy.Problem(objective, [gaps @ z == 0])
    began = time.perf_counter()
    try:
        with warnings.catch_warnings(action="ignore"):
            problem.solve(solver="CLARABEL", time_limit=most_seconds)
    except cvxpy.SolverError:
        return Solved(time.perf_counter() - began, None)
    solved = problem.status == "optimal"
    return Solved(problem.solver_stats.solve_time, problem.value if solved else None)


def supports_by_ipopt(
    sam: nv.SAM, coefficient_columns: np.ndarray, cell_error: float, total_error: float
) -> Solved:
    """Keep every weight as a variable, as the GAMS programs do: 3 for a cell, 7 for a total."""
    cells, across, down = _cells(sam)
    prior, count = cells.data, len(sam.codes)
    paid = down @ prior
    means = (across @ prior + paid) / 2
    shares = coefficient_columns[cells.col]

    sizes = [len(prior), count]
    weights = casadi.MX.sym("weights", 3 * sizes[0] + 7 * sizes[1])
    blocks = [
        casadi.reshape(part, len(points), size)
        for part, (points, _), size in zip(
            casadi.vertsplit(weights, [0, 3 * sizes[0], weights.numel()]),
            (THREE, SEVEN),
            sizes,
            strict=True,
        )
    ]
    cell_errors = cell_error * (blocks[0].T @ THREE[0])
    total_errors = total_error * (blocks[1].T @ SEVEN[0])
    # Each total is a variable of its own, which keeps IPOPT's Hessian sparse.
    relative = casadi.MX.sym("totals", count)
    totals = casadi.DM(means) * relative
    share = np.divide(prior, paid[cells.col], out=np.zeros(len(prior)), where=shares)
    values = casadi.DM(share) * casadi.exp(cell_errors) * (_constant(down.T) @ totals)
    values += casadi.DM(~shares * prior) + casadi.DM(~shares * np.abs(prior)) * cell_errors
    scale = casadi.DM(1 / np.abs(means))
    constraints = casadi.vertcat(
        (scale * (_constant(across) @ values - totals))[:-1],
        scale * (_constant(down) @ values - totals),
        relative - 1 - casadi.DM(np.sign(means)) * total_errors,
        *(casadi.sum1(block).T - 1 for block in blocks),
    )
    start = np.concatenate([np.tile(THREE[1], sizes[0]), np.tile(SEVEN[1], sizes[1])])
    objective = casadi.dot(weights, casadi.log(weights) - casadi.DM(np.log(start)))
    low = np.append(np.zeros(len(start)), np.full(count, -np.inf))
    variables = casadi.vertcat(weights, relative)
    return _ipopt(variables, objective, constraints, np.append(start, np.ones(count)), low, 1)
