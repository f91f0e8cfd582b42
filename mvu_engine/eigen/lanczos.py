"""The largest eigenpairs of a symmetric operator, repeated eigenvalues included."""

import numpy as np
from scipy.sparse.linalg import LinearOperator, eigsh

_TOLERANCE = 1e-10
_EQUAL = 1e-8  # the relative difference below which two eigenvalues are copies


def largest_eigenpairs(operator: LinearOperator, count: int) -> tuple[np.ndarray, np.ndarray]:
    """(count,) eigenvalues, descending, and their (n, count) eigenvectors.

    From one start vector, Lanczos sees only one direction in each eigenspace; it finds more by
    rounding alone. So the pairs found are deflated, and the search is repeated from a new start
    until nothing larger than the last of them is left.
    """
    rng, size = np.random.default_rng(0), operator.shape[0]
    # ARPACK's test for convergence has an absolute floor, which small units would meet at once.
    scale = np.abs(operator @ rng.standard_normal(size)).max()
    if not scale:
        return np.zeros(count), np.eye(size, count)
    values, vectors = _arpack(operator / scale, count, _TOLERANCE, rng)
    for _ in range(count):
        rounding = _EQUAL * np.abs(values) + 1e-13 * np.abs(values).max()
        larger = values[values > values[-1] + rounding]
        if not larger.size:
            break
        # A missed copy would be at least `gap` above the last, so a rough search can tell.
        gap, shift = larger[-1] - values[-1], max(abs(larger[-1]), abs(values[-1]))
        rest = _deflated(operator / scale, values - values[-1] + shift, vectors, shift)
        tolerance = np.clip(1e-3 * gap / shift, _TOLERANCE, 1e-4)
        if _arpack(rest, 1, tolerance, rng)[0][0] - shift < values[-1] + gap / 2:
            break
        missed, directions = _arpack(rest, count - 1, _TOLERANCE, rng)
        values, vectors = np.r_[values, missed - shift], np.hstack([vectors, directions])
        best = np.argsort(-values, kind="stable")[:count]
        values, vectors = values[best], vectors[:, best]
    return scale * values, vectors


def _deflated(
    operator: LinearOperator, drops: np.ndarray, vectors: np.ndarray, shift: float
) -> LinearOperator:
    """A − V diag(drops) Vᵀ + shift · I. The shift keeps the top eigenvalue away from zero."""

    def product(vector: np.ndarray) -> np.ndarray:
        return operator @ vector - vectors @ (drops * (vector @ vectors)) + shift * vector

    return LinearOperator(operator.shape, product, dtype=float)


def _arpack(
    operator: LinearOperator, count: int, tolerance: float, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    start = rng.standard_normal(operator.shape[0])
    values, vectors = eigsh(operator, count, which="LA", v0=start, tol=tolerance)
    return values[::-1], np.ascontiguousarray(vectors[:, ::-1])
