"""Exact nearest neighbours in any space."""

from collections.abc import Callable

import numpy as np
import sklearn  # It loads its submodules on first use.
from scipy.spatial import KDTree

from mvu_engine.graph.space import Space, blocks
from mvu_engine.validation import Matrix

_TREE_DIMENSIONS = 10  # beyond this a k-d tree is slower than comparing all pairs

Search = Callable[[Matrix, int], np.ndarray]
"""From q rows and a count c to the (q, c) points nearest to each row, in any order."""


def nearest(
    space: Space, rows: Matrix, k: int, own: np.ndarray | None = None, search: Search | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """The k points nearest to each of q rows, nearest first: (q, k) indices and squared distances.

    `own` (q,) names a point that each row must not find, usually itself. Ties go to the earlier
    point: measured data is full of them, and rounding would make the result depend on the units.
    """
    search = search or exact_search(space)
    count = rows.shape[0]
    indices, squared = np.empty((count, k), dtype=np.intp), np.empty((count, k))
    pending, width = np.arange(count), k + 2
    while pending.size:
        width = min(width, len(space))
        unsettled = []
        for part in blocks(len(pending), max(width, rows.size / count / 4)):
            chosen = pending[part]
            found = search(rows[chosen], width)
            lengths = space.squared_to(rows[chosen], found)
            keys = length_keys(lengths)
            farthest = keys.max(axis=1)
            if own is not None:
                keys[found == own[chosen, None]] = np.inf
            order = np.arange(len(chosen))[:, None], np.lexsort((found, keys))[:, :k]
            indices[chosen], squared[chosen] = found[order], lengths[order]
            unsettled.append(chosen[keys[order][:, -1] >= farthest])
        if width == len(space):
            break
        pending, width = np.concatenate(unsettled), 3 * width
    return indices, squared


def has_tree(space: Space) -> bool:
    """Whether the points have so few coordinates that a k-d tree searches them quickly."""
    return space.has_coordinates and space.data.shape[1] <= _TREE_DIMENSIONS


def exact_search(space: Space) -> Search:
    """A k-d tree in few dimensions; otherwise every row is compared with every point."""
    if has_tree(space):
        tree = KDTree(space.data)
        return lambda rows, width: tree.query(rows, width)[1].reshape(-1, width)
    if space.has_coordinates:
        index = sklearn.neighbors.NearestNeighbors(algorithm="brute").fit(space.data - space.origin)
        return lambda rows, width: index.kneighbors(rows - space.origin, width, False)

    def compare_all(rows: Matrix, width: int) -> np.ndarray:
        found = np.empty((rows.shape[0], width), dtype=np.intp)
        for part in blocks(len(found), len(space)):
            found[part] = np.argpartition(space.squared_to(rows[part]), width - 1)[:, :width]
        return found

    return compare_all


def length_keys(squared_lengths: np.ndarray) -> np.ndarray:
    """Sort keys under which lengths that differ only by rounding are equal."""
    return np.round(1e8 * np.log(np.maximum(squared_lengths, np.finfo(float).tiny)))
