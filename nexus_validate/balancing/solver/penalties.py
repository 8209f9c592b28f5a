"""Each method's penalty on one variable, in the form that the dual needs.

For a convex penalty f and a price t, the response is the v that minimises f(v) - t·v, and the
slope is dv/dt. The logarithm of the slope changes by at most `rate` for each unit of t, which
tells the solver how far a Newton step can be trusted.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# The points, in units of sigma, and their prior weights.
SUPPORTS = {
    3: (np.array([-3.0, 0.0, 3.0]), np.array([1, 16, 1]) / 18),
    5: (np.array([-3.0, -1.5, 0.0, 1.5, 3.0]), np.array([1, 32, 96, 32, 1]) / 162),
    7: (np.arange(-3.0, 4.0), np.full(7, 1 / 7)),
}
REACH = 3.0
# Keeps exp() from overflowing, and a cell from losing its sign by underflow.
_EXPONENT = 250.0


class Penalty(Protocol):
    """A separable convex penalty that is least at `prior`."""

    @property
    def prior(self) -> Floats: ...

    @property
    def rate(self) -> Floats: ...

    def respond(self, prices: Floats) -> tuple[Floats, Floats]:
        """Return each variable's value and slope."""

    def cost(self, prices: Floats) -> float:
        """Return the whole penalty at the response."""

    def limits(self) -> tuple[Floats, Floats]:
        """Return the least and the most that each variable can be."""


@dataclass(frozen=True, eq=False)
class Entropy:
    """(a²/variance)·(z·ln z - z + 1) with z = x/a, so x = a·exp(t·variance/a)."""

    prior: Floats
    variance: Floats

    @cached_property
    def rate(self) -> Floats:
        return self.variance / self.prior

    def _logarithm(self, prices: Floats) -> Floats:
        return np.clip(self.rate * prices, -_EXPONENT, _EXPONENT)

    def respond(self, prices: Floats) -> tuple[Floats, Floats]:
        ratio = np.exp(self._logarithm(prices))
        return self.prior * ratio, self.variance * ratio

    def cost(self, prices: Floats) -> float:
        log = self._logarithm(prices)
        growth = np.expm1(log)
        return float((self.prior / self.rate) @ (log * (growth + 1) - growth))

    def limits(self) -> tuple[Floats, Floats]:
        positive = self.prior > 0
        return np.where(positive, 0.0, -np.inf), np.where(positive, np.inf, 0.0)


@dataclass(frozen=True, eq=False)
class Squares:
    """(x - a)²/(2·variance), so x = a + t·variance."""

    prior: Floats
    variance: Floats

    @cached_property
    def rate(self) -> Floats:
        return np.zeros(len(self.prior))

    def respond(self, prices: Floats) -> tuple[Floats, Floats]:
        return self.prior + self.variance * prices, self.variance

    def cost(self, prices: Floats) -> float:
        return float(self.variance @ prices**2) / 2

    def limits(self) -> tuple[Floats, Floats]:
        return np.full(len(self.prior), -np.inf), np.full(len(self.prior), np.inf)


@dataclass(frozen=True, eq=False)
class Supports:
    """The cross-entropy of the weights on fixed points whose mean is (x - a)/sigma.

    At the optimum the weights are the prior's times exp(tilt·point), rescaled to sum to one, with
    tilt = t·sigma/reliability. So they need not be variables.
    """

    prior: Floats
    sigma: Floats
    points: NDArray[np.int64]
    reliability: Floats

    @cached_property
    def rate(self) -> Floats:
        return REACH * self.sigma / self.reliability

    @cached_property
    def _families(self) -> dict[int, NDArray[np.intp]]:
        return {count: np.flatnonzero(self.points == count) for count in SUPPORTS}

    def _moments(self, prices: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """Return the tilt, the weights' mean and variance, and the sum that rescales them."""
        tilt = np.clip(prices * self.rate, -_EXPONENT, _EXPONENT) / REACH
        mean, spread, total = (np.empty(len(tilt)) for _ in range(3))
        for count, members in self._families.items():
            points, prior = SUPPORTS[count]
            weights = prior[:, None] * np.exp(np.outer(points, tilt[members]))
            total[members] = sums = weights.sum(axis=0)
            mean[members] = means = points @ weights / sums
            spread[members] = ((points[:, None] - means) ** 2 * weights).sum(axis=0) / sums
        return tilt, np.where(tilt == 0, 0.0, mean), spread, total

    def respond(self, prices: Floats) -> tuple[Floats, Floats]:
        _, mean, spread, _ = self._moments(prices)
        return self.prior + self.sigma * mean, spread * self.sigma**2 / self.reliability

    def cost(self, prices: Floats) -> float:
        tilt, mean, _, total = self._moments(prices)
        return float(self.reliability @ np.where(tilt == 0, 0.0, tilt * mean - np.log(total)))

    def limits(self) -> tuple[Floats, Floats]:
        return self.prior - REACH * self.sigma, self.prior + REACH * self.sigma


@dataclass(frozen=True, eq=False)
class Joined:
    """One penalty on the first variables, and another on the rest."""

    first: Penalty
    second: Penalty

    @cached_property
    def prior(self) -> Floats:
        return np.concatenate([self.first.prior, self.second.prior])

    @cached_property
    def rate(self) -> Floats:
        return np.concatenate([self.first.rate, self.second.rate])

    def respond(self, prices: Floats) -> tuple[Floats, Floats]:
        head, tail = np.split(prices, [len(self.first.prior)])
        return _end_to_end(self.first.respond(head), self.second.respond(tail))

    def cost(self, prices: Floats) -> float:
        head, tail = np.split(prices, [len(self.first.prior)])
        return self.first.cost(head) + self.second.cost(tail)

    def limits(self) -> tuple[Floats, Floats]:
        return _end_to_end(self.first.limits(), self.second.limits())


def _end_to_end(head: tuple[Floats, Floats], tail: tuple[Floats, Floats]) -> tuple[Floats, Floats]:
    return np.concatenate([head[0], tail[0]]), np.concatenate([head[1], tail[1]])
