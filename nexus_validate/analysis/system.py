"""The linear system y = Ay + x, factorised once."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse
from scipy.linalg import lapack

from nexus_validate.model.errors import DataError, listing

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Positions = NDArray[np.int64]

# Up to this size, or above this share of filled cells, a dense factorisation is the quicker.
_DENSE_SIZE, _DENSE_FILL = 500, 0.02
# An injection that goes round this often before it has leaked is kept only by rounding error.
_ROUNDS = 1e8
_DUST = 1e-9


class System:
    """I - A, where A has the `shares` at `rows` and `columns`. Repeated cells add up.

    It refuses an A whose rounds of spending, I + A + A² + ..., do not converge. `advice` ends that
    message.
    """

    def __init__(
        self,
        codes: pd.Index[str],
        rows: Positions,
        columns: Positions,
        shares: Floats,
        advice: str = "",
    ) -> None:
        self.codes, self.size = codes, len(codes)
        self.rows, self.columns, self.shares = rows, columns, shares
        self.leakage = 1 - np.bincount(columns, shares, self.size)
        if not (self._factorise() and self._converges()):
            raise DataError(f"{self._why_not()} {advice}".strip())

    def matrix(self) -> sparse.csc_array[np.float64]:
        """Return A."""
        shape = (self.size, self.size)
        return sparse.csc_array((self.shares, (self.rows, self.columns)), shape=shape)

    def solve(self, injections: Floats) -> Floats:
        """Return Mx, for a vector or for each column of a matrix."""
        return self._solve(injections, transposed=False)

    def pull_back(self, weights: Floats) -> Floats:
        """Return M'w: what a unit injected into each account adds to the weighted sum w'y."""
        return self._solve(weights, transposed=True)

    def inverse(self) -> Floats:
        """Return the whole of M."""
        if self._sparse is None:
            work = int(lapack.dgetri_lwork(self.size)[0])
            return np.asarray(lapack.dgetri(self._factors, self._pivots, lwork=work)[0])
        return _block_inverse(sparse.csr_array(self.matrix()))

    def _solve(self, given: Floats, transposed: bool) -> Floats:
        if self._sparse is not None:
            # The stubs lack the argument `trans`.
            solve: Any = self._sparse.solve
            return np.asarray(solve(given, trans="T" if transposed else "N"))
        solved = lapack.dgetrs(self._factors, self._pivots, given, trans=int(transposed))[0]
        return np.asarray(solved)

    def _factorise(self) -> bool:
        size, self._sparse = self.size, None
        if size > _DENSE_SIZE and self.shares.size < _DENSE_FILL * size**2:
            from scipy.sparse.linalg import splu

            try:
                # Columns nearly always sum to less than one, so the diagonal makes good pivots.
                self._sparse = splu(
                    sparse.csc_array(sparse.eye_array(size) - self.matrix()),
                    permc_spec="MMD_AT_PLUS_A",
                    diag_pivot_thresh=0.1,
                )
            except RuntimeError:
                return False
            return True
        keys = self.columns * size + self.rows
        dense = np.bincount(keys, -self.shares, size * size).astype(np.float64, copy=False)
        dense[:: size + 1] += 1
        self._factors, self._pivots, status = lapack.dgetrf(
            dense.reshape(size, size).T, overwrite_a=True
        )
        return bool(status == 0)

    def _converges(self) -> bool:
        rounds = self.pull_back(np.ones(self.size))
        if not np.abs(rounds).max() < _ROUNDS:
            return False
        # A positive u with |A|'u < u proves that the spectral radius is below one.
        onward = np.bincount(self.columns, np.abs(self.shares) * rounds[self.rows], self.size)
        if (onward < rounds).all() and (rounds > 0).all():
            return True
        # With no negative share the converse holds too.
        return bool((self.shares < 0).any() and self._growth().max() < 1)

    def _growth(self) -> Floats:
        """Return, for each account, the factor by which a round changes spending in its circuit."""
        from scipy.sparse.csgraph import connected_components

        count, circuit = connected_components(self.matrix(), connection="strong")
        within = circuit[self.rows] == circuit[self.columns]
        onward = sparse.csr_array(
            (self.shares[within], (self.columns[within], self.rows[within])),
            shape=(self.size, self.size),
        )
        # An uneven start cannot be at right angles to the mode that grows fastest.
        flow, logs = 1 + np.sin(np.arange(self.size)) / 1e6, np.zeros(count)
        settling, measured = 600, 600
        for number in range(settling + measured):
            flow = onward @ flow
            sizes = np.maximum(np.bincount(circuit, np.abs(flow), count), 1e-300)
            flow /= sizes[circuit]
            logs += np.log(sizes) * (number >= settling)
        return np.asarray(np.exp(logs / measured)[circuit])

    def _why_not(self) -> str:
        growth = self._growth()
        stuck = growth >= min(growth.max(), 1 - 1e-6)
        if (np.abs(self.leakage[stuck]) <= 1 / _ROUNDS).all():
            return (
                f"Nothing leaks from {listing(self.codes[stuck])}: all that they receive is spent "
                "among themselves, so the multipliers are infinite."
            )
        tight = np.flatnonzero(stuck & (self.leakage <= _DUST))
        tight = tight if tight.size else np.flatnonzero(stuck)
        named = (
            f"{self.codes[at]} ({1 - self.leakage[at]:.4g})"
            for at in tight[np.argsort(self.leakage[tight], kind="stable")]
        )
        return (
            "The system is not productive: rounds of spending do not die away. Too little leaks "
            f"from these accounts, which pass on this much of each unit: {listing(named)}."
        )


def _block_inverse(shares: sparse.csr_array[np.float64]) -> Floats:
    """Invert I - A through the Schur complement of some accounts that never pay each other.

    In a SAM those are over a third of all, which leaves a quarter of the dense work. Solving for
    every column with the sparse factors is several times slower.
    """
    size, links = shares.shape[0], sparse.csr_array(abs(shares) + abs(shares).T)
    free = shares.diagonal() == 0
    for at in np.argsort(np.diff(links.indptr), kind="stable"):
        if free[at]:
            free[links.indices[links.indptr[at] : links.indptr[at + 1]]] = False
    apart, core = np.flatnonzero(free), np.flatnonzero(~free)
    received, paid = shares[apart][:, core], shares[core][:, apart]
    among = np.linalg.inv(np.eye(core.size) - (shares[core][:, core] + paid @ received).toarray())
    # The rows of the core, then the others from M = I + AM.
    rows = np.hstack([among, among @ paid]).take(np.argsort(np.append(core, apart)), axis=1)
    inverse = np.empty((size, size))
    inverse[core], inverse[apart] = rows, received @ rows
    inverse[apart, apart] += 1
    return inverse
