"""Which lines of a table are sums of others, whatever they are called."""

from __future__ import annotations

import math
from collections import Counter

import numpy as np
from numpy.typing import NDArray

from nexus_validate.model.precision import allowance
from nexus_validate.model.sums import Floats, agrees
from nexus_validate.standards.lines.signs import choose_signs, fitted_signs

Mask = NDArray[np.bool_]
# The lines that a sum adds up, each with its sign.
Parts = dict[int, int]

# Offices that print unrounded figures leave gaps of this share, from their own balancing.
SLACK = 1e-4
# The share of its figures that must agree, in a line that calls itself a total and in any other.
_MOST, _ALMOST_ALL = 0.6, 0.9
_PROBES = 9
_MOST_SCATTERED = 120


def allowed_gap(values: Floats, bounds: Floats) -> Floats:
    """Return the gap that rounding explains in a signed sum of all the given lines."""
    gross = np.abs(values).sum(axis=0)
    rounding = allowance(bounds.sum(axis=0), (bounds**2).sum(axis=0) / 3, gross)
    return np.asarray(rounding + SLACK * gross)


def find_sums(
    values: Floats,
    bounds: Floats,
    *,
    worded: Mask | None = None,
    fixed: Mask | None = None,
    copies: bool = True,
    scattered: bool = True,
) -> dict[int, Parts]:
    """Return each line that is a sum, with the leaves that it adds up.

    A leaf is a line that is no sum. A line of zeros proves nothing, so it is neither a sum nor a
    part. A few wrong figures do not hide a sum.

    Args:
        values: A row for each line, in the printed order, with 0 for a blank.
        bounds: The most that rounding can have moved each figure.
        worded: Lines whose headings call them totals. They need less proof, and come first
            where either of two lines could be the sum.
        fixed: Lines that are known to be leaves.
        copies: Whether a copy of one line is its sum, even if it is not `worded`.
        scattered: Also look for signed sums of lines that do not stand next to the sum.
    """
    none = np.zeros(len(values), dtype=bool)
    worded, fixed = (none if mask is None else mask for mask in (worded, fixed))
    lines = _Lines(values, np.broadcast_to(bounds, values.shape), worded, fixed, copies)
    for exact in (True, False):
        while lines.take_runs(exact=exact):
            pass
        if scattered and len(lines.leaves) <= _MOST_SCATTERED:
            lines.take_scattered(exact=exact)
    found: dict[int, Parts] = {}
    # The parts of a sum can only have been found to be sums after it.
    for line, parts in reversed(lines.sums.items()):
        leaves: Counter[int] = Counter()
        for part, sign in parts.items():
            leaves.update({k: sign * s for k, s in found.get(part, {part: 1}).items()})
        found[line] = {k: s for k, s in sorted(leaves.items()) if s}
    return dict(sorted(found.items()))


