"""Controls that contradict each other, as GDP and its parts do when each is rounded apart."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

import numpy as np

from nexus_validate.balancing.solver.conflicts import ConflictError
from nexus_validate.balancing.solver.penalties import Floats
from nexus_validate.balancing.solver.problem import Problem
from nexus_validate.model.errors import listing
from nexus_validate.model.wording import amount

Solved = TypeVar("Solved")


def within_tolerances(
    problem: Problem, tolerances: Floats, solve: Callable[[Problem], Solved]
) -> tuple[Solved, tuple[str, ...]]:
    """Solve a problem, moving its first sums by up to their `tolerances` only if they contradict.

    A contradiction is an identity w·targets = 0 that the targets miss. They are moved by the
    least Σ move²/tolerance that meets every such identity, so in proportion to their tolerances.
    Also returns a warning that lists the moves.
    """
    sums, count = problem.sums, len(problem.codes)
    room = np.pad(tolerances, (0, len(sums.targets) - len(tolerances)))
    identities: list[Floats] = []
    moves = np.zeros(len(room))
    while True:
        try:
            solved = solve(replace(problem, sums=replace(sums, targets=sums.targets + moves)))
        except ConflictError as conflict:
            if not identities:
                first = conflict
            weights = np.round(conflict.weights[count:], 6)
            if (
                conflict.pressed.any()
                or len(weights) != len(room)
                or len(identities) > len(tolerances)
            ):
                raise
            if not (weights * room).any():
                raise first from None
            identities.append(weights)
            lines = np.array(identities)
            moves = (
                np.sqrt(room)
                * np.linalg.lstsq(lines * np.sqrt(room), -lines @ sums.targets, rcond=None)[0]
            )
            if (np.abs(moves) > room * (1 + 1e-6)).any():
                raise first from None
        else:
            return solved, _told(problem, moves)


def _told(problem: Problem, moves: Floats) -> tuple[str, ...]:
    moved = [
        f"{problem.sums.names[k]} by {'+' * bool(moves[k] > 0)}{amount(moves[k], 4)}"
        for k in np.flatnonzero(np.abs(moves) > 1e-9 * np.abs(moves).max(initial=0))
    ]
    if not moved:
        return ()
    return (
        "Some figures contradict each other, so each moved within its tolerance or its rounding: "
        f"{listing(moved, 20)}.",
    )
