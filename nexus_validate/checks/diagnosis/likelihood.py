"""How likely a set of gaps is, so that explanations can be weighed against each other and noise.

All figures are logs of probability densities. An account within its tolerance has a gap that
rounding left. An account that is out has a gap of any size, each power of ten as likely as the
next. Gaps sum to zero whatever happened, so each whole is conditioned on that.
"""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from nexus_validate.checks.diagnosis.gaps import SIDES, Floats, Gaps, Places
from nexus_validate.checks.diagnosis.slips import Change
from nexus_validate.model.cells import positions

_ROOT = math.sqrt(2 * math.pi)
# The range of the log of an unexplained gap, counted twice for its two signs.
SPAN = 20.0
# The prior odds, against a few slips, of gaps that no slip explains and of noise in every cell.
_UNEXPLAINED, _NOISE = -7.0, -2.0
# What a printed total counts for or against a correction. It may be stale, so it is not decisive.
_TOTAL = 3.0
# What it counts against a reading that it leaves an account which only receives, or only pays.
_ONE_SIDED = -20.0


class Evidence:
    """Scores the gaps of one SAM, as they stand or as corrections would leave them."""

    def __init__(self, ledger: Gaps) -> None:
        self._ledger = ledger
        self._squares = ledger.around((ledger.values / np.abs(ledger.values).max()) ** 2)
        self._active = np.flatnonzero(ledger.around(np.abs(ledger.values)) > 0)
        self.accounts = len(self._active)
        lacking = np.minimum(*ledger.degrees) == 0
        self._one_sided = np.flatnonzero(lacking & ledger.is_out(ledger.gaps))
        sound = self._active[~ledger.is_out(ledger.gaps)[self._active]]
        # A table in whole numbers may balance exactly. Its sound accounts show how much of the
        # tolerance is really used.
        used = (ledger.gaps[sound] / ledger.deviation[sound]) ** 2
        self.spread = ledger.deviation * min(1.0, math.sqrt((used.sum() + 0.25) / (len(used) + 1)))

    def of_accounts(self, accounts: Places, gaps: Floats) -> Floats:
        """Score each account's gap, with a typical price for being one of those that are out."""
        out = np.abs(gaps) > self._ledger.tolerance[accounts]
        return self._densities(accounts, gaps) - out * math.log(self.accounts / 2 + 1)

    def of_table(self, gaps: Floats) -> float:
        """Score all the gaps together."""
        unmended = np.abs(gaps[self._one_sided] / self._ledger.gaps[self._one_sided]) > 0.5
        accounts, gaps = self._active, gaps[self._active]
        out = np.abs(gaps) > self._ledger.tolerance[accounts]
        count, unexplained = len(accounts), int(out.sum())
        which = math.lgamma(unexplained + 1) + math.lgamma(count - unexplained + 1)
        return (
            float(self._densities(accounts, gaps).sum())
            + _ONE_SIDED * int(unmended.sum())
            + (_UNEXPLAINED + which - math.lgamma(count + 1) if unexplained else 0.0)
            + math.log(_ROOT * math.hypot(*np.where(out, gaps, self.spread[accounts]).tolist()))
        )

    def of_noise(self) -> float:
        """Score the gaps as the work of a relative error in every cell, of the size that fits."""
        accounts, ledger = self._active, self._ledger
        sizes = np.sqrt(self._squares[accounts]) * np.abs(ledger.values).max()
        errors = np.logspace(-9, 0.5, 39)[:, None]
        widths = np.hypot(self.spread[accounts], errors * sizes)
        # Student's t with five degrees of freedom: some cells of a prior are worse than others.
        densities = np.log(0.38 / widths) - 3 * np.log1p((ledger.gaps[accounts] / widths) ** 2 / 5)
        sums = np.log(_ROOT * np.hypot.reduce(widths, axis=1))
        return (
            float((densities.sum(axis=1) + sums).max()) + _NOISE + _ONE_SIDED * len(self._one_sided)
        )

    def of_totals(self, changes: tuple[Change, ...]) -> float:
        """Score changes by the printed totals that they would mend or break."""
        if self.totals is None:
            return 0.0
        rises: dict[tuple[int, int], float] = {}
        for change in changes:
            for line in enumerate(change[:2]):
                rises[line] = rises.get(line, 0.0) + change.rise
        short, allowed = self.totals
        score = 0
        for line, rise in rises.items():
            slack = allowed[line] + any(c.give for c in changes) * self._ledger.tolerance[line[1]]
            score += int(abs(short[line]) > slack) - int(abs(short[line] - rise) > slack)
        return _TOTAL * score

    @cached_property
    def totals(self) -> tuple[Floats, Floats] | None:
        """By side and account, how far the cells fall short of the printed total, and may.

        None if the totals say nothing: there are none, or they were summed from the faulty cells.
        """
        sam = self._ledger.sam
        if sam.lineage.origin.totals.empty:
            return None
        from nexus_validate.checks.rules.balance import total_facts

        facts = total_facts(sam)
        at = (facts["side"] == SIDES[1]).to_numpy(int), positions(sam.codes, facts["row"])
        short, allowed = np.zeros((2, len(sam.codes))), np.full((2, len(sam.codes)), np.inf)
        short[at], allowed[at] = facts["value"] - facts["summed"], facts["allowed"]
        return (short, allowed) if (np.abs(short) > allowed).any() else None

    def _densities(self, accounts: Places, gaps: Floats) -> Floats:
        sizes, tolerance = np.abs(gaps), self._ledger.tolerance[accounts]
        within = np.minimum(sizes, tolerance)
        narrow, wide = (
            np.exp(-0.5 * (within / width) ** 2) / (_ROOT * width)
            for width in (self.spread[accounts], self._ledger.deviation[accounts])
        )
        unexplained = 1 / (SPAN * np.maximum(sizes, tolerance))
        rounding = 0.95 * narrow + 0.05 * wide + 0.002 * unexplained
        return np.log(np.where(sizes > tolerance, unexplained, rounding))
