"""Why two supervised variants have no solution as the survey prints them."""

from dataclasses import dataclass

import numpy as np

from mvu_engine.graph import Graph
from mvu_engine.graph.bridging import components
from mvu_engine.teaching.shortest_paths import path_lengths


def separating_direction(graph: Graph, embedding: np.ndarray) -> np.ndarray:
    """(n, p) a shift of the rows of `WithinClassMVU` along which the printed form is unbounded.

    The printed graph has no bridges. The shift moves each of its connected components as a whole,
    away from the centre, so `embedding + t * shift` keeps every edge's length for every t.
    It is zero if that graph is connected.
    """
    count, of_point = components(len(graph.points), graph.edges[~graph.is_bridge])
    of_row = of_point[graph.points.inverse]
    means = np.array([embedding[of_row == part].mean(axis=0) for part in range(count)])
    return (means - embedding.mean(axis=0))[of_row] * (count > 1)


@dataclass(frozen=True)
class ClassDistances:
    """(c, c) between the representatives of c classes: in the data, and through the graph.

    Class-wise MVU holds class i at α · direct[i, i + 1] from the next, which cannot exceed
    paths[i, i + 1]. As printed, that one distance must equal α · direct[i, j] for every j.
    """

    direct: np.ndarray
    paths: np.ndarray

    @classmethod
    def of(cls, graph: Graph, representatives: np.ndarray) -> "ClassDistances":
        """`representatives` are rows of the data."""
        points, count = graph.points.inverse[representatives], len(representatives)
        pairs = np.column_stack([np.repeat(points, count), np.tile(points, count)])
        direct = np.sqrt(graph.points.squared_lengths(pairs)).reshape(count, count)
        return cls(direct, path_lengths(graph, representatives))
