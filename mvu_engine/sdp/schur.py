"""The Schur complement system of the interior-point solver, where most of its time goes."""

import numpy as np
from scipy.linalg import LinAlgError, blas, lapack

from mvu_engine.sdp.conic import BLOCK, ConicForm, times

_RIDGES = (0.0, 1e-13, 1e-11, 1e-9, 1e-7)
_SINGLE_FROM = 1000  # constraints; below this, single precision saves less than it costs
_SINGLE_RIDGE = 1e-6
_REFINEMENTS = 15


class SchurSystem:
    """M = (P X Pᵀ) ∘ (P Z⁻¹ Pᵀ) + D: every constraint has rank one, hence the plain product.

    One triangle is built into one buffer. While M is well conditioned, which is for all but the
    last few iterations, a copy is factorised in single precision at twice the speed, and conjugate
    gradients on M restore the accuracy. From then on LAPACK factorises the buffer in place.

    Raises LinAlgError where M is not positive definite to working precision, even with a ridge.
    """

    def __init__(self, form: ConicForm, try_single: bool = True) -> None:
        self._form = form
        count = form.rows.shape[0]
        self._buffer = np.zeros((count, count))
        self._factor = self._buffer
        is_large = try_single and count >= _SINGLE_FROM and form.mixing is None
        self._single = np.zeros((count, count), np.float32) if is_large else None
        self._earlier = [form.rows[: start + BLOCK] for start in range(0, count, BLOCK)]

    @property
    def is_single(self) -> bool:
        """Whether single precision is still in use."""
        return self._single is not None

    def factorize(self, X: np.ndarray, Z_inverse: np.ndarray, diagonal: np.ndarray) -> None:
        """Prepare to solve with the M of this iterate."""
        self._parts = X, Z_inverse, diagonal
        for ridge in _RIDGES:
            matrix = self._assemble(X, Z_inverse)
            entries = np.einsum("ii->i", matrix)
            entries += diagonal + ridge * (entries + (entries == 0))
            if self._single is not None:
                np.einsum("ii->i", self._single)[:] = entries * (1 + _SINGLE_RIDGE)
                if self._cholesky(self._single):
                    return
                self._single = None
            if self._cholesky(matrix):
                return
        raise LinAlgError("The Schur matrix is not positive definite.")

    def solve(self, rhs: np.ndarray, accuracy: float) -> np.ndarray:
        """M⁻¹ rhs, with no residual above `accuracy` if double precision allows."""
        if self._single is not None:
            if (solution := self._refined(rhs, accuracy)) is not None:
                return solution
            self._single = None
            self.factorize(*self._parts)
        return self._substitute(rhs)

    def _refined(self, rhs: np.ndarray, accuracy: float) -> np.ndarray | None:
        """Preconditioned conjugate gradients, stopped on the worst row as SciPy's cannot be."""
        solution, direction, residual = np.zeros_like(rhs), np.zeros_like(rhs), rhs.copy()
        previous = 1.0
        for _ in range(_REFINEMENTS):
            guess = self._substitute(residual)
            overlap = blas.ddot(guess, residual)
            direction = guess + overlap / previous * direction
            image = blas.dsymv(1.0, self._buffer.T, direction, lower=True)
            curvature, previous = blas.ddot(direction, image), overlap
            if not (0 < curvature < np.inf and overlap > 0):
                break
            solution += overlap / curvature * direction
            residual -= overlap / curvature * image
            if np.abs(residual).max() <= accuracy:
                return solution
        return None

    def _cholesky(self, matrix: np.ndarray) -> bool:
        potrf = lapack.get_lapack_funcs("potrf", [matrix])
        self._factor, failed = potrf(matrix.T, lower=True, clean=False, overwrite_a=True)
        return not failed and bool(np.isfinite(self._factor[-1, -1]))

    def _substitute(self, rhs: np.ndarray) -> np.ndarray:
        trsv = blas.get_blas_funcs("trsv", [self._factor])
        half = trsv(self._factor, rhs, lower=True)
        return trsv(self._factor, half, lower=True, trans=True).astype(float)

    @np.errstate(over="ignore")  # an entry beyond single precision fails that factorisation
    def _assemble(self, X: np.ndarray, Z_inverse: np.ndarray) -> np.ndarray:
        for index, (own, earlier) in enumerate(zip(self._form.blocks, self._earlier, strict=True)):
            block = times(earlier, np.ascontiguousarray(times(own, X).T))
            block *= times(earlier, np.ascontiguousarray(times(own, Z_inverse).T))
            place = slice(len(block)), slice(index * BLOCK, len(block))
            self._buffer[place] = block
            if self._single is not None:
                self._single[place] = block
        mixing = self._form.mixing
        if mixing is None:
            return self._buffer
        pairs = np.triu(self._buffer) + np.triu(self._buffer, 1).T
        return mixing @ np.ascontiguousarray((mixing @ pairs).T)
