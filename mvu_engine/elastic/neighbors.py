"""What the methods that draw neighbourhoods take from the data."""

import numpy as np
from scipy import sparse

from mvu_engine.eigen.kernel_pca import Factor, kernel_pca
from mvu_engine.eigen.scaling import coordinates
from mvu_engine.graph import Points
from mvu_engine.graph.approximate import neighbor_table
from mvu_engine.graph.space import blocks
from mvu_engine.sdp.dense import one_thread
from mvu_engine.validation import require_memory

_MARKS = 2**24  # bytes of the table in which neighbours are marked


def measured_neighbors(points: Points, k: int) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """(u, k) each point's nearest others, their squared distances, and notes on the search."""
    require_memory(
        100.0 * len(points) * k,
        f"A graph of {len(points):,} points with {k:,} neighbours each",
        "Lower the perplexity or n_neighbors.",
    )
    neighbors, notes = neighbor_table(points.among, k)
    return neighbors, points.among.squared_to(points.among.data, neighbors), list(notes)


def shared_neighbors(neighbors: np.ndarray) -> np.ndarray:
    """(u, k) for each point and neighbour, how many of the neighbour's k are the point or its k."""
    size = len(neighbors)
    parts = blocks(size, max(size, 10 * neighbors.shape[1] ** 2), _MARKS)
    marks, counts = np.zeros(parts[0].stop * size, bool), np.empty(neighbors.shape)
    for part in parts:
        own = np.arange(part.start, part.stop)[:, None]
        starts = (own - part.start) * size
        marked = starts + np.hstack([own, neighbors[part]])
        marks[marked] = True
        theirs = neighbors.take(neighbors[part], axis=0) + starts[:, :, None]
        counts[part] = marks.take(theirs).sum(axis=2)
        marks[marked] = False
    return counts


def joint_weights(neighbors: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """(m, 2) edges i < j, and (m,) the positive (u, k) weights of both directions, added."""
    size, k = neighbors.shape
    starts = np.arange(0, size * k + 1, k)
    directed = sparse.csr_array((weights.ravel(), neighbors.ravel(), starts), (size, size))
    upper = sparse.triu(directed + directed.T, 1).tocoo()
    return np.column_stack([upper.row, upper.col]), upper.data


def principal_components(points: Points, n_components: int) -> np.ndarray:
    """(u, n_components) by classical scaling, with zeros for those that the data does not have."""
    with one_thread():  # a descent would magnify the last digits
        data = coordinates(points.space, max(n_components, 10))
        return kernel_pca(Factor(data), n_components, n_eigenvalues=n_components).embedding
