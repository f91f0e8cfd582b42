"""Sparse factorisation of a graph's matrices, and whether it is affordable."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import SuperLU, splu

_FILL_PER_EDGE = 100
_FREE_FILL = 3e6  # a factor this small is cheap whatever the graph
# A sheet's levels hold a few times √n points, and its true fill is far below their bound.
_SHEET_WIDTH, _SHEET_POINTS = 4.0, 200_000


def factorize(matrix: sparse.sparray) -> SuperLU:
    """L D Lᵀ of a sparse symmetric matrix, as an LU without pivoting."""
    return splu(
        sparse.csc_array(matrix),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0.0,
        options={"SymmetricMode": True},
    )


def level_sizes(adjacency: sparse.csr_array) -> np.ndarray:
    """How many points of a connected graph lie at each number of hops from a far point."""
    far = csgraph.breadth_first_order(adjacency, 0, return_predecessors=False)[-1]
    hops = csgraph.dijkstra(adjacency, indices=far, unweighted=True)
    return np.unique(hops, return_counts=True)[1]


def has_sparse_factor(adjacency: sparse.csr_array) -> bool:
    """Whether a factorisation stays sparse, as on sheets and curves but not in many dimensions.

    Ordered by distance from a far point the matrix is block tridiagonal, which bounds the fill
    by the squared sizes of the levels.
    """
    fill = (level_sizes(adjacency).astype(float) ** 2).sum()
    sheet = _SHEET_WIDTH * size**1.5 if (size := adjacency.shape[0]) <= _SHEET_POINTS else 0.0
    return bool(fill <= max(_FREE_FILL, _FILL_PER_EDGE * adjacency.nnz / 2, sheet))
