"""The method `supports`: cross-entropy of the weights on each error's support points.

After Robinson, Cattaneo and El-Said (2001), as Kiringai and others (2007, Table 3) state it. A
value cell is a + e. A coefficient cell is its prior share of its column, times exp(e), times the
column's total y. That product makes the constraints non-linear, so they are linearised, solved,
and linearised again until nothing moves.
"""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from nexus_validate.balancing.solver.conflicts import find_conflict, infeasible, lone_conflict
from nexus_validate.balancing.solver.linear import Matrix
from nexus_validate.balancing.solver.newton import (
    TARGET,
    Equations,
    Iterate,
    Progress,
    shares,
    solve_dual,
)
from nexus_validate.balancing.solver.penalties import Floats, Supports
from nexus_validate.balancing.solver.problem import (
    COLUMN_TOTAL,
    TOTAL,
    Positions,
    Problem,
    Solution,
)
from nexus_validate.balancing.solver.variables import NEARLY, Variables, minimise, polished, stalled
from nexus_validate.model.errors import InputError, listing

DEFAULT_ERROR = 0.25
# Moves from one tangent to the next, in units of sigma.
_SETTLED, _STUCK = 1e-9, 1e-4
_REMEMBERED = 8
_MOST_ROUNDS = 300
_STEPS_A_ROUND = 40
_MOST_SETBACKS = 8


def solve_supports(problem: Problem, progress: Progress | None) -> Solution:
    """Return the cells whose errors' weights are nearest to their priors."""
    rules, sums = problem.rules, problem.sums
    free = (problem.prior != 0) & ~rules.fixed
    variables = Variables(problem, free, problem.prior * rules.fixed)
    soft = variables.soft
    # A coefficient's variable is 1 + e, so that every error is relative to its variable's prior.
    prior = np.append(np.where(rules.coefficient, 1.0, problem.prior)[free], sums.targets[soft])
    errors = np.append(np.nan_to_num(rules.error, nan=DEFAULT_ERROR)[free], sums.errors[soft])
    penalty = Supports(
        prior=prior,
        sigma=errors * np.abs(prior),
        points=np.append(rules.points[free], sums.points[soft]),
        reliability=np.append(rules.reliability[free], np.ones(soft.sum())),
    )
    settled = True
    if rules.coefficient.any():
        coefficients = _Coefficients.of(variables)
        found, settled = _relinearising(coefficients, penalty, progress)
    else:
        conflict = lone_conflict(variables.equations, penalty.limits(), prior)
        if conflict:
            raise infeasible(problem, conflict)
        found = minimise(problem, variables.equations, penalty, progress)
    note = f"A cell with no error in the settings has one of {DEFAULT_ERROR:.0%}."
    notes = (note,) if np.isnan(rules.error[free]).any() else ()
    unsettled = (
        "The coefficients did not settle. The SAM balances and meets its controls, but may not be "
        "the nearest that does. Widen the errors, or treat more cells as values."
    )
    cells, cost = variables.cells(found.values), penalty.cost(found.prices)
    return Solution(cells, cost, found.iterations, notes, () if settled else (unsettled,))


@dataclass(frozen=True, eq=False)
class _Coefficients:
    """The variables `at` which coefficients stand, with the prior `share` of each.

    Its column's total is the variable `total_at`, or where that is -1 the constant `total`.
    """

    variables: Variables
    at: Positions
    share: Floats
    total_at: Positions
    total: Floats

    @classmethod
    def of(cls, variables: Variables) -> _Coefficients:
        problem, sums = variables.problem, variables.problem.sums
        count, cells = len(problem.codes), problem.rules.coefficient
        columns = problem.columns[cells]
        paid, gross = (
            np.bincount(problem.columns, values, count)[columns]
            for values in (problem.prior, np.abs(problem.prior))
        )
        if (empty := np.abs(paid) <= TARGET * gross).any():
            raise InputError(
                f"The column of {listing(problem.codes[np.unique(columns[empty])])} sums to zero, "
                'so its cells have no shares. Treat them as = "value".'
            )
        lines = np.flatnonzero((sums.kinds == TOTAL) | (sums.kinds == COLUMN_TOTAL))
        line_of = np.zeros(count, dtype=np.int64)
        line_of[problem.codes.get_indexer(sums.names[lines].tolist())] = lines
        place = np.where(variables.soft, variables.free.sum() + np.cumsum(variables.soft) - 1, -1)
        line = line_of[columns]
        at = np.flatnonzero(cells[variables.free])
        return cls(variables, at, problem.prior[cells] / paid, place[line], sums.targets[line])

    def _totals(self, point: Floats) -> Floats:
        return np.where(self.total_at >= 0, point[self.total_at], self.total)

    def in_values(self, point: Floats) -> Floats:
        """Return the variables with each coefficient turned into its cell's value."""
        values = point.copy()
        values[self.at] = self.share * np.exp(point[self.at] - 1) * self._totals(point)
        return values

    def linearised(self, point: Floats) -> Equations:
        """Return the equations that are tangent to the true ones at a point."""
        values, size, tied = self.in_values(point), len(point), self.total_at >= 0
        own = np.ones(size)
        own[self.at] = values[self.at]
        by_total = (self.share * np.exp(point[self.at] - 1))[tied]
        jacobian = sparse.diags_array(own, format="csr") + sparse.csr_array(
            (by_total, (self.at[tied], self.total_at[tied])), shape=(size, size)
        )
        true = self.variables.equations
        targets = true.residuals(values - jacobian @ point)
        return Equations(Matrix(true.matrix @ jacobian), targets, true.held)

    def ranges(self, penalty: Supports) -> tuple[Floats, Floats]:
        """Return limits on the values that hold whatever the coefficients and totals are."""
        low, high = penalty.limits()
        corners = []
        for own, total in ((low, low), (low, high), (high, low), (high, high)):
            corner = total.copy()
            corner[self.at] = own[self.at]
            corners.append(self.in_values(corner)[self.at])
        low[self.at], high[self.at] = np.min(corners, axis=0), np.max(corners, axis=0)
        return low, high


