"""Maximum covariance unfolding (Mahadevan and others, 2011): two views of the same rows."""

from dataclasses import replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.spatial.distance import cdist
from sklearn.utils.validation import check_is_fitted

from mvu_engine import sdp
from mvu_engine.eigen.kernel_pca import Factor, centered, kernel_pca
from mvu_engine.eigen.scaling import coordinates
from mvu_engine.errors import InputError
from mvu_engine.estimator import Estimator
from mvu_engine.graph import Graph, distinct_points, neighbor_graph
from mvu_engine.graph.space import blocks
from mvu_engine.out_of_sample import make_map
from mvu_engine.quality import align
from mvu_engine.unfolding.mvu import MVU
from mvu_engine.validation import Matrix, check_points, require_components

_START_COMPONENTS = 10


class MaximumCovarianceUnfolding(Estimator):
    """Unfold two views of the same rows into one space, so that partners covary the most.

    It maximises Σᵢ uᵢᵀvᵢ, where uᵢ and vᵢ are row i's centred places in the two views, while each
    view keeps the distances to its own neighbours. The views may have different columns and units:
    each is scaled so that its mean squared edge length is 1, and the embeddings are in that unit.

    Parameters
    ----------
    metric : how both views measure distances, or a pair with one metric for each.

    The other parameters are those of `MVU`.

    Attributes
    ----------
    x_embedding_, y_embedding_ : (n, n_components) each view's places, in the same axes.
    eigenvalues_ : those of the kernel of both views, descending.
    x_graph_, y_graph_ : each view's neighbour graph, in the view's own units.
    report_ : as for `MVU`. Its objective is the covariance above.
    notes_ : sentences on merged rows and connected components, for each view.
    """

    def __init__(
        self,
        n_components: int = 2,
        n_neighbors: int = 6,
        *,
        isometry: str = "soft",
        solver: str = "auto",
        tol: float = 1e-4,
        stiffness: float = 1000.0,
        max_iter: int | None = None,
        metric: str | tuple[str, str] = "euclidean",
    ) -> None:
        self.n_components = n_components
        self.n_neighbors = n_neighbors
        self.isometry = isometry
        self.solver = solver
        self.tol = tol
        self.stiffness = stiffness
        self.max_iter = max_iter
        self.metric = metric

    def fit(self, X: ArrayLike, Y: ArrayLike, callback: sdp.Callback | None = None) -> Self:
        """Embed (n, d₁) X and (n, d₂) Y, where row i of each describes the same thing.

        `callback` is as for `MVU`. Its iterates hold the n rows of X, then the n rows of Y.
        """
        self._views = self._checked_views()
        rows = [
            _checked_rows(name, view, values)
            for name, view, values in zip("XY", self._views, (X, Y), strict=True)
        ]
        if rows[0].shape[0] != rows[1].shape[0]:
            raise InputError(
                f"X has {rows[0].shape[0]:,} rows and Y has {rows[1].shape[0]:,}. The two views "
                "must have the same number of rows, with partners in the same order."
            )
        require_components(2 * rows[0].shape[0], self.n_components)
        graphs = [
            neighbor_graph(distinct_points(values, view.metric), self.n_neighbors)
            for view, values in zip(self._views, rows, strict=True)
        ]
        first, second = (graph.points for graph in graphs)
        problem = replace(_joint_problem(*graphs), isometry=self.isometry, stiffness=self.stiffness)
        both = np.r_[first.inverse, len(first) + second.inverse]
        on_rows = callback and (lambda iterate: callback(replace(iterate, rows=both)))
        solution = sdp.solve(problem, self.solver, self.tol, self.max_iter, on_rows)
        kernel = _center_each_view(solution.kernel, problem.weights, len(first))
        spectrum = kernel_pca(kernel, self.n_components, problem.weights)

        self.x_graph_, self.y_graph_ = graphs
        self.x_embedding_, self.y_embedding_ = np.split(spectrum.embedding[both], 2)
        self.eigenvalues_ = np.maximum(spectrum.eigenvalues, 0)
        self.dual_ = solution.dual
        self.report_ = solution.report
        self.notes_ = [
            f"{name} view: {note}"
            for name, graph in zip(("First", "Second"), graphs, strict=True)
            for note in graph.notes
        ]
        self._maps = [
            make_map("eigenfunctions", points.data, places, self.n_neighbors, metric=points.metric)
            for points, places in zip(
                (first, second), np.split(spectrum.embedding, [len(first)]), strict=True
            )
        ]
        return self

    def fit_transform(self, X: ArrayLike, Y: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """Fit, and return both embeddings."""
        self.fit(X, Y)
        return self.x_embedding_.copy(), self.y_embedding_.copy()

    def transform(self, X: ArrayLike, view: str = "x") -> np.ndarray:
        """(q, n_components) places of new rows of the view "x" or "y". No partner is needed."""
        check_is_fitted(self, "x_embedding_")
        if view not in ("x", "y"):
            raise InputError(f"view must be 'x' or 'y', not {view!r}.")
        index = "xy".index(view)
        points = (self.x_graph_, self.y_graph_)[index].points
        rows = check_points(self._views[index], X, reset=False)
        return self._maps[index].transform(rows[:, points.first] if points.precomputed else rows)

    def _checked_views(self) -> list[MVU]:
        """For each view an unfitted MVU, which checks the arguments and remembers the columns."""
        metrics = self.metric if isinstance(self.metric, tuple | list) else [self.metric] * 2
        if len(metrics) != 2:
            raise InputError(f"metric must be one name or a pair of names, not {self.metric!r}.")
        views = [MVU(**self.get_params() | {"metric": metric}) for metric in metrics]
        views[0]._check_arguments()
        return views


def partner_ranks(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """(n,) where each row's partner comes among the rows of `second`, nearest first, from 1.

    Ties count as half, so embeddings that pile all rows on one place rank no better than chance.
    """
    ranks = np.empty(len(first))
    for part in blocks(len(first), len(second)):
        distances = cdist(first[part], second)
        own = distances[:, part].diagonal()[:, None]
        ranks[part] = ((distances < own).sum(axis=1) + (distances <= own).sum(axis=1) + 1) / 2
    return ranks


def _checked_rows(name: str, view: MVU, values: ArrayLike) -> Matrix:
    try:
        return check_points(view, values)
    except InputError as error:
        raise InputError(f"In the view {name}: {error}") from error


def _joint_problem(x: Graph, y: Graph) -> sdp.Problem:
    """One problem on the points of both views, whose objective is tr K₁₂ with each view centred.

    The solvers need a connected graph, so one edge joins the views. It changes nothing, because
    shifting a view does not change the objective.
    """
    offset, size = len(x.points), len(x.points) + len(y.points)
    partners = x.points.inverse, offset + y.points.inverse
    n_rows, weights = len(x.points.inverse), np.r_[x.points.weights, y.points.weights]
    half = sparse.csr_array(
        (np.full(n_rows, 0.5), np.array(partners, np.int32)), shape=(size, size)
    )
    # Centring subtracts (Σu)ᵀ(Σv) / n = (|Σu + Σv|² − |Σu − Σv|²) / 4n.
    sums = np.column_stack([weights, np.r_[x.points.weights, -y.points.weights]])
    objective = sdp.Objective(half + half.T, sums / np.sqrt(4 * n_rows), np.array([-1.0, 1.0]))
    starts = [_start(graph) for graph in (x, y)]
    starts[1] = align(starts[1], starts[0])
    return sdp.Problem(
        edges=np.vstack([x.edges, offset + y.edges, [[partners[0][0], partners[1][0]]]]),
        targets=np.r_[*(g.squared_lengths / g.squared_lengths.mean() for g in (x, y)), 1.0],
        objective=objective,
        start=np.vstack([starts[0][x.points.first], starts[1][y.points.first]]),
        weights=weights,
    )


def _start(graph: Graph) -> np.ndarray:
    """(n, 10) the rows' principal components, in the unit of the graph's edges."""
    places = kernel_pca(Factor(coordinates(graph.points.space)), _START_COMPONENTS).embedding
    return places[graph.points.inverse] / np.sqrt(graph.squared_lengths.mean())


def _center_each_view(
    kernel: np.ndarray | Factor, weights: np.ndarray, offset: int
) -> np.ndarray | Factor:
    def by_view(rows: np.ndarray) -> np.ndarray:
        return np.vstack([*map(centered, np.split(rows, [offset]), np.split(weights, [offset]))])

    if isinstance(kernel, Factor):
        return Factor(by_view(kernel.Y))
    return by_view(by_view(kernel).T)