class _Lines:
    def __init__(
        self, values: Floats, bounds: Floats, worded: Mask, fixed: Mask, copies: bool
    ) -> None:
        self.values, self.bounds, self.worded, self.fixed = values, bounds, worded, fixed
        self.copies, self.gross = copies, np.abs(values).sum(axis=1)
        self.leaves: list[int] = np.flatnonzero(self.gross > 0).tolist()
        self.sums: dict[int, Parts] = {}

    def take_runs(self, *, exact: bool) -> bool:
        """Find the lines that add up the leaves just before or just after them."""
        before = len(self.sums)
        for worded in (True, False):
            tried = [k for k in self.leaves if self.worded[k] == worded and not self.fixed[k]]
            for line in sorted(tried, key=lambda k: (self.gross[k], -k)):
                fits = [(self._fit(line, run, exact), run) for run in self._likely_runs(line)]
                share, run = max(fits, key=lambda fit: fit[0], default=(0.0, {}))
                if share:
                    self._take(line, run)
                    if not worded and self.worded[self.leaves].any():
                        self._retry_worded(exact)
        return len(self.sums) > before

    def _retry_worded(self, exact: bool) -> None:
        """Give a total that an inner sum had hidden its turn, before its copy can take it."""
        for line in [k for k in self.leaves if self.worded[k] and not self.fixed[k]][:20]:
            for run in self._likely_runs(line):
                if self._fit(line, run, exact) == 1:
                    self._take(line, run)
                    break

    def _likely_runs(self, line: int) -> list[Parts]:
        """Sift all runs on a few of the line's largest figures."""
        if line in self.sums:
            return []
        sizes = np.abs(self.values[line])
        probes = np.argsort(-sizes)[: min(_PROBES, np.count_nonzero(sizes))]
        at, runs = self.leaves.index(line), []
        for side in (self.leaves[:at][::-1], self.leaves[at + 1 :]):
            cells = np.array(side, dtype=np.int64)[:, None], probes
            near = self.values[cells]
            room = (self.bounds[cells] + SLACK * np.abs(near)).cumsum(axis=0)
            room += self.bounds[line, probes] + SLACK * sizes[probes]
            hits = agrees(self.values[line, probes], near.cumsum(axis=0), room).sum(axis=1)
            lengths = np.flatnonzero(hits * 2 > len(probes))
            lengths = lengths[np.argsort(-hits[lengths], kind="stable")][:12] + 1
            runs += [dict.fromkeys(side[:length], 1) for length in lengths.tolist()]
        # Of runs that fit within rounding, the nearest also has the smallest parts.
        return sorted(runs, key=lambda run: np.abs(self.values[line] - self._sum(run)).sum())

    def take_scattered(self, *, exact: bool) -> None:
        """Find the lines that are signed sums of smaller ones, wherever those stand."""
        basis: list[int] = []
        order = sorted(self.leaves, key=lambda k: (~self.fixed[k], self.worded[k], self.gross[k]))
        for line in order:
            parts = {} if self.fixed[line] or not basis else self._combination(line, basis)
            if not parts or not self._fit(line, parts, exact, scattered=True):
                basis.append(line)
                continue
            whole, *more = [k for k, sign in parts.items() if sign > 0] or [line]
            if more or len(parts) == 1 or whole == line or self.fixed[whole] or self.worded[line]:
                self._take(line, parts)
            else:
                # a = t - b is better said as t = a + b.
                self._take(whole, dict.fromkeys({*parts, line} - {whole}, 1))
                basis[basis.index(whole)] = line

    def _combination(self, line: int, basis: list[int]) -> Parts:
        values, target = self.values[basis], self.values[line]
        if np.count_nonzero(values.any(axis=0)) > len(basis):
            signs = fitted_signs(values, target)
        else:
            allowed = allowed_gap(target[None], 3 * self.bounds[[line]])
            signs = choose_signs(values, target, allowed).signs
        return {k: sign for k, sign in zip(basis, signs.tolist(), strict=True) if sign}

    def _sum(self, parts: Parts) -> Floats:
        return np.asarray(np.array(list(parts.values())) @ self.values[list(parts)])

    def _fit(self, line: int, parts: Parts, exact: bool, *, scattered: bool = False) -> float:
        """Return the share of the figures that agree, or 0 if that is no proof."""
        worded = self.worded[line]
        if len(parts) == 1 and not (self.copies or worded):
            return 0.0
        printed, summed, every = self.values[line], self._sum(parts), [line, *parts]
        allowed = allowed_gap(self.values[every], self.bounds[every])
        sizes = np.maximum(np.abs(printed), np.abs(summed))
        telling = (sizes > allowed) & (allowed > 0)
        good = telling & agrees(printed, summed, allowed)
        share = good.sum() / max(1, telling.sum())
        # Agreement must be less likely by chance than the number of combinations allows.
        proof = np.log(sizes[good] / allowed[good]).sum()
        chances = math.log(2 * len(self.leaves)) * (len(parts) if scattered else 1)
        if share < 1:
            misses = telling.sum() - good.sum()
            nearly = share >= (_MOST if worded else _ALMOST_ALL) or (misses == 1 and share >= 0.75)
            # A line with a few parts missing is no total, unless it says that it is.
            if exact or not nearly or (not worded and (misses > 2 or len(parts) == 1)):
                return 0.0
        return float(share) if proof > (0 if worded and not scattered else chances) else 0.0

    def _take(self, line: int, parts: Parts) -> None:
        self.sums[line] = parts
        self.leaves.remove(line)
