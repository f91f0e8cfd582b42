"""Isomap and MVU on one graph, with the shortest paths between some rows."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mvu_app.features.kernels.tasks import LEARNT_RANK, learnt_block
from mvu_app.jobs.progress import Progress
from mvu_engine.registry import METHODS
from mvu_engine.teaching.shortest_paths import PathBound, shortest_path
from mvu_engine.validation import Matrix

AT_MOST = "MVU, edges may shrink"
FITS: dict[str, tuple[str, dict[str, Any]]] = {
    "Isomap": ("isomap", {}),
    AT_MOST: ("mvu", {"isometry": "at_most"}),
    "MVU": ("mvu", {}),
}
PERCENTILES = range(0, 101, 5)


@dataclass(frozen=True)
class Route:
    """The rows along a shortest path, its length, and the distance between its ends."""

    rows: np.ndarray
    path: float
    distance: float


@dataclass(frozen=True)
class PathComparison:
    """embeddings: (n, 2) by title. routes: of the pair at each of the PERCENTILES of slack."""

    embeddings: dict[str, np.ndarray]
    bound: PathBound
    routes: list[Route]
    notes: list[str]


def compare_paths(
    progress: Progress, X: Matrix, k: int, metric: str, rows: np.ndarray
) -> PathComparison | None:
    embeddings, notes = {}, []
    for title, (method, own) in FITS.items():
        entry = METHODS[method]
        model = entry.build(LEARNT_RANK if title == AT_MOST else 2, k, metric=metric, **own)
        model.fit(X, **({"callback": progress.callback} if entry.has_callback else {}))
        if progress.cancelled:
            return None
        embeddings[title] = model.embedding_[:, :2]
        if title == AT_MOST:
            graph, (block, own_notes) = model.graph_, learnt_block(model, rows)
            notes += own_notes
        elif entry.has_report and model.report_.status not in ("optimal", "settled"):
            notes.append(f"{title} is not proven optimal. {model.report_.message}")

    bound, pairs = PathBound.of(graph, block, rows), np.triu_indices(len(rows), 1)
    paths, distances = bound.paths[pairs], bound.distances[pairs]
    by_slack = np.argsort(paths - distances)
    chosen = by_slack[(len(by_slack) - 1) * np.array(PERCENTILES) // 100]
    routes = [
        Route(
            shortest_path(graph, rows[pairs[0][at]], rows[pairs[1][at]]), paths[at], distances[at]
        )
        for at in chosen
    ]
    return PathComparison(embeddings, bound, routes, notes)
