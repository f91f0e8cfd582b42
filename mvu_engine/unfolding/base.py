"""What all variants of MVU share: rows → points → graph → problem → kernel → embedding."""

from dataclasses import replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from mvu_engine import sdp
from mvu_engine.eigen.kernel_pca import Factor, centered, centered_kernel, kernel_pca
from mvu_engine.eigen.scaling import coordinates
from mvu_engine.estimator import MappedEmbedder
from mvu_engine.graph import Graph, Points, distinct_points, neighbor_graph
from mvu_engine.out_of_sample import MAPS
from mvu_engine.validation import (
    check_choice,
    check_count,
    check_points,
    check_positive,
    require_components,
    require_memory,
)


class Unfolder(MappedEmbedder):
    """The base of MVU and its variants. `MVU` documents the arguments and fitted attributes.

    A variant overrides `_graph`, `_problem` or both. Its constructor stores the arguments it
    offers; those it does not offer keep the values below.
    """

    n_components: int = 2
    n_neighbors: int = 6
    isometry: str = "soft"
    solver: str = "auto"
    tol: float = 1e-4
    stiffness: float = 1000.0
    max_iter: int | None = None
    connect_neighbors: bool = False
    metric: str = "euclidean"
    out_of_sample: str = "eigenfunctions"

    def fit(self, X: ArrayLike, y: Any = None, callback: sdp.Callback | None = None) -> Self:
        """Learn the kernel of the (n, d) rows X and embed them.

        `callback` sees each iterate. If it returns True the run ends and the result so far is kept.
        """
        self._check_arguments()
        points = distinct_points(check_points(self, X), self.metric)
        require_components(len(points.inverse), self.n_components)
        graph = self._graph(points, y)
        self.notes_ = list(graph.notes)
        solution = self._unfold(graph, y, _on_rows(callback, points.inverse))
        spectrum = kernel_pca(solution.kernel, self.n_components, points.weights)

        self.graph_ = graph
        self.edges_ = graph.row_edges
        self.tensions_ = solution.tensions
        self.dual_ = solution.dual
        self.report_ = solution.report
        self.n_iter_ = solution.report.iterations
        self.eigenvalues_ = np.maximum(spectrum.eigenvalues, 0)
        self._kernel = solution.kernel
        self._keep(points, spectrum.embedding, self.out_of_sample, self.n_neighbors)
        return self

    @property
    def kernel_(self) -> np.ndarray:
        """(n, n) the learnt, centred kernel, built each time it is asked for."""
        check_is_fitted(self, "embedding_")
        size = len(self.embedding_)
        require_memory(8.0 * size**2, f"The kernel of {size:,} rows", "Use embedding_ instead.")
        return self.kernel_among(np.arange(size))

    def kernel_among(self, rows: ArrayLike) -> np.ndarray:
        """(m, m) the part of `kernel_` among these m rows, without building the rest."""
        check_is_fitted(self, "embedding_")
        points = self.graph_.points
        chosen = points.inverse[np.asarray(rows)]
        if isinstance(self._kernel, Factor):
            Y = centered(self._kernel.Y, points.weights)[chosen]
            return Y @ Y.T
        kernel = centered_kernel(self._kernel, points.weights)[np.ix_(chosen, chosen)]
        return (kernel + kernel.T) / 2

    def _graph(self, points: Points, y: Any) -> Graph:
        """Which pairs are held to length. `y` is as given to `fit`, one entry per row."""
        return neighbor_graph(points, self.n_neighbors, self.connect_neighbors)

    def _unfold(self, graph: Graph, y: Any, callback: sdp.Callback | None) -> sdp.Solution:
        return self._solve(self._problem(graph, y), callback)

    def _problem(self, graph: Graph, y: Any) -> sdp.Problem:
        """Plain MVU on the graph; variants `dataclasses.replace` parts. May add to `notes_`."""
        points = graph.points
        return sdp.Problem(
            edges=graph.edges,
            targets=graph.squared_lengths,
            objective=sdp.Objective.variance(points.weights),
            start=coordinates(points.space),
            weights=points.weights,
            isometry=self.isometry,
            stiffness=self.stiffness,
        )

    def _solve(self, problem: sdp.Problem, callback: sdp.Callback | None) -> sdp.Solution:
        return sdp.solve(problem, self.solver, self.tol, self.max_iter, callback)

    def _check_arguments(self) -> None:
        check_count("n_components", self.n_components)
        check_count("n_neighbors", self.n_neighbors)
        check_choice("isometry", self.isometry, sdp.ISOMETRIES)
        check_choice("solver", self.solver, sdp.SOLVERS)
        check_choice("connect_neighbors", self.connect_neighbors, (False, True))
        check_choice("out_of_sample", self.out_of_sample, MAPS)
        check_positive("tol", self.tol)
        check_positive("stiffness", self.stiffness)
        if self.max_iter is not None:
            check_count("max_iter", self.max_iter)


def _on_rows(callback: sdp.Callback | None, inverse: np.ndarray) -> sdp.Callback | None:
    """The callback, shown coordinates for every row rather than for every distinct point."""
    if callback is None:
        return None
    return lambda iterate: callback(replace(iterate, rows=inverse))
