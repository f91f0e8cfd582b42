"""Locally linear reconstruction: each point as an affine combination of its neighbours."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg

from mvu_engine.graph.factorization import factorize, has_sparse_factor
from mvu_engine.graph.neighbors import Graph
from mvu_engine.graph.points import Points
from mvu_engine.graph.space import Space, blocks
from mvu_engine.validation import Matrix

_LANDMARK_RIDGE = 3e-3  # less keeps a roll's curl in Q; more makes Q rough and the sheet shrink
_MAX_STEPS, _TOLERANCE = 600, 1e-4


def lle_weights(
    points: Points, neighbors: np.ndarray | sparse.csr_array, regularization: float = 1e-3
) -> sparse.csr_array:
    """(u, u) weights W whose rows sum to 1 and minimise |x_i − Σ_j W_ij x_j|².

    `neighbors` is a (u, k) table, or a sparse matrix whose rows mark any number of neighbours.
    """
    size = len(points)
    if sparse.issparse(neighbors):
        pattern = sparse.csr_array(neighbors)
        starts, columns = pattern.indptr, pattern.indices
    else:
        starts, columns = np.arange(size + 1) * neighbors.shape[1], neighbors.ravel()
    degrees = np.diff(starts)
    values = np.empty(len(columns))
    for degree in np.unique(degrees[degrees > 0]):
        alike = np.flatnonzero(degrees == degree)
        slots = starts[alike, None] + np.arange(degree)
        values[slots] = reconstruction_weights(
            points.among, points.among.data[alike], columns[slots], regularization
        )
    indices = columns.astype(np.int32), starts.astype(np.int32)
    return sparse.csr_array((values, *indices), shape=(size, size))


def reconstruction_weights(
    space: Space, rows: Matrix, neighbors: np.ndarray, ridge: float | np.ndarray = 1e-3
) -> np.ndarray:
    """(q, k) weights that sum to 1 and best rebuild each row from its (q, k) neighbours.

    `ridge` is a share of the local Gram matrix's trace: one number, or (q, k) for each neighbour.
    """
    k = neighbors.shape[1]
    weights, ridges = np.empty(neighbors.shape), np.broadcast_to(ridge, neighbors.shape)
    width = max(k, space.data.shape[1]) if space.has_coordinates else k
    for part in blocks(len(neighbors), k * width, 200_000):
        grams = _local_grams(space, rows[part], neighbors[part])
        traces = np.trace(grams, axis1=1, axis2=2)[:, None, None]
        ridged = grams / np.where(traces > 0, traces, 1.0) + ridges[part, None] * np.eye(k)
        weights[part] = np.linalg.solve(ridged, np.ones((len(grams), k, 1)))[..., 0]
    return weights / weights.sum(axis=1, keepdims=True)


def landmark_weights(
    graph: Graph, landmarks: np.ndarray, notes: list[str] | None = None
) -> np.ndarray:
    """(u, m) Q = [I; −(Mᵘᵘ)⁻¹ Mᵘˡ] for M = (I − W)ᵀ(I − W). Its rows sum to 1.

    Given the landmarks' places, Q puts all other points where W reconstructs them best. W uses
    every edge both ways: with each point's own neighbours alone, a clump that points only at
    itself and holds no landmark would leave Mᵘᵘ singular. `notes` is told if Q is only rough.
    """
    size, adjacency = len(graph.points), graph.adjacency()
    Q = np.zeros((size, len(landmarks)))
    Q[landmarks, np.arange(len(landmarks))] = 1
    others = np.setdiff1d(np.arange(size), landmarks)
    if not others.size:
        return Q
    residual = sparse.eye_array(size) - lle_weights(graph.points, adjacency, _LANDMARK_RIDGE)
    free = sparse.csr_array(residual[:, others])
    pull = -(free.T @ residual[:, landmarks]).toarray()
    if has_sparse_factor(adjacency):
        Q[others] = factorize(free.T @ free).solve(pull)
    else:
        Q[others], error = _solve_iteratively(free, pull)
        if error > 10 * _TOLERANCE and notes is not None:
            notes.append(
                f"The landmarks' weights were found only roughly, to a residual of {error:.1%}, "
                "so the picture may be distorted. Multilevel MVU needs no such weights."
            )
    # Exact sums make K = Q L Qᵀ indifferent to a shift of the landmarks, whatever the rounding.
    Q[others] += (1 - Q[others].sum(axis=1, keepdims=True)) / len(landmarks)
    return Q


def _solve_iteratively(E: sparse.csr_array, rhs: np.ndarray) -> tuple[np.ndarray, float]:
    """(EᵀE)⁻¹ rhs by conjugate gradients on all columns at once, and the relative residual."""
    scales = sparse.diags_array(E.power(2).sum(axis=0) ** -0.5)
    forth = sparse.csr_array(E @ scales)
    back = sparse.csr_array(forth.T)
    operator = LinearOperator(
        (rhs.size, rhs.size), lambda v: (back @ (forth @ v.reshape(rhs.shape))).ravel(), dtype=float
    )
    target = (scales @ rhs).ravel()
    solution = cg(operator, target, rtol=_TOLERANCE, maxiter=_MAX_STEPS)[0]
    error = np.linalg.norm(operator @ solution - target) / np.linalg.norm(target)
    return scales @ solution.reshape(rhs.shape), float(error)


def _local_grams(space: Space, rows: Matrix, neighbors: np.ndarray) -> np.ndarray:
    """(q, k, k) the Gram matrices of each row's offsets to its neighbours."""
    if space.has_coordinates:
        offsets = space.data[neighbors] - rows[:, None]
        return offsets @ offsets.transpose(0, 2, 1)
    to_row = space.squared_to(rows, neighbors)
    grams = (to_row[:, :, None] + to_row[:, None, :] - space.squared_within(neighbors)) / 2
    if space.is_euclidean:
        return grams
    # Distances that are not Euclidean give negative eigenvalues.
    values, vectors = np.linalg.eigh(grams)
    return (vectors * np.maximum(values, 0)[:, None, :]) @ vectors.transpose(0, 2, 1)
