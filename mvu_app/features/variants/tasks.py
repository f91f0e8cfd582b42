"""The slow work of the Variants page. Each `arguments` holds the data's metric."""

from dataclasses import dataclass
from time import perf_counter
from typing import Any

import numpy as np

from mvu_app.jobs.progress import Progress
from mvu_engine.eigen.scaling import coordinates
from mvu_engine.graph import Graph, distinct_points, neighbor_graph
from mvu_engine.graph import short_circuits as circuits
from mvu_engine.graph.points import squared_distances
from mvu_engine.graph.space import Space
from mvu_engine.quality import disparity
from mvu_engine.registry import METHODS
from mvu_engine.teaching.printed import unfolding as printed
from mvu_engine.trajectory import principal_components, view_3d
from mvu_engine.unfolding.relaxed import local_scales
from mvu_engine.validation import Matrix

_PRINTED = {
    "printed_conformal": printed.PrintedConformalMVU,
    "printed_landmark": printed.PrintedLandmarkMVU,
}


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


def fit(progress: Progress, X: Matrix, method: str, arguments: dict[str, Any]) -> Any:
    """The registered method, or the printed form of one, fitted."""
    build = _PRINTED.get(method) or METHODS[method].build
    return build(**arguments).fit(X, callback=progress.callback)


def fit_landmarks(
    progress: Progress, X: Matrix, method: str, arguments: dict[str, Any]
) -> tuple[Any, np.ndarray]:
    """Landmark MVU, fitted, and the rows in at most three dimensions."""
    return fit(progress, X, method, arguments), data_view(X, arguments["metric"])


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


def fit_sequence(
    progress: Progress, X: Matrix, actions: np.ndarray, arguments: dict[str, Any]
) -> tuple[dict[str, Any], np.ndarray] | None:
    """ARE and MVU fitted on the same neighbours, and the coordinates by PCA or MDS."""
    models = {}
    # Actions that are all different constrain nothing, which leaves MVU.
    for name, steps in (("ARE", actions), ("MVU", np.arange(X.shape[0]))):
        progress.update(text=name)
        models[name] = METHODS["are"].build(**arguments).fit(X, steps, progress.callback)
        if progress.cancelled:
            return None
    models["MVU"].notes_ = []
    places = coordinates(Space.of(X, arguments["metric"]))
    return models, principal_components(places, arguments["n_components"])[0]


def measure_actions(progress: Progress, X: Matrix, metric: str, actions: np.ndarray) -> np.ndarray:
    """(p, 2) the data's distances before and after each pair of equal actions."""
    return printed.action_distances(X, actions, metric)


def sweep_landmarks(
    progress: Progress,
    X: Matrix,
    truth: np.ndarray | None,
    counts: list[int],
    arguments: dict[str, Any],
) -> list[LandmarkScore]:
    """Landmark MVU with each number of landmarks; after Cancel, those that were finished."""
    progress.picture_first = False  # the times are those of whole solves
    scores = []
    for done, count in enumerate(counts):
        progress.update(done / len(counts), f"{count} landmarks")
        began = perf_counter()
        model = fit(progress, X, "landmark", arguments | {"n_landmarks": count})
        seconds = perf_counter() - began
        if progress.cancelled:
            break
        Y = model.embedding_
        kept = np.median(squared_distances(Y, model.edges_) / model.graph_.squared_lengths) ** 0.5
        error = None if truth is None else disparity(truth, Y)
        scores.append(LandmarkScore(count, seconds, 1 - kept, error))
    return scores


def _graph(X: Matrix, metric: str, k: int) -> Graph:
    return neighbor_graph(distinct_points(X, metric), k)
