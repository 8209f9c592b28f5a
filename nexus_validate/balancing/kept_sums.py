"""Sums that are kept as the prior has them: every macro entry, or KIPPRA's 13 aggregates."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from nexus_validate.aggregates.macro import MACRO_ACCOUNTS, macro_positions, require_macro
from nexus_validate.aggregates.named import KIPPRA, aggregate_signs, is_defined
from nexus_validate.balancing.methods import ENTROPY
from nexus_validate.balancing.solver.linear import Matrix
from nexus_validate.balancing.solver.penalties import Floats
from nexus_validate.balancing.solver.problem import (
    CONTROL,
    KEPT,
    CellRules,
    Positions,
    Problem,
    Sums,
    group_matrix,
)
from nexus_validate.balancing.solver.solve import solve
from nexus_validate.model.errors import InfeasibleError, listing
from nexus_validate.model.precision import allowance
from nexus_validate.model.sam import SAM
from nexus_validate.model.wording import amount

Kept = tuple[Sums, tuple[str, ...]]

# What is kept where one account holds all factors, or all taxes.
_WIDER = {
    "labour-value-added": "value-added",
    "capital-value-added": "value-added",
    "sales-taxes": "product-taxes",
    "import-tariffs": "product-taxes",
}


def rounding_slack(printed: SAM, matrix: Matrix) -> Floats:
    """Return how far rounding can have moved each sum of a SAM's cells."""
    sizes, table = abs(matrix), printed.table
    return allowance(
        sizes @ table["bound"].to_numpy(),
        sizes @ table["variance"].to_numpy(),
        sizes @ np.abs(printed.values),
    )


def kippra_sums(sam: SAM) -> Kept:
    """Return the 13 aggregates at their values in the prior, and notes of any that it lacks."""
    require_macro(sam, "Keeping KIPPRA's aggregates")
    unclear = [name for name in KIPPRA if not is_defined(sam, name)]
    names = list(dict.fromkeys(_WIDER[name] if name in unclear else name for name in KIPPRA))
    matrix = Matrix(np.array([aggregate_signs(sam, name) for name in names]))
    sums = Sums.of(matrix, names, KEPT, matrix @ sam.values, pliable=True)
    notes = []
    if unclear:
        notes.append(
            f"This SAM's accounts are too coarse to tell {listing(unclear)} apart, so the sums "
            f"kept in their place are {listing(name for name in names if name not in KIPPRA)}."
        )
    if len(absent := sums.names[abs(matrix) @ np.abs(sam.values) == 0]):
        notes.append(f"Of KIPPRA's aggregates, this SAM has no {listing(absent)}.")
    return sums, tuple(notes)


def macro_sums(sam: SAM, printed: SAM, problem: Problem) -> Kept:
    """Return a sum for each cell of the macro SAM, which is balanced first if it needs to be.

    `printed` is the SAM as it was given, with its precision, and `problem` holds the rest of what
    is asked. In that first balancing, an entry whose cells are all fixed stays fixed, and so does
    an exact control on whole entries that differs from the prior by no more than rounding.
    """
    require_macro(sam, "Keeping the macro entries")
    place, count = macro_positions(sam), len(MACRO_ACCOUNTS)
    keys = place[problem.rows] * count + place[problem.columns]
    present = np.flatnonzero(np.bincount(keys, sam.values != 0, count**2))
    number = np.full(count**2, -1)
    number[present] = np.arange(len(present))
    groups = np.where(sam.values != 0, number[keys], -1)
    matrix, codes = group_matrix(groups, len(present)), MACRO_ACCOUNTS.index
    rows, columns = np.divmod(present, count)
    entries = matrix @ sam.values

    rules = CellRules.default(len(present))
    rules.fixed[:] = matrix @ (~problem.rules.fixed).astype(np.float64) == 0
    controls = _on_whole_entries(problem.sums, printed, groups, matrix)
    everyone = np.ones(count, dtype=bool)
    macro = Problem(ENTROPY, codes, rows, columns, entries, everyone, controls, rules)
    try:
        targets = solve(macro).values
    except InfeasibleError as error:
        raise InfeasibleError(f"The macro SAM cannot be balanced, to be kept. {error}") from None

    names = [f"({codes[i]}, {codes[j]})" for i, j in zip(rows, columns, strict=True)]
    sums = Sums.of(matrix, names, KEPT, targets, pliable=True)
    return sums, _macro_note(macro, pd.Series(targets - entries, index=names))


def _on_whole_entries(sums: Sums, printed: SAM, groups: Positions, entries: Matrix) -> Sums:
    near = np.abs(sums.targets - sums.matrix @ printed.values) <= rounding_slack(
        printed, sums.matrix
    )
    sums = sums.only((sums.kinds == CONTROL) & (sums.sigma == 0) & near)
    signs = (sums.matrix @ entries.T).toarray() / entries.sum(axis=1)
    whole = (abs(Matrix(signs) @ entries - sums.matrix) @ (groups >= 0).astype(np.float64)) == 0
    return replace(sums, matrix=Matrix(signs)).only(whole)


def _macro_note(macro: Problem, moves: pd.Series[float]) -> tuple[str, ...]:
    if not moves.any():
        return ()
    gaps = np.abs(macro.constraints.residuals(macro.prior))[: len(macro.codes)]
    largest = str(moves.abs().idxmax())
    return (
        f"The macro SAM was itself unbalanced by up to {amount(gaps.max(), 4)} "
        f"({macro.codes[int(gaps.argmax())]}), so it was balanced first, and then kept. Its "
        f"largest move was {amount(moves[largest], 4)}, in {largest}; the controls list them all.",
    )
