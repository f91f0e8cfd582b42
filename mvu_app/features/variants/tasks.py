"""The slow work of the Variants page."""

from dataclasses import dataclass

import numpy as np

from mvu_app.jobs.progress import Progress
from mvu_engine.eigen.scaling import coordinates
from mvu_engine.graph import Graph, distinct_points, neighbor_graph
from mvu_engine.graph import short_circuits as circuits
from mvu_engine.graph.space import Space
from mvu_engine.teaching.printed import unfolding as printed
from mvu_engine.trajectory import principal_components, view_3d
from mvu_engine.unfolding.relaxed import local_scales
from mvu_engine.validation import Matrix


@dataclass(frozen=True)
class Suspects:
    """A scored graph. view: (n, ≤ 3) the rows. edges: (m, 2) rows; scores, cut and true: (m,).

    `true` marks the short circuits by the true coordinates, and is None without them.
    """

    view: np.ndarray
    edges: np.ndarray
    scores: np.ndarray
    threshold: float | None
    cut: np.ndarray
    true: np.ndarray | None


@dataclass(frozen=True)
class LandmarkScore:
    """One landmark fit. `shrinkage` is the share of its length that the median edge lost."""

    n_landmarks: int
    seconds: float
    shrinkage: float
    disparity: float | None


def data_view(X: Matrix, metric: str) -> np.ndarray:
    """The rows in at most three dimensions, at about the distances that the metric gives."""
    return view_3d(coordinates(Space.of(X, metric)))


def view(progress: Progress, X: Matrix, metric: str) -> np.ndarray:
    return data_view(X, metric)


def measure_spacing(
    progress: Progress, X: Matrix, metric: str, k: int
) -> tuple[np.ndarray, np.ndarray]:
    """The rows in at most three dimensions, and each row's local spacing."""
    graph = _graph(X, metric, k)
    return data_view(X, metric), local_scales(graph)[graph.points.inverse]


def find_suspects(
    progress: Progress,
    X: Matrix,
    metric: str,
    truth: np.ndarray | None,
    k: int,
    prune: str,
    share: float,
) -> Suspects:
    """The cut that `RelaxedMVU` would make, with `share` of the edges above the threshold."""
    graph = _graph(X, metric, k)
    if prune == "auto":
        scores, threshold = circuits.edge_scores(graph), None
        cut = circuits.likely_short_circuits(graph)
    else:
        scores = circuits.edge_scores(graph, prune)
        threshold = circuits.threshold_for(scores, share)
        cut = circuits.cut_above(graph, scores, threshold)
    true = None if truth is None else circuits.true_short_circuits(truth, graph)
    return Suspects(data_view(X, metric), graph.row_edges, scores, threshold, cut, true)


def project(progress: Progress, X: Matrix, metric: str, n_components: int) -> np.ndarray:
    """The coordinates by PCA or MDS."""
    return principal_components(coordinates(Space.of(X, metric)), n_components)[0]


def measure_actions(progress: Progress, X: Matrix, metric: str, actions: np.ndarray) -> np.ndarray:
    """(p, 2) the data's distances before and after each pair of equal actions."""
    return printed.action_distances(X, actions, metric)


def _graph(X: Matrix, metric: str, k: int) -> Graph:
    return neighbor_graph(distinct_points(X, metric), k)
