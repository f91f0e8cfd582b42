"""MVU as a shortest-path problem (Paprotny and Garcke, 2012).

If no edge may grow, the triangle inequality keeps each distance d_ij at or below the shortest path
G_ij through the graph. Since tr K = Σ d_ij² / 2n, maximising the variance minimises the total
slack Σ (G_ij² − d_ij²): MVU finds the Euclidean distances nearest to Isomap's from below.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from mvu_engine.errors import InputError
from mvu_engine.graph import Graph
from mvu_engine.graph.space import blocks


@dataclass(frozen=True)
class PathBound:
    """(m, m) among some rows: their shortest `paths`, and their `distances` under a kernel."""

    paths: np.ndarray
    distances: np.ndarray

    @classmethod
    def of(cls, graph: Graph, kernel: np.ndarray, rows: np.ndarray | None = None) -> "PathBound":
        """From a model's `graph_` and its kernel among `rows` of the data, by default all."""
        rows = np.arange(len(graph.points.inverse)) if rows is None else rows
        if np.shape(kernel) != (len(rows),) * 2:
            raise InputError(f"The kernel has shape {np.shape(kernel)} for {len(rows):,} rows.")
        squared = np.add.outer(kernel.diagonal(), kernel.diagonal()) - 2 * kernel
        return cls(path_lengths(graph, rows), np.sqrt(np.maximum(squared, 0)))

    @property
    def variance(self) -> float:
        """Σ d_ij² / 2m, which over all rows is tr K."""
        return float((self.distances**2).sum() / (2 * len(self.paths)))

    @property
    def bound(self) -> float:
        """Σ G_ij² / 2m, which over all rows is the trace of Isomap's kernel."""
        return float((self.paths**2).sum() / (2 * len(self.paths)))

    @property
    def excess(self) -> float:
        """The most by which a distance exceeds its path, as a share of the longest path."""
        return float((self.distances - self.paths).max() / (self.paths.max() or 1.0))


def path_lengths(graph: Graph, rows: np.ndarray) -> np.ndarray:
    """(m, m) the lengths of the shortest paths among these rows of the data."""
    points, lengths = graph.points.inverse[rows], _lengths(graph)
    parts = blocks(len(points), len(graph.points))
    return np.vstack([csgraph.dijkstra(lengths, indices=points[part])[:, points] for part in parts])


def shortest_path(graph: Graph, start: int, end: int) -> np.ndarray:
    """The rows along the shortest path between two rows of the data, both included."""
    first, last = graph.points.inverse[[start, end]]
    _, previous = csgraph.dijkstra(_lengths(graph), indices=last, return_predecessors=True)
    route = [first]
    while route[-1] != last:
        route.append(previous[route[-1]])
    return graph.points.first[route]


def _lengths(graph: Graph) -> sparse.csr_array:
    # Sparse arithmetic drops zeros, and given distances can be zero between distinct points.
    return graph.adjacency(np.maximum(np.sqrt(graph.squared_lengths), np.finfo(float).tiny))
