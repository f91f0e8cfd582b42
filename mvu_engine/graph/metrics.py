"""What each metric does to the rows before any distance is measured."""

import numpy as np
from scipy import sparse

from mvu_engine.errors import InputError
from mvu_engine.limits import METRICS
from mvu_engine.validation import Matrix, as_matrix, check_choice, dense, stored_values

# Sparse rows that are this narrow or this full are quicker to measure dense, and little larger.
_NARROW = 16
_FULL = 0.3
_ADVICE = "With metric='precomputed', pass the distances between all pairs of rows."


def metric_rows(X: Matrix, metric: str) -> Matrix:
    """Finite (n, d) rows as `metric` sees them.

    Cosine scales each row to length 1, and correlation first subtracts the row's mean. The
    Euclidean distance between such rows is the chord √(2 − 2 cos θ). Sparse rows are scaled alike
    but keep their mean, which `Space` subtracts as it measures. Jaccard keeps only which values
    are not zero.
    """
    check_choice("metric", metric, METRICS)
    X = as_matrix(X)
    if metric == "precomputed":
        return _not_negative(X)
    if sparse.issparse(X) and (X.shape[1] <= _NARROW or X.size > _FULL * np.prod(X.shape)):
        X = dense(X)
    if metric == "braycurtis" and stored_values(X).min(initial=0) < 0:
        raise InputError(
            "The Bray-Curtis metric compares amounts, which cannot be negative. Negative values in "
            f"data: {(X < 0).sum():,}. Use the values before any centring, or another metric."
        )
    if metric == "jaccard":
        return (X != 0).astype(float)
    return _unit_rows(X, metric) if metric in ("cosine", "correlation") else X


def checked_distances(X: np.ndarray) -> np.ndarray:
    """An (n, n) matrix of distances, made exactly symmetric and zero on the diagonal."""
    if X.shape[0] != X.shape[1]:
        raise InputError(f"X is {X.shape[0]} × {X.shape[1]}, which is not square. {_ADVICE}")
    rounding = 1e-6 * X.max()
    if np.abs(X - X.T).max() > rounding:
        raise InputError(f"X is not symmetric. {_ADVICE}")
    if X.diagonal().max() > rounding:
        raise InputError(f"X's diagonal is not zero; is it a similarity matrix? {_ADVICE}")
    distances = (X + X.T) / 2
    np.fill_diagonal(distances, 0.0)
    return distances


def require_coordinates(method: str, metric: str) -> None:
    """Refuse any metric but the Euclidean, for a method that projects the columns of X."""
    check_choice("metric", metric, METRICS)
    if metric != "euclidean":
        raise InputError(
            f"{method} needs coordinates, so it cannot use metric={metric!r}. "
            "MDS, Isomap and MVU work from distances."
        )


def _not_negative(X: Matrix) -> np.ndarray:
    if sparse.issparse(X):
        raise InputError(f"A sparse matrix leaves most of the distances out. {_ADVICE}")
    if X.min() < -1e-6 * X.max():
        raise InputError(f"Negative values in data: a distance cannot be negative. {_ADVICE}")
    return np.maximum(X, 0.0) if X.min() < 0 else X


def _unit_rows(X: Matrix, metric: str) -> Matrix:
    highest, lowest = (dense(extreme(axis=1)).ravel() for extreme in (X.max, X.min))
    sizes = np.maximum(highest, -lowest)
    if metric == "cosine":
        faulty, fault = sizes == 0, "is all zeros has no direction"
    else:
        faulty, fault = highest - lowest <= 1e-14 * sizes, "is constant, or all zeros, has none"
    if faulty.any():
        raise InputError(
            f"The {metric} metric compares the {'direction' if metric == 'cosine' else 'pattern'} "
            f"of rows, and a row that {fault}. Such rows: {faulty.sum():,} of {len(faulty):,}, "
            f"first at index {faulty.argmax()}. Drop them, or use the Euclidean metric."
        )
    X = X / sizes[:, None]  # so that the squares neither overflow nor vanish
    if metric == "correlation" and not sparse.issparse(X):
        X -= X.mean(axis=1, keepdims=True)
    squares = (X * X).sum(axis=1)
    if metric == "correlation":
        squares -= X.sum(axis=1) ** 2 / X.shape[1]
    return as_matrix(X / np.sqrt(squares)[:, None])
