"""The biharmonic distance across each edge of a connected graph, in memory linear in the edges."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import cg, splu

# Up to this many points the columns of the identity are the probes, and the distances are exact.
EXACT_POINTS = 512
PROBES = 48
BLOCK = 16
# A graph this small factorises quickly even if its factor fills in completely.
ALWAYS_FACTORIZE = 2000
CG_ITERATIONS = 300
CG_TOLERANCE = 1e-4


def biharmonic_distances(n_points: int, edges: np.ndarray) -> np.ndarray:
    """(m,) aᵀ(L⁺)²a for each edge (i, j), where a = eᵢ − eⱼ and L is the unweighted Laplacian.

    It equals ‖aᵀL⁺R‖² for R = I. On large graphs R holds seeded random signs instead, which gives
    each distance with a standard deviation of at most √(2 / PROBES), a fifth of its value.
    """
    rows = np.repeat(np.arange(len(edges)), 2)
    signs = np.tile([1.0, -1.0], len(edges))
    incidence = sparse.csr_array((signs, (rows, edges.ravel())), shape=(len(edges), n_points))
    rng = np.random.default_rng(0)
    if n_points <= EXACT_POINTS:
        probes = np.eye(n_points)
    else:
        probes = rng.choice([-1.0, 1.0], size=(n_points, PROBES)) / np.sqrt(PROBES)
    probes -= probes.mean(axis=0)

    solve = _laplacian_solver(sparse.csr_array(incidence.T @ incidence), probes[:, 0])
    distances = np.zeros(len(edges))
    for start in range(0, probes.shape[1], BLOCK):
        distances += np.square(incidence @ solve(probes[:, start : start + BLOCK])).sum(axis=1)
    return distances


def _laplacian_solver(
    laplacian: sparse.csr_array, trial: np.ndarray
) -> Callable[[np.ndarray], np.ndarray]:
    """A function that solves L x = b, up to a constant, for centred columns b.

    Graphs of high-dimensional data fill a factorisation in but are well conditioned. Graphs of
    curves and sheets are the reverse. One trial of conjugate gradients tells which this is.
    """
    jacobi = sparse.diags_array(1 / laplacian.diagonal())

    def iterate(column: np.ndarray) -> tuple[np.ndarray, int]:
        return cg(laplacian, column, rtol=CG_TOLERANCE, maxiter=CG_ITERATIONS, M=jacobi)

    if len(trial) > ALWAYS_FACTORIZE and iterate(trial)[1] == 0:
        return lambda block: np.column_stack([iterate(column)[0] for column in block.T])

    # Holding the last point at zero removes the Laplacian's null space.
    factor = splu(
        laplacian[:-1, :-1].tocsc(),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0.0,
        options={"SymmetricMode": True},
    )
    return lambda block: np.pad(factor.solve(block[:-1]), ((0, 1), (0, 0)))
