"""Solving with a graph's Laplacian in memory that is linear in its edges."""

from collections.abc import Callable

import numpy as np
from scipy import linalg, sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import SuperLU, splu

_FILL_PER_EDGE = 100
_FREE_FILL = 3e6  # a factor this small is cheap whatever the graph
_CELLS = 400


def factorize(matrix: sparse.sparray) -> SuperLU:
    """L D Lᵀ of a sparse symmetric matrix, as an LU without pivoting."""
    return splu(
        sparse.csc_array(matrix),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0.0,
        options={"SymmetricMode": True},
    )


def has_sparse_factor(adjacency: sparse.csr_array) -> bool:
    """Whether a factorisation stays sparse, as on sheets and curves but not in many dimensions.

    Ordered by distance from a far point the matrix is block tridiagonal, which bounds the fill
    by the squared sizes of the levels.
    """
    far = csgraph.breadth_first_order(adjacency, 0, return_predecessors=False)[-1]
    levels = csgraph.dijkstra(adjacency, indices=far, unweighted=True).astype(np.intp)
    fill = (np.bincount(levels).astype(float) ** 2).sum()
    return bool(fill <= max(_FREE_FILL, _FILL_PER_EDGE * adjacency.nnz / 2))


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
