"""The solver core: Newton's method on the dual of a separable convex problem.

To minimise Σf(v) subject to B·v = b, give each constraint a multiplier λ. Each variable responds
to its price t = B'λ alone, and Newton's method finds the λ at which the responses meet the
constraints.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nexus_validate.balancing.solver.linear import Matrix, NewtonSystem
from nexus_validate.balancing.solver.penalties import Floats, Penalty

Progress = Callable[[str], None]

# Residuals are shares of each constraint's own gross flows, so that no unit enters.
TARGET = 1e-13
ACCEPTED = 2e-11
_NEAR = 1e-4
_RIDGE = 1e-12
_LONGEST_STEP = 4.0


@dataclass(frozen=True, eq=False)
class Equations:
    """B·v = b. `held` is the gross size of the constants that were taken into each of b."""

    matrix: Matrix
    targets: Floats
    held: Floats

    @cached_property
    def transpose(self) -> Matrix:
        return self.matrix.T.tocsr()

    @cached_property
    def sizes(self) -> Matrix:
        b = self.matrix
        return Matrix((np.abs(b.data), b.indices, b.indptr), shape=b.shape)

    def residuals(self, values: Floats) -> Floats:
        return np.asarray(self.targets - self.matrix @ values)

    def gross(self, values: Floats) -> Floats:
        return np.asarray(self.sizes @ np.abs(values) + self.held)


@dataclass(frozen=True, eq=False)
class Iterate:
    """Where the solver stopped. `error` is the largest residual, as a share of gross flows."""

    values: Floats
    prices: Floats
    multipliers: Floats
    iterations: int
    error: float

    @property
    def converged(self) -> bool:
        return self.error <= ACCEPTED


def shares(residuals: Floats, gross: Floats) -> Floats:
    """Return each residual's size as a share of its gross flows, which is 0 where none flow."""
    return np.abs(residuals) / np.where(gross > 0, gross, 1.0)


# With no solution the multipliers grow without limit. The residuals say so, and no warning need.
@np.errstate(over="ignore", invalid="ignore", divide="ignore")
def solve_dual(
    equations: Equations,
    penalty: Penalty,
    *,
    steps: int,
    start: Iterate | None = None,
    target: float = TARGET,
    patience: int | None = None,
    progress: Progress | None = None,
) -> Iterate:
    """Take up to `steps` Newton steps, from the prior or from the multipliers of `start`.

    With `patience`, give up after that many steps in a row that bring the error no lower.
    """
    system = NewtonSystem(equations.matrix, equations.transpose)
    done = start.iterations if start else 0
    multipliers = start.multipliers if start else np.zeros(len(equations.targets))
    prices = equations.transpose @ multipliers if start else np.zeros(len(penalty.prior))
    values, slope = penalty.respond(prices)
    last: Iterate | None = None
    least, idle = np.inf, 0
    for iteration in range(done, done + steps + 1):
        residuals, gross = equations.residuals(values), equations.gross(values)
        free = gross - equations.held
        # No step can change an equation whose variables are all gone: the caller judges it.
        residuals[free <= 0] = 0.0
        error = float(shares(residuals, gross).max(initial=0.0))
        here = Iterate(values, prices, multipliers, iteration, error)
        if last and last.converged and error > last.error / 2:
            return here if error < last.error else last
        least, idle = (error, 0) if error < 0.99 * least else (least, idle + 1)
        if error <= target or iteration == done + steps or idle == patience:
            break
        if progress:
            progress(f"Balancing: step {iteration + 1}, largest gap {error:.1e} of flows")
        if last and last.error / 2 < error < _NEAR:
            # Chasing the last digits of large accounts can keep upsetting small ones.
            residuals[shares(residuals, gross) <= ACCEPTED / 4] = 0.0
        # What arithmetic leaves over in redundant equations goes where the flows are largest.
        ridge = _RIDGE * gross / np.where(free > 0, free, np.inf) + _RIDGE * (free <= 0)
        allowed = gross * max(error * min(0.1, error), target / 4)
        step = system.solve(slope, residuals, ridge, allowed)
        change = equations.transpose @ step
        if not np.isfinite(change).all():
            break
        length, values, slope = _line_search(penalty, here, change, float(residuals @ step))
        prices, multipliers, last = prices + length * change, multipliers + length * step, here
    return here


def _line_search(
    penalty: Penalty, here: Iterate, change: Floats, descent: float
) -> tuple[float, Floats, Floats]:
    """Return a step length that lowers the dual, with the values and slopes there.

    The test uses the dual's derivative, since differences of its value lose the small cells. The
    derivative rises along the step, so its mean at the middle and the end bounds the change.
    """
    moves = np.abs(penalty.rate * change)
    reach, length = float(moves.max(initial=0.0)), 1.0
    if reach > _LONGEST_STEP:
        room = _LONGEST_STEP + np.abs(penalty.rate * here.prices)
        length = 1 / max(1.0, float((moves / room).max()))
    values, slope = penalty.respond(here.prices + length * change)
    # Within a reach of 1 the curvature changes too little for a Newton step to fail.
    while length * reach > 1:
        at_end = change @ (values - here.values) - descent
        if at_end <= 0:
            break
        halfway = penalty.respond(here.prices + length / 2 * change)
        if at_end + change @ (halfway[0] - here.values) - descent < 0:
            break
        length, (values, slope) = length / 2, halfway
    return length, values, slope
