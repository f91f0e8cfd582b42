"""The Schur complement system of the interior-point solver, where most of its time goes."""

import numpy as np
from scipy.linalg import blas, lapack

from mvu_engine.sdp.conic import ConicForm, times

_BLOCK = 64  # columns built at a time, so that the work stays in the cache
_RIDGES = (0.0, 1e-13, 1e-11, 1e-9, 1e-7)


class SchurSystem:
    """M = (P X Pᵀ) ∘ (P Z⁻¹ Pᵀ) + D: every constraint has rank one, hence the plain product.

    One triangle is built into one buffer, which LAPACK factorises in place.
    """

    def __init__(self, form: ConicForm) -> None:
        self._mixing = form.mixing
        count = form.rows.shape[0]
        self._buffer = np.zeros((count, count))
        self._factor = self._buffer
        self._blocks = [
            (start, form.rows[start : start + _BLOCK], form.rows[: start + _BLOCK])
            for start in range(0, count, _BLOCK)
        ]

    def factorize(self, X: np.ndarray, Z_inverse: np.ndarray, diagonal: np.ndarray) -> bool:
        """False if M is not positive definite to working precision even with a ridge."""
        for ridge in _RIDGES:
            matrix = self._assemble(X, Z_inverse)
            entries = np.einsum("ii->i", matrix)
            entries += diagonal + ridge * (entries + (entries == 0))
            self._factor, failed = lapack.dpotrf(
                matrix.T, lower=True, clean=False, overwrite_a=True
            )
            if not failed:
                return True
        return False

    def solve(self, rhs: np.ndarray) -> np.ndarray:
        """M⁻¹ rhs."""
        half = blas.dtrsv(self._factor, rhs, lower=True)
        return blas.dtrsv(self._factor, half, lower=True, trans=True)

    def _assemble(self, X: np.ndarray, Z_inverse: np.ndarray) -> np.ndarray:
        for start, own, earlier in self._blocks:
            np.multiply(
                times(earlier, np.ascontiguousarray(times(own, X).T)),
                times(earlier, np.ascontiguousarray(times(own, Z_inverse).T)),
                out=self._buffer[: start + _BLOCK, start : start + _BLOCK],
            )
        if self._mixing is None:
            return self._buffer
        pairs = np.triu(self._buffer) + np.triu(self._buffer, 1).T
        return self._mixing @ np.ascontiguousarray((self._mixing @ pairs).T)