def _relinearising(
    coefficients: _Coefficients, penalty: Supports, progress: Progress | None
) -> tuple[Iterate, bool]:
    """Solve tangent after tangent. Return the variables as values, and whether they settled."""
    problem, true = coefficients.variables.problem, coefficients.variables.equations
    point, unit = penalty.prior, np.where(penalty.sigma > 0, penalty.sigma, 1.0)
    start: Iterate | None = None
    last_move, setbacks, rose = np.inf, 0, False
    history: deque[tuple[Floats, Floats]] = deque(maxlen=_REMEMBERED)
    for _ in range(_MOST_ROUNDS):
        equations = coefficients.linearised(point)
        # There is no use in solving a tangent much better than it fits.
        nearly_stuck = last_move <= _STUCK and rose
        target = TARGET if nearly_stuck else max(min(last_move, 1.0) * 1e-4, TARGET)
        found = solve_dual(
            equations, penalty, steps=_STEPS_A_ROUND, start=start, target=target, progress=progress
        )
        if not found.error <= max(target, NEARLY):
            setbacks += 1
            _refuse_if_hopeless(coefficients, penalty, equations, setbacks)
            point = (point + found.values) / 2
            history.clear()
            start = Iterate(point, point * 0, found.multipliers * 0, found.iterations, np.inf)
            continue
        move = float((np.abs(found.values - point) / unit).max())
        if target == TARGET and move <= (_SETTLED if found.converged else _STUCK):
            last_move = move
            break
        history.append((point, found.values))
        point = np.clip(_extrapolated(history, unit), *penalty.limits())
        start, last_move, rose = found, move, move > last_move
    values = coefficients.in_values(found.values)
    errors = shares(true.residuals(values), true.gross(values))
    found = replace(found, values=values, error=float(errors.max()))
    found = polished(true, found, lambda: coefficients.ranges(penalty))
    if not found.converged:
        raise stalled(problem, errors)
    return found, last_move <= _STUCK


def _extrapolated(history: deque[tuple[Floats, Floats]], unit: Floats) -> Floats:
    """Mix the last solutions so that their shifts cancel (Anderson's acceleration).

    Tangents alone can creep towards the optimum, or swing about it, for hundreds of rounds.
    """
    points, solutions = (np.array(side) for side in zip(*history, strict=True))
    shifts = (solutions - points) / unit
    weights = np.linalg.lstsq(np.diff(shifts, axis=0).T, shifts[-1], rcond=1e-10)[0]
    return np.asarray(solutions[-1] - weights @ np.diff(solutions, axis=0))


def _refuse_if_hopeless(
    coefficients: _Coefficients, penalty: Supports, tangent: Equations, setbacks: int
) -> None:
    """A tangent may lack a solution where the true problem has one, so allow some failures."""
    problem, true = coefficients.variables.problem, coefficients.variables.equations
    conflict = None
    if setbacks == 1:
        start = coefficients.in_values(penalty.prior)
        conflict = find_conflict(true, coefficients.ranges(penalty), start)
    elif setbacks >= _MOST_SETBACKS:
        conflict = find_conflict(tangent, penalty.limits(), penalty.prior)
    if conflict:
        raise infeasible(problem, conflict)
