"""Balances that change sign from one year to the next, as a surplus turns into a deficit."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from nexus_validate.balancing.balance import BalanceResult
from nexus_validate.model.errors import InfeasibleError, NexusError
from nexus_validate.model.formulas import BEFORE
from nexus_validate.model.sam import SAM

_BALANCES = "@savings,@stocks"
# A balance that keeps less than this share of its prior is being pressed against 0.
_PRESSED = 0.2


def balanced_with_turns(
    prior: SAM, solve: Callable[[SAM, str | None], BalanceResult]
) -> tuple[SAM, BalanceResult]:
    """Balance a prior, turning round the savings, stocks and net taxes that must change sign.

    Entropy keeps every sign, so it would fail, or shrink a surplus to nothing and distort other
    cells. Least squares keeps none, and shows which should turn. Returns the prior that was used.
    """
    rows, columns = prior.positions
    saves, taxes = (prior.select(kinds, required=False) for kinds in (_BALANCES, "@tax"))
    stocks = prior.select("@stocks", required=False)
    is_balance = (saves[rows] | stocks[columns]) & (prior.values != 0)
    try:
        first = solve(prior, None)
    except InfeasibleError:
        turned = _turned(prior, solve, saves[rows] | saves[columns] | taxes[rows] | taxes[columns])
        if turned is None:
            raise
        return turned, solve(turned, None)
    pressed = is_balance & (np.abs(first.sam.values) < _PRESSED * np.abs(prior.values))
    turned = _turned(prior, solve, is_balance) if pressed.any() else None
    try:
        return (prior, first) if turned is None else (turned, solve(turned, None))
    except InfeasibleError:
        return prior, first


def _turned(
    prior: SAM,
    solve: Callable[[SAM, str | None], BalanceResult],
    may_turn: np.typing.NDArray[np.bool_],
) -> SAM | None:
    try:
        values = solve(prior, "least-squares").sam.values
    except NexusError:
        return None
    turns = may_turn & (values * prior.values < 0)
    if not turns.any():
        return None
    factors = values[turns] / prior.values[turns]
    cells = prior.table.loc[turns, ["row", "column"]].assign(
        value=prior.values[turns] * factors,
        formula=[f"{{{BEFORE}}} * ({factor!r})" for factor in factors.tolist()],
    )
    return prior.revised(cells, "update", "Changed the sign of balances that the figures turn")
