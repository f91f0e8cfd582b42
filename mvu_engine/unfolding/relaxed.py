"""Relaxed MVU (Hou and others, 2008): cut short circuits, and rescale lengths conformally."""

from dataclasses import replace
from typing import Any

import numpy as np

from mvu_engine import sdp
from mvu_engine.graph import Graph, Points
from mvu_engine.graph.short_circuits import (
    SCORES,
    cut_above,
    edge_scores,
    likely_short_circuits,
    threshold_for,
)
from mvu_engine.unfolding.base import Unfolder
from mvu_engine.validation import check_choice, check_positive

# The share of edges above the default threshold. Deviation ranks loosely, so it must cut deeper.
DEFAULT_SHARE = {"biharmonic": 0.01, "deviation": 0.05}


class RelaxedMVU(Unfolder):
    """MVU on a graph cleared of short circuits, with local lengths rescaled if wanted.

    Parameters
    ----------
    prune : "auto" cuts the edges that are confirmed as short circuits, and none on clean data.
        "biharmonic" and "deviation" cut the edges that score above `threshold`. None cuts nothing.
        No cut ever disconnects the graph.
    conformal : divide each edge's length by √(sᵢ sⱼ), where sᵢ is a point's mean distance to its
        neighbours. It undoes a map that kept the angles, but not the lengths, of an even sample.
    threshold : for "biharmonic" and "deviation", a multiple of the median score. By default, the
        one that 1% or 5% of the edges exceed.

    The other parameters, and the other attributes, are those of `MVU`.

    Attributes
    ----------
    scored_edges_ : (m, 2) rows of X joined before the cut.
    scores_ : (m,) their scores, biharmonic under "auto"; None if `prune` is None.
    threshold_ : the threshold that was applied, or None.
    cut_edges_ : (c, 2) rows of X whose edge was cut. `edges_` holds the rest.
    """

    def __init__(
        self,
        n_components: int = 2,
        n_neighbors: int = 6,
        prune: str | None = "auto",
        conformal: bool = False,
        *,
        threshold: float | None = None,
        isometry: str = "soft",
        solver: str = "auto",
        tol: float = 1e-4,
        stiffness: float = 1000.0,
        max_iter: int | None = None,
        metric: str = "euclidean",
        out_of_sample: str = "eigenfunctions",
    ) -> None:
        self.n_components = n_components
        self.n_neighbors = n_neighbors
        self.prune = prune
        self.conformal = conformal
        self.threshold = threshold
        self.isometry = isometry
        self.solver = solver
        self.tol = tol
        self.stiffness = stiffness
        self.max_iter = max_iter
        self.metric = metric
        self.out_of_sample = out_of_sample

    def _graph(self, points: Points, y: Any) -> Graph:
        graph = super()._graph(points, y)
        self.scores_, self.threshold_ = None, None
        cut = np.zeros(len(graph.edges), dtype=bool)
        if self.prune == "auto":
            self.scores_, cut = edge_scores(graph), likely_short_circuits(graph)
        elif self.prune is not None:
            self.scores_ = edge_scores(graph, self.prune)
            self.threshold_ = self.threshold or threshold_for(
                self.scores_, DEFAULT_SHARE[self.prune]
            )
            cut = cut_above(graph, self.scores_, self.threshold_)
        self.scored_edges_, self.cut_edges_ = graph.row_edges, graph.row_edges[cut]
        if not cut.any():
            return graph
        note = f"Cut as likely short circuits: {cut.sum():,} of {len(cut):,} edges."
        return replace(graph.keep(~cut), notes=(*graph.notes, note))

    def _problem(self, graph: Graph, y: Any) -> sdp.Problem:
        problem = super()._problem(graph, y)
        return replace(problem, targets=conformal_targets(graph)) if self.conformal else problem

    def _check_arguments(self) -> None:
        super()._check_arguments()
        check_choice("prune", self.prune, ("auto", *SCORES, None))
        check_choice("conformal", self.conformal, (False, True))
        if self.threshold is not None:
            check_positive("threshold", self.threshold)


def local_scales(graph: Graph) -> np.ndarray:
    """(u,) sᵢ, each point's mean distance to its neighbours, over the mean of them all."""
    size, k = graph.neighbors.shape
    pairs = np.column_stack([np.repeat(np.arange(size), k), graph.neighbors.ravel()])
    scales = np.sqrt(graph.points.squared_lengths(pairs)).reshape(size, k).mean(axis=1)
    return np.maximum(scales / scales.mean(), np.finfo(float).eps)


def conformal_targets(graph: Graph) -> np.ndarray:
    """(m,) squared lengths over sᵢ sⱼ, still in the data's units."""
    return graph.squared_lengths / local_scales(graph)[graph.edges].prod(axis=1)
