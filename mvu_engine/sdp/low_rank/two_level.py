"""A preconditioner for graphs whose Laplacian is too costly to factorise."""

from collections.abc import Callable

import numpy as np
from scipy import linalg, sparse
from scipy.sparse import csgraph

_CELLS = 400


def cells_of(adjacency: sparse.csr_array) -> sparse.csr_array:
    """(n, c) indicators of a few hundred connected cells that cover the graph."""
    size = adjacency.shape[0]
    seeds = np.random.default_rng(0).choice(size, min(_CELLS, size), replace=False)
    owners = csgraph.dijkstra(adjacency, indices=seeds, min_only=True, return_predecessors=True)[2]
    labels = np.unique(owners, return_inverse=True)[1]
    return sparse.csr_array((np.ones(size), (np.arange(size), labels)))


def two_level_inverse(
    laplacian: sparse.csr_array, cells: sparse.csr_array
) -> Callable[[np.ndarray], np.ndarray]:
    """A rough inverse: the diagonal for fine detail, plus an exact solve on the cells."""
    coarse = linalg.pinvh((cells.T @ laplacian @ cells).toarray())
    restrict, fine = sparse.csr_array(cells.T), sparse.diags_array(1 / laplacian.diagonal())
    return lambda G: fine @ G + cells @ (coarse @ (restrict @ G))
