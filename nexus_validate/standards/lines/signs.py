"""The signs, and the lines to count, that make an identity hold."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from nexus_validate.model.sums import Floats, agrees

Integers = NDArray[np.int64]

# What it costs to go against a heading, beside 1 or more for each figure that does not agree.
_CONTRARY = 0.3
# Pairs of changes are tried on a sample of the figures.
_WORK = 500_000


@dataclass(frozen=True, eq=False)
class Signs:
    """Each line's sign, 1, -1 or 0, and the share of the figures in which the identity holds."""

    signs: Integers
    share: float


def choose_signs(
    values: Floats, target: Floats, allowed: Floats, expected: Integers | None = None
) -> Signs:
    """Return the signs with which some lines add up to a target. A memorandum gets 0.

    A line leaves its expected sign only if the identity needs that, so a few wrong figures in the
    source change nothing.

    Args:
        values: A row for each line.
        target: What the signed lines should add up to, in each column.
        allowed: The gap that rounding explains, in each column.
        expected: The signs that the headings suggest. By default, no line counts.
    """
    expected = np.zeros(len(values), np.int64) if expected is None else np.asarray(expected)
    used = values.any(axis=0) | (target != 0)
    if not used.any():
        return Signs(expected, 0.0)
    values, target = values[:, used], target[used]
    gross = np.abs(values).sum(axis=0) + np.abs(target)
    search = _Search(values, target, np.maximum(allowed[used], 1e-9 * gross), expected)
    signs = expected
    if len(values) and not search.holds(expected).all():
        starts = (expected, np.where(expected, expected, 1), fitted_signs(values, target))
        signs = search.pruned(min(map(search.descend, starts), key=search.cost))
    return Signs(signs, float(search.holds(signs).mean()))


def fitted_signs(values: Floats, target: Floats) -> Integers:
    """Return least-squares coefficients, rounded to signs. A few wrong figures lose weight."""
    size = np.abs(values).sum(axis=0) + np.abs(target)
    scale = np.where(size > 0, size, 1.0)
    lines, wanted, weights = (values / scale).T, target / scale, np.ones(len(target))
    for _ in range(4):
        fit = np.linalg.lstsq(lines * weights[:, None], wanted * weights, rcond=1e-7)[0]
        misses = np.abs(lines @ fit - wanted)
        weights = 1 / (misses + np.median(misses) + 1e-4)
    return np.asarray(np.clip(np.rint(fit), -1, 1), dtype=np.int64)


@dataclass(frozen=True, eq=False)
class _Search:
    values: Floats
    target: Floats
    allowed: Floats
    expected: Integers

    def holds(self, signs: Integers) -> NDArray[np.bool_]:
        return agrees(self.target, signs @ self.values, self.allowed)

    def cost(self, signs: Integers) -> float:
        misfit = _misfit((signs @ self.values - self.target) / self.allowed)
        return float(misfit + _CONTRARY * (signs != self.expected).sum())

    def descend(self, signs: Integers) -> Integers:
        """Change one sign, or else two, for as long as that lowers the cost."""
        while True:
            best = self._best_change(signs, together=False)
            if self.cost(best) >= self.cost(signs) and not self.holds(signs).all():
                best = self._best_change(signs, together=True)
            if self.cost(best) >= self.cost(signs):
                return signs
            signs = best

    def _best_change(self, signs: Integers, *, together: bool) -> Integers:
        lines = np.repeat(np.arange(len(signs)), 2)
        new = (signs[lines] + np.tile([2, 3], len(signs))) % 3 - 1
        gaps = (signs @ self.values - self.target) / self.allowed
        steps = (new - signs[lines])[:, None] * self.values[lines] / self.allowed
        was, wanted = signs[lines], self.expected[lines]
        extra = _CONTRARY * ((new != wanted).astype(float) - (was != wanted))
        if together:
            every = 1 + len(lines) ** 2 * len(gaps) // _WORK
            sample = np.argsort(-np.abs(gaps))[::every]
            part = steps[:, sample]
            costs = _misfit(gaps[sample] + part[:, None] + part) * every + extra[:, None] + extra
            costs[lines[:, None] == lines] = np.inf
        else:
            costs = _misfit(gaps + steps) + extra
        chosen = list(np.unravel_index(costs.argmin(), costs.shape))
        changed = signs.copy()
        changed[lines[chosen]] = new[chosen]
        return changed

    def pruned(self, signs: Integers) -> Integers:
        """Undo the changes that only happen to narrow a gap."""
        changed = np.flatnonzero(signs != self.expected)
        for lines in (changed, *changed[:, None]):
            other = signs.copy()
            other[lines] = self.expected[lines]
            touched = ((other - signs) @ self.values != 0).sum()
            gain = self.cost(other) - self.cost(signs)
            if self.holds(other).sum() >= self.holds(signs).sum() and gain < 6 + touched:
                signs = other
        return signs


def _misfit(gaps: Floats) -> Floats:
    """Score gaps, given in units of what is allowed. One large gap outweighs few small ones."""
    sizes = np.abs(gaps)
    return np.asarray((np.log(np.maximum(sizes, 1)) + (sizes > 1)).sum(axis=-1))
