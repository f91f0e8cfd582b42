"""A preconditioner for graphs whose Laplacian is too costly to factorise."""

from collections.abc import Callable

import numpy as np
from scipy import linalg, sparse
from scipy.sparse import csgraph

_CELLS = 400


def two_level_inverse(
    laplacian: sparse.csr_array, adjacency: sparse.csr_array, offsets: sparse.csr_array
) -> Callable[[np.ndarray], np.ndarray]:
    """A rough inverse: the diagonal for fine detail, plus an exact solve on cells of points.

    `laplacian` is in the solver's basis, to which `offsets` takes point coordinates.
    """
    size = adjacency.shape[0]
    seeds = np.random.default_rng(0).choice(size, min(_CELLS, size), replace=False)
    owners = csgraph.dijkstra(adjacency, indices=seeds, min_only=True, return_predecessors=True)[2]
    labels = np.unique(owners, return_inverse=True)[1]
    cells = offsets @ sparse.csr_array((np.ones(size), (np.arange(size), labels)))
    coarse = linalg.pinvh((cells.T @ laplacian @ cells).toarray())
    restrict, fine = sparse.csr_array(cells.T), sparse.diags_array(1 / laplacian.diagonal())
    return lambda G: fine @ G + cells @ (coarse @ (restrict @ G))
