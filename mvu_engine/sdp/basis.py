"""Coordinates in which a kernel can be solved for without cancellation."""

import numpy as np
from scipy import sparse

from mvu_engine.graph.bridging import components

_SPREAD = 1000.0  # the ratio of squared lengths that one level of the hierarchy spans


def hierarchical_basis(n_points: int, edges: np.ndarray, lengths: np.ndarray) -> sparse.csr_array:
    """(n, n − 1) basis T with Y = T U, for a connected graph with these squared edge lengths.

    Point 0 sits at the origin, which removes the freedom to shift without the constraint ΣK = 0
    that would leave the problem no interior. Where edges are of like length, the rows of U are
    simply the other points. Across a long bridge those would be huge numbers with tiny
    differences, so points joined by much shorter edges are held as offsets from one of them.
    Unlike a basis of spanning-tree edges, this leaves nearly every constraint two entries.
    """
    typical = np.median(lengths)
    levels = np.round(np.log(lengths / typical) / np.log(_SPREAD))
    everyone = np.arange(n_points)
    anchors = everyone
    rows, columns, values = [], [], []
    for level in np.unique(levels):
        _, labels = components(n_points, edges[levels <= level])
        merged = np.unique(labels, return_index=True)[1][labels]
        moved = anchors != merged
        rows.append(everyone[moved])
        columns.append(anchors[moved] - 1)
        values.append(np.full(moved.sum(), np.sqrt(typical * _SPREAD**level)))
        anchors = merged
    places = np.concatenate(rows).astype(np.int32), np.concatenate(columns).astype(np.int32)
    return sparse.csr_array((np.concatenate(values), places), shape=(n_points, n_points - 1))
