"""The shortest paths between some rows, against their distances in a learnt kernel."""

from dataclasses import dataclass

import numpy as np

from mvu_app.jobs.progress import Progress
from mvu_engine.graph import Graph
from mvu_engine.teaching.shortest_paths import PathBound, shortest_path

AT_MOST = "MVU, edges may shrink"
PERCENTILES = range(0, 101, 5)


@dataclass(frozen=True)
class Route:
    """The rows along a shortest path, its length, and the distance between its ends."""

    rows: np.ndarray
    path: float
    distance: float


@dataclass(frozen=True)
class PathComparison:
    """routes: of the pair at each of the PERCENTILES of slack."""

    bound: PathBound
    routes: list[Route]


def compare_paths(
    progress: Progress, graph: Graph, block: np.ndarray, rows: np.ndarray
) -> PathComparison:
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
    return PathComparison(bound, routes)
