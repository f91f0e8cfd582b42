"""Multilevel MVU: unfold a graph's cells, and place the points by their cells."""

from dataclasses import replace
from functools import partial
from time import perf_counter
from typing import Any

import numpy as np
from sklearn.utils import check_random_state

from mvu_engine import sdp
from mvu_engine.eigen.kernel_pca import Factor, centered, kernel_pca
from mvu_engine.eigen.scaling import coordinates
from mvu_engine.graph import Graph
from mvu_engine.graph.points import squared_distances
from mvu_engine.unfolding.base import Unfolder
from mvu_engine.unfolding.cells import Cells, cells_of
from mvu_engine.validation import check_count

_RANK = 10  # components that the points are placed in, at least
_MOST_PENALTY = 0.02  # of the variance, in an iterate that the solve may end on
_MAX_ITER = 28  # three cycles of the low-rank solver, for lengths that cannot all be met


class MultilevelMVU(Unfolder):
    """An approximation of MVU for large data, in about the time that finding the neighbours takes.

    The neighbour graph is cut into cells, soft MVU unfolds the cells, and a linear map for each
    cell places its points. Nothing is proven: the status is "approximate", there is no bound, and
    `tensions_` is None. Detail within a cell is projected, not unfolded.

    Parameters
    ----------
    n_cells : more follow finer folds and take longer. Outliers add up to a tenth more.
    random_state : draws the cells' seeds. None draws different ones each time.

    The other arguments and attributes are those of `MVU`. `report_` has the variance and the edge
    error of all points, and its history those of the cells.

    Attributes
    ----------
    cells_ : (n,) each row's cell.
    """

    def __init__(
        self,
        n_components: int = 2,
        n_neighbors: int = 6,
        n_cells: int = 3000,
        random_state: Any = 0,
        *,
        metric: str = "euclidean",
        out_of_sample: str = "eigenfunctions",
    ) -> None:
        self.n_components = n_components
        self.n_neighbors = n_neighbors
        self.n_cells = n_cells
        self.random_state = random_state
        self.metric = metric
        self.out_of_sample = out_of_sample

    def _check_arguments(self) -> None:
        super()._check_arguments()
        check_count("n_cells", self.n_cells, 2)

    def _unfold(self, graph: Graph, y: Any, callback: sdp.Callback | None) -> sdp.Solution:
        cells = cells_of(graph, self.n_cells, check_random_state(self.random_state))
        self.cells_ = cells.owners[graph.points.inverse]
        return unfold_cells(graph, cells, self.n_components, callback)


def unfold_cells(
    graph: Graph, cells: Cells, n_components: int, callback: sdp.Callback | None
) -> sdp.Solution:
    """Soft MVU on the cells until their picture stops moving. The callback is shown all points."""
    began, points = perf_counter(), graph.points
    place = partial(_placed, cells, max(n_components, _RANK))
    objectives: list[float] = []
    stopped = False

    def watch(iterate: sdp.Iterate) -> bool:
        """The cells' bound says nothing about the points, and no proof follows."""
        nonlocal stopped
        step = replace(iterate.step, bound=None, seconds=perf_counter() - began)
        shown = sdp.Iterate(step, lambda: place(iterate.kernel()), points.weights)
        stopped = bool(callback and callback(shown))
        objectives.append(step.objective)
        is_taut = step.objective >= max(*objectives, (1 - _MOST_PENALTY) * step.variance)
        return stopped or (iterate.settled and is_taut)

    objective, start = sdp.Objective.variance(cells.weights), coordinates(cells.centres)
    problem = sdp.Problem(cells.edges, cells.squared_lengths, objective, start, cells.weights)
    found = sdp.solve(problem, max_iter=_MAX_ITER, callback=watch)
    kernel = place(found.kernel)

    variance = float(points.weights @ (centered(kernel.Y, points.weights) ** 2).sum(axis=1))
    stretches = np.sqrt(squared_distances(kernel.Y, graph.edges) / graph.squared_lengths)
    report = replace(
        found.report,
        objective=variance,
        bound=None,
        variance=variance,
        edge_error=float(np.abs(stretches - 1).max()),
        seconds=perf_counter() - began,
        status="stopped" if stopped else "approximate",
        history=tuple(replace(step, bound=None) for step in found.report.history),
    )
    return sdp.Solution(kernel, None, report)


def _placed(cells: Cells, rank: int, kernel: np.ndarray | Factor) -> Factor:
    """The points' kernel, from the leading components of the cells'."""
    Y = kernel_pca(kernel, rank, cells.weights, rank).embedding
    return Factor(cells.placement @ Y[:, : max(1, Y.any(axis=0).sum())])
