"""Coordinates in which a kernel can be solved for without cancellation."""

import numpy as np
from scipy import sparse

from mvu_engine.graph.bridging import components
from mvu_engine.sdp.objective import incidence

_SPREAD = 1000.0  # the ratio of squared lengths that one level of the hierarchy spans


def hierarchical_basis(
    n_points: int, edges: np.ndarray, lengths: np.ndarray
) -> tuple[sparse.csr_array, sparse.csr_array]:
    """(n, n − 1) T with Y = T U, and its inverse, for a connected graph's squared edge lengths.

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
    parents, units = everyone.copy(), np.ones(n_points)
    chains = []
    for level in np.unique(levels):
        _, labels = components(n_points, edges[levels <= level])
        merged = np.unique(labels, return_index=True)[1][labels]
        moved = anchors != merged
        parents[anchors[moved]] = merged[moved]
        units[anchors[moved]] = np.sqrt(typical * _SPREAD**level)
        chains.append([everyone[moved], anchors[moved]])
        anchors = merged
    points, offsets = np.hstack(chains).astype(np.int32)
    basis = sparse.csr_array((units[offsets], (points, offsets - 1)), (n_points, n_points - 1))
    to_parent = incidence(n_points, np.column_stack([everyone, parents])[1:])
    return basis, sparse.diags_array(1 / units[1:]) @ to_parent
