"""The linear system of one Newton step: by Cholesky when small, by iteration when large."""

from __future__ import annotations

import numpy as np
from scipy import linalg, sparse

from nexus_validate.balancing.penalties import Floats

Matrix = sparse.csr_array

_SMALL = 350
_MOST_ITERATIONS = 400
# A dense factor of this order takes 800 MB.
_LARGEST_DENSE = 10_000
# Below this many entries a line, a sparse factor stays sparse.
_THIN = 40


class NewtonSystem:
    """Solves (B·diag(slope)·B' + ridge)·step = residual, for one B and many slopes.

    The ridge is a tiny share of the diagonal. With it, redundant constraints and disconnected
    groups of accounts, which make the matrix singular, need no special care.
    """

    def __init__(self, matrix: Matrix, transpose: Matrix) -> None:
        self._matrix, self._transpose = matrix, transpose
        self.direct = matrix.shape[0] <= _SMALL

    def solve(self, slope: Floats, residual: Floats, ridge: Floats, allowed: Floats) -> Floats:
        """Return a step that leaves no more than `allowed` of each residual."""
        b = self._matrix
        weighted = Matrix((b.data * slope[b.indices], b.indices, b.indptr), shape=b.shape)
        hessian = weighted @ self._transpose
        diagonal = hessian.diagonal()
        diagonal[diagonal <= 0] = 1.0
        if not self.direct:
            step, done = _conjugate_gradients(hessian, diagonal, ridge, residual, allowed)
            if done or not _can_factorise(hessian):
                return step
            self.direct = True
        return _factorised(hessian, diagonal, ridge, residual)


def _is_thin(hessian: Matrix) -> bool:
    return bool(hessian.shape[0] > _SMALL and hessian.nnz < _THIN * hessian.shape[0])


def _can_factorise(hessian: Matrix) -> bool:
    return _is_thin(hessian) or hessian.shape[0] <= _LARGEST_DENSE


def _conjugate_gradients(
    hessian: Matrix, diagonal: Floats, ridge: Floats, residual: Floats, allowed: Floats
) -> tuple[Floats, bool]:
    # SciPy's `cg` stops on a norm, which the largest accounts would satisfy alone.
    damping, inverse = ridge * diagonal, 1 / (diagonal * (1 + ridge))
    step, left = np.zeros(len(residual)), residual.copy()
    direction = left * inverse
    size = left @ direction
    for _ in range(_MOST_ITERATIONS):
        image = hessian @ direction + damping * direction
        curvature = direction @ image
        if not curvature > 0:
            break
        step += size / curvature * direction
        left -= size / curvature * image
        if (np.abs(left) <= allowed).all():
            return step, True
        scaled = left * inverse
        size, before = left @ scaled, size
        direction = scaled + size / before * direction
    return step, False


def _factorised(hessian: Matrix, diagonal: Floats, ridge: Floats, residual: Floats) -> Floats:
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
        return np.asarray(scale * factor.solve(scale * residual))
    while True:
        dense = scaled.toarray()
        np.fill_diagonal(dense, 1 + ridge)
        try:
            cholesky = linalg.cho_factor(dense.T, overwrite_a=True, check_finite=False)
        except linalg.LinAlgError:
            ridge = ridge * 100
        else:
            solved = linalg.cho_solve(cholesky, scale * residual, check_finite=False)
            return np.asarray(scale * solved)
