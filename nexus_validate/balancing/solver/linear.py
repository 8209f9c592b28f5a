"""The linear system of one Newton step: by Cholesky when small, by iteration when large."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import linalg, sparse

from nexus_validate.balancing.solver.penalties import Floats

Matrix = sparse.csr_array
Operator = Callable[[Floats], Floats]

_SMALL = 350
_MOST_ITERATIONS = 400
_MOST_REFINEMENTS = 20
# A dense factor of this order takes 800 MB.
_LARGEST_DENSE = 10_000
# Below this many entries a line, a sparse factor stays sparse.
_THIN = 40


class NewtonSystem:
    """Solves B·diag(slope)·B'·step = residual, for one B and many slopes.

    A ridge, a tiny share of the diagonal, is added to the matrix. With it, redundant constraints
    and disconnected groups of accounts, which make the matrix singular, need no special care.
    """

    def __init__(self, matrix: Matrix, transpose: Matrix) -> None:
        self._matrix, self._transpose = matrix, transpose
        self._direct = matrix.shape[0] <= _SMALL

    def solve(self, slope: Floats, residual: Floats, ridge: Floats, allowed: Floats) -> Floats:
        """Return a step that leaves no more than `allowed` of each residual, or the best found."""
        b = self._matrix
        weighted = Matrix((b.data * slope[b.indices], b.indices, b.indptr), shape=b.shape)
        squares = Matrix((b.data * weighted.data, b.indices, b.indptr), shape=b.shape)
        diagonal = squares @ np.ones(len(slope))
        diagonal[diagonal <= 0] = 1.0

        # Forming the matrix costs more than the few dozen products that iteration needs.
        def apply(direction: Floats) -> Floats:
            return np.asarray(weighted @ (self._transpose @ direction))

        if not self._direct:
            damping, inverse = ridge * diagonal, 1 / (diagonal * (1 + ridge))
            step, done = _conjugate_gradients(
                lambda p: apply(p) + damping * p,
                lambda r: r * inverse,
                residual,
                allowed,
                _MOST_ITERATIONS,
            )
            if done and (np.abs(damping * step) <= allowed).all():
                return step
        hessian = weighted @ self._transpose
        if not (self._direct or _is_thin(hessian) or len(residual) <= _LARGEST_DENSE):
            return step
        self._direct = True
        return _refined(apply, _factorised(hessian, diagonal, ridge), residual, allowed)


def _refined(apply: Operator, factor: Operator, residual: Floats, allowed: Floats) -> Floats:
    """Solve with the factor, and correct the step if the ridge has held it back.

    The ridge hides a link that is far weaker than the accounts at its ends, and so does adding up
    the matrix. B, the slopes and B' applied one after another still show it.
    """
    step = factor(residual)
    left = residual - apply(step)
    if (np.abs(left) <= allowed).all():
        return step
    # Arithmetic's leavings in redundant equations have no solution, and must not be pursued.
    wanted = np.where(np.abs(left) > allowed / 100, left, 0.0)
    more, _ = _conjugate_gradients(apply, factor, wanted, allowed, _MOST_REFINEMENTS)
    better = _excess(left - apply(more), allowed) < _excess(left, allowed) / 2
    return step + more if better and residual @ (step + more) > 0 else step


def _excess(left: Floats, allowed: Floats) -> float:
    return float(np.abs(left / np.where(allowed > 0, allowed, np.inf)).max())


def _is_thin(hessian: Matrix) -> bool:
    return bool(hessian.shape[0] > _SMALL and hessian.nnz < _THIN * hessian.shape[0])


def _conjugate_gradients(
    apply: Operator, precondition: Operator, residual: Floats, allowed: Floats, most: int
) -> tuple[Floats, bool]:
    # SciPy's `cg` stops on a norm, which the largest accounts would satisfy alone.
    step, left = np.zeros(len(residual)), residual
    best = direction = precondition(left)
    size, least = left @ direction, _excess(left, allowed)
    for _ in range(most):
        image = apply(direction)
        curvature = direction @ image
        if not (curvature > 0 and size > 0):
            break
        step, left = step + size / curvature * direction, left - size / curvature * image
        excess = _excess(left, allowed)
        if excess <= 1:
            return step, True
        if excess < least / 2:
            best, least = step, excess
        scaled = precondition(left)
        size, before = left @ scaled, size
        direction = scaled + size / before * direction
    return best, False


def _factorised(hessian: Matrix, diagonal: Floats, ridge: Floats) -> Operator:
    scale = 1 / np.sqrt(diagonal)
    lines = np.repeat(scale, np.diff(hessian.indptr))
    data = hessian.data * lines * scale[hessian.indices]
    scaled = Matrix((data, hessian.indices, hessian.indptr), shape=hessian.shape)
    if _is_thin(hessian):
        from scipy.sparse.linalg import splu

        factor = splu(
            (scaled + sparse.diags_array(ridge)).tocsc(),
            permc_spec="MMD_AT_PLUS_A",
            diag_pivot_thresh=0.0,
            options={"SymmetricMode": True},
        )
        return lambda r: scale * factor.solve(scale * r)
    while True:
        dense = scaled.toarray()
        np.fill_diagonal(dense, 1 + ridge)
        try:
            cholesky = linalg.cho_factor(dense.T, overwrite_a=True, check_finite=False)
            break
        except linalg.LinAlgError:
            ridge = ridge * 100
    return lambda r: scale * linalg.cho_solve(cholesky, scale * r, check_finite=False)
