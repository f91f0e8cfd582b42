"""Landmark MVU: learn the kernel of a few points, and let it carry all the others."""

import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import csgraph
from sklearn.utils import check_random_state

from mvu_engine import sdp
from mvu_engine.eigen.kernel_pca import kernel_pca
from mvu_engine.errors import DataNotice, TooLargeError
from mvu_engine.graph import Graph
from mvu_engine.graph.factorization import has_sparse_factor
from mvu_engine.graph.reconstruction import landmark_weights
from mvu_engine.sdp.constraint_generation import solve_by_constraint_generation
from mvu_engine.unfolding.base import Unfolder
from mvu_engine.validation import check_choice, check_count, require_memory

_REFINED_RANK = 3  # components of the landmark solution that refinement starts from, at least
# For conjugate gradients: the points, and the median edges to the nearest of so many sources.
_MOST_ITERATED, _MOST_HOPS, _SOURCES = 300_000, 8, 40


class LandmarkMVU(Unfolder):
    """MVU over kernels K = Q L Qᵀ, where L is the small kernel of randomly drawn landmarks.

    Such a kernel cannot match every length, so edges may shrink but not stretch, as with
    isometry="at_most". No n × n array is made. A wide sheet of over 200,000 points is refused.

    Parameters
    ----------
    n_landmarks : more follow the manifold more closely and take longer.
    refine : go on from the result with the low-rank solver on all points and soft edges, which
        restores the lengths. `report_` and `tensions_` are then that solver's.
    random_state : draws the landmarks. None draws different ones each time.
    max_iter : a limit on the rounds.

    The other arguments and attributes are those of `MVU`. "optimal" means among the kernels that
    these landmarks allow.

    Attributes
    ----------
    landmarks_ : (m,) their rows in X.
    reconstruction_ : (n, m) Q, the weights that give each row from the landmarks.
    rounds_ : for each round its n_constraints, n_violated, objective and seconds.
    """

    def __init__(
        self,
        n_components: int = 2,
        n_neighbors: int = 6,
        n_landmarks: int = 40,
        refine: bool = False,
        random_state: Any = 0,
        *,
        tol: float = 1e-4,
        max_iter: int | None = None,
        metric: str = "euclidean",
        out_of_sample: str = "eigenfunctions",
    ) -> None:
        self.n_components = n_components
        self.n_neighbors = n_neighbors
        self.n_landmarks = n_landmarks
        self.refine = refine
        self.random_state = random_state
        self.tol = tol
        self.max_iter = max_iter
        self.metric = metric
        self.out_of_sample = out_of_sample

    def _check_arguments(self) -> None:
        super()._check_arguments()
        check_count("n_landmarks", self.n_landmarks, 2)
        check_choice("refine", self.refine, (False, True))

    def _problem(self, graph: Graph, y: Any) -> sdp.Problem:
        points = graph.points
        count = min(self.n_landmarks, len(points))
        if count < self.n_landmarks:
            self.notes_.append(
                f"n_landmarks={self.n_landmarks} is more than the {count} distinct rows, "
                "so all of them are landmarks."
            )
            warnings.warn(self.notes_[-1], DataNotice, stacklevel=3)
        _require_reach(graph)
        require_memory(
            8.0 * count * (8 * len(points) + 2 * len(graph.edges)),
            f"{count:,} landmarks for {len(points):,} points",
            "Lower n_landmarks, or use MultilevelMVU.",
        )
        landmarks = check_random_state(self.random_state).choice(len(points), count, replace=False)
        Q = landmark_weights(graph, landmarks, self.notes_)
        self.landmarks_, self.reconstruction_ = points.first[landmarks], Q[points.inverse]
        # Q's rows sum to 1, so leaving a column out only fixes that landmark at the origin.
        return replace(super()._problem(graph, y), basis=Q[:, 1:])

    def _solve(self, problem: sdp.Problem, callback: sdp.Callback | None) -> sdp.Solution:
        # Q cannot tell nearly equal rows apart that finely: the soft floor is their limit too.
        strings = replace(problem, isometry="at_most", targets=problem.divisors)
        first = _never_settled(callback) if self.refine and callback else callback
        solution, self.rounds_ = solve_by_constraint_generation(
            strings, self.tol, self.max_iter, first
        )
        if not self.refine or solution.report.status == "stopped":
            return solution
        rank = max(self.n_components, _REFINED_RANK)
        start = kernel_pca(solution.kernel, rank, problem.weights, rank).embedding
        springs = replace(problem, start=start, basis=None)
        return sdp.solve(springs, "low_rank", self.tol, None, callback)


def _require_reach(graph: Graph) -> None:
    """Refuse a graph on which Q can be neither factorised nor found by conjugate gradients.

    Their steps spread a landmark's pull by a few edges each. On a wide sheet they end with Q far
    from its solution, and the best kernel for that Q is no unfolding.
    """
    size, adjacency = len(graph.points), graph.adjacency()
    if has_sparse_factor(adjacency):
        return
    sources = np.random.default_rng(0).choice(size, _SOURCES, replace=False)
    hops = np.median(csgraph.dijkstra(adjacency, indices=sources, min_only=True))
    if hops > _MOST_HOPS or size > _MOST_ITERATED:
        raise TooLargeError(
            f"The neighbour graph of these {size:,} points is too large for Landmark MVU to find "
            "its weights. Use Multilevel MVU, or fewer rows."
        )


def _never_settled(callback: sdp.Callback) -> sdp.Callback:
    """The callback for a solve that another follows, which will move the embedding again."""
    return lambda iterate: bool(callback(replace(iterate, settled=False)))
