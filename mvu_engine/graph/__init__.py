"""From rows to a connected neighbour graph."""

from mvu_engine.graph.neighbors import Graph, connected_graph, neighbor_graph, neighbor_pairs
from mvu_engine.graph.points import Points, distinct_points

__all__ = [
    "Graph",
    "Points",
    "connected_graph",
    "distinct_points",
    "neighbor_graph",
    "neighbor_pairs",
]
