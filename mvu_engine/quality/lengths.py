"""Measures of how well distances survive.

Most methods have no units of their own, so Y is first rescaled, once, to make the median distance
between neighbours right.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mvu_engine.quality.rows import N_NEIGHBORS, paired, scored_rows, smallest, squared_distances
from mvu_engine.validation import check_count


@dataclass(frozen=True, eq=False)
class ShepardPairs:
    """`pairs` (m, 2) of rows, their distances `before` and `after`, and which `is_neighbor`."""

    pairs: np.ndarray
    before: np.ndarray
    after: np.ndarray
    is_neighbor: np.ndarray


def distortion(
    X: ArrayLike, Y: ArrayLike, n_neighbors: int = N_NEIGHBORS, max_rows: int | None = None
) -> np.ndarray:
    """(n,) how wrong each row's distances to its neighbours in X are, from 0 to 1.

    A distance a that became b counts |a − b| / max(a, b). Halving thus weighs as much as doubling,
    and one torn pair cannot outweigh all the rest. Rows outside the sample get NaN.
    """
    X, Y = paired(X, Y)
    rows = scored_rows(len(X), max_rows)
    pairs = _neighbor_pairs(X, rows, n_neighbors)
    before, after = _lengths(X, pairs), _lengths(Y, pairs)
    after *= _scale(before, after)
    errors = np.abs(before - after) / np.maximum(before, after)
    totals, counts = (np.bincount(pairs[:, 0], values, len(X)) for values in (errors, None))
    result = np.full(len(X), np.nan)
    result[rows] = totals[rows] / np.maximum(counts[rows], 1)
    return result


def local_length_error(
    X: ArrayLike, Y: ArrayLike, n_neighbors: int = N_NEIGHBORS, max_rows: int | None = None
) -> float:
    """The mean of `distortion`: 0 for an embedding that keeps local distances."""
    return float(np.nanmean(distortion(X, Y, n_neighbors, max_rows)))


def shepard_pairs(X: ArrayLike, Y: ArrayLike, n_pairs: int = 1_000) -> ShepardPairs:
    """Up to `n_pairs` for a Shepard plot: a quarter neighbours in X, the rest drawn at random.

    The same X always gives the same pairs.
    """
    X, Y = paired(X, Y)
    check_count("n_pairs", n_pairs, 4)
    near = _neighbor_pairs(X, scored_rows(len(X), max(n_pairs // 16, 1)), min(4, n_pairs // 4))
    drawn = np.random.default_rng(0).integers(len(X), size=(n_pairs - len(near), 2))
    listed = np.sort(np.vstack([near, drawn[drawn[:, 0] != drawn[:, 1]]]), axis=1)
    pairs, first = np.unique(listed, axis=0, return_index=True)
    is_neighbor = first < len(near)
    before, after = _lengths(X, pairs), _lengths(Y, pairs)
    after *= _scale(before[is_neighbor], after[is_neighbor])
    return ShepardPairs(pairs, before, after, is_neighbor)


def _neighbor_pairs(X: np.ndarray, rows: np.ndarray, k: int) -> np.ndarray:
    """(m, 2) each of `rows` with its k nearest rows, not counting copies of itself."""
    k = min(check_count("n_neighbors", k, 1), len(X) - 1)
    pairs = []
    for row, (distances, rounding) in zip(rows, squared_distances(X, rows), strict=True):
        distances[distances <= rounding] = np.inf
        others = smallest(distances, k)
        others = others[(X[others] != X[row]).any(axis=1) & np.isfinite(distances[others])]
        pairs.append(np.column_stack([np.full(len(others), row), others]))
    return np.vstack(pairs)


def _lengths(X: np.ndarray, pairs: np.ndarray) -> np.ndarray:
    # In blocks, since a table may have tens of thousands of columns.
    blocks = np.array_split(pairs, 1 + len(pairs) * X.shape[1] // 2_000_000)
    return np.concatenate([np.linalg.norm(X[b[:, 0]] - X[b[:, 1]], axis=1) for b in blocks])


def _scale(before: np.ndarray, after: np.ndarray) -> float:
    apart = after > 0
    return float(np.median(before[apart] / after[apart])) if apart.any() else 1.0
