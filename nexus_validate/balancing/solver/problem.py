"""A balancing problem: the prior's cells, how far each may move, and the sums to be met."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from nexus_validate.balancing.solver.linear import Matrix
from nexus_validate.balancing.solver.method import Method
from nexus_validate.balancing.solver.newton import Equations
from nexus_validate.balancing.solver.penalties import Floats
from nexus_validate.model.errors import listing

Flags = NDArray[np.bool_]
Positions = NDArray[np.int64]

ROW_TOTAL, COLUMN_TOTAL, TOTAL, CONTROL, KEPT = (
    "row total",
    "column total",
    "total",
    "control",
    "kept sum",
)


@dataclass(frozen=True, eq=False)
class Sums:
    """Signed sums of cells, each with a target. `matrix` has a line for each and a column a cell.

    `errors` are relative standard errors, where 0 is exact. A `pliable` target was not given but
    read off the prior, so it may give way where the prior's own gaps put it out of reach.
    """

    matrix: Matrix
    names: NDArray[np.object_]
    kinds: NDArray[np.object_]
    targets: Floats
    errors: Floats
    points: Positions
    sources: NDArray[np.object_]
    pliable: Flags

    @classmethod
    def of(
        cls,
        matrix: Matrix,
        names: Sequence[str] | pd.Index,
        kind: str,
        targets: ArrayLike,
        *,
        errors: ArrayLike = 0.0,
        points: ArrayLike = 5,
        source: str | None = None,
        pliable: ArrayLike = False,
    ) -> Sums:
        """Make sums of one kind and one source."""
        count = matrix.shape[0]
        return cls(
            matrix,
            np.array(names, dtype=object),
            np.full(count, kind, dtype=object),
            np.full(count, targets, dtype=np.float64),
            np.full(count, errors, dtype=np.float64),
            np.full(count, points, dtype=np.int64),
            np.full(count, source, dtype=object),
            np.full(count, pliable, dtype=bool),
        )

    @classmethod
    def joined(cls, parts: Sequence[Sums], cells: int) -> Sums:
        """Put sums one under another."""
        if not parts:
            return cls.of(Matrix((0, cells)), [], CONTROL, 0.0)
        columns = zip(*(part._columns() for part in parts), strict=True)
        matrix = sparse.vstack([part.matrix for part in parts], format="csr")
        return cls(Matrix(matrix), *map(np.concatenate, columns))

    def _columns(self) -> tuple[np.ndarray, ...]:
        return (
            *(self.names, self.kinds, self.targets, self.errors),
            *(self.points, self.sources, self.pliable),
        )

    def only(self, wanted: Flags) -> Sums:
        """Return some of the sums."""
        lines = np.flatnonzero(wanted)
        return Sums(self.matrix[lines], *(column[lines] for column in self._columns()))

    @property
    def sigma(self) -> Floats:
        return self.errors * np.abs(self.targets)

    def called(self, line: int) -> str:
        """Return what a message calls one sum."""
        kind, name = self.kinds[line], self.names[line]
        return f"the {kind} '{name}'" if kind in (CONTROL, KEPT) else f"the {kind} of {name}"


def group_matrix(groups: Positions, count: int) -> Matrix:
    """Return the matrix that adds up the cells of each group. Group -1 is left out."""
    inside = groups >= 0
    starts = np.concatenate([[0], np.cumsum(inside)])
    shape = (count, len(groups))
    return sparse.csc_array((np.ones(starts[-1]), groups[inside], starts), shape=shape).tocsr()


@dataclass(frozen=True, eq=False)
class CellRules:
    """How far each cell may move. An `error` of NaN leaves that to the method."""

    fixed: Flags
    error: Floats
    reliability: Floats
    points: Positions
    coefficient: Flags

    @classmethod
    def default(cls, count: int) -> CellRules:
        return cls(
            fixed=np.zeros(count, dtype=bool),
            error=np.full(count, np.nan),
            reliability=np.ones(count),
            points=np.full(count, 3),
            coefficient=np.zeros(count, dtype=bool),
        )


@dataclass(frozen=True, eq=False)
class Problem:
    """Cells at `rows` and `columns` of `codes`, to be moved as little as `method` allows.

    Each account in `balanced` must pay what it receives. One with an exact row total and column
    total need not be among them, since those settle it.
    """

    method: Method
    codes: pd.Index
    rows: Positions
    columns: Positions
    prior: Floats
    balanced: Flags
    sums: Sums
    rules: CellRules = field(repr=False)

    @cached_property
    def constraints(self) -> Equations:
        """Receipts less payments for every account, then the sums, over all the cells.

        The line of an account that is not in `balanced` is empty.
        """
        count, between = len(self.codes), self.rows != self.columns
        ends = np.column_stack([self.rows, self.columns]).astype(np.int32).ravel()
        signs = np.column_stack([between, -1.0 * between]).ravel()
        starts = np.arange(0, len(ends) + 1, 2, dtype=np.int32)
        if not self.balanced.all():
            signs *= self.balanced[ends]
        matrix = sparse.csc_array((signs, ends, starts), shape=(count, len(self.prior))).tocsr()
        matrix.eliminate_zeros()
        if len(self.sums.targets):
            matrix = Matrix(sparse.vstack([matrix, self.sums.matrix], format="csr"))
        targets = np.concatenate([np.zeros(count), self.sums.targets])
        return Equations(matrix, targets, np.abs(targets))

    @cached_property
    def exact(self) -> Flags:
        """Which of the constraints have no error."""
        return np.concatenate([np.ones(len(self.codes), dtype=bool), self.sums.sigma == 0])

    def called(self, line: int) -> str:
        """Return what a message calls one constraint."""
        count = len(self.codes)
        return (
            f"the balance of {self.codes[line]}" if line < count else self.sums.called(line - count)
        )

    def cell_names(self, cells: Flags, most: int = 5) -> str:
        """List cells as `(row, column)`, the largest first."""
        found = np.flatnonzero(cells)
        shown = found[np.argsort(-np.abs(self.prior[found]), kind="stable")[:most]]
        names = [f"({self.codes[self.rows[k]]}, {self.codes[self.columns[k]]})" for k in shown]
        return listing([*names, f"{len(found) - most:,} more"] if len(found) > most else names)


@dataclass(frozen=True, eq=False)
class Solution:
    """The value of every cell of a problem. `notes` state what had to be assumed."""

    values: Floats
    objective: float
    iterations: int
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
