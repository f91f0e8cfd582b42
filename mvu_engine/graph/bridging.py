"""Joining the components of a graph by their shortest links."""

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from mvu_engine.graph.points import Points, length_keys


def components(n_points: int, edges: np.ndarray) -> tuple[int, np.ndarray]:
    """The number of connected components, and each point's component."""
    adjacency = sparse.coo_array((np.ones(len(edges)), edges.T), shape=(n_points, n_points))
    return csgraph.connected_components(adjacency, directed=False)


def spanning_forest(n_points: int, edges: np.ndarray, squared_lengths: np.ndarray) -> np.ndarray:
    """Indices of the edges of a minimum spanning forest. Ties go to the earlier edge."""
    order = np.argsort(length_keys(squared_lengths), kind="stable")
    pairs, shortest = np.unique(np.sort(edges[order], axis=1), axis=0, return_index=True)
    # Ranks stand in for lengths: they never tie, and SciPy cannot take a tiny one for no edge.
    ranks = sparse.csr_array((shortest + 1.0, pairs.T.astype(np.int32)), (n_points, n_points))
    return np.sort(order[csgraph.minimum_spanning_tree(ranks).data.astype(np.intp) - 1])


def shortest_links(points: Points, edges: np.ndarray) -> np.ndarray:
    """(components − 1, 2) links of least total length that connect the graph (Borůvka)."""
    links = np.empty((0, 2), dtype=np.intp)
    while True:
        count, labels = components(len(points), np.vstack([edges, links]))
        if count == 1:
            return links
        candidates = np.unique(_links_out(points, labels, count), axis=0)
        order = np.argsort(length_keys(points.squared_lengths(candidates)), kind="stable")
        _, first_seen = np.unique(labels[candidates[order]].ravel(), return_index=True)
        chosen = candidates[np.unique(order[first_seen // 2])]
        forest = spanning_forest(count, labels[chosen], points.squared_lengths(chosen))
        links = np.vstack([links, chosen[forest]])


def _links_out(points: Points, labels: np.ndarray, count: int) -> np.ndarray:
    """Pairs that include each point's nearest point in another component.

    Two labels differ in some bit, so one search across each bit's split finds them all.
    """
    links = []
    for bit in range((count - 1).bit_length()):
        side = (labels >> bit) & 1 == 1
        for here in (side, ~side):
            queries = np.flatnonzero(here)
            nearest = points.nearest_among(queries, np.flatnonzero(~here), 1)
            links.append(np.column_stack([queries, nearest]))
    return np.sort(np.vstack(links), axis=1)
