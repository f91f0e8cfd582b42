"""Shortest paths between all pairs: in C where it is built, or by SciPy."""

from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from mvu_engine import compiled
from mvu_engine.threads import in_parallel

_SOURCE = Path(__file__).with_suffix(".c")
_LANES = 32  # as in paths.c


def all_path_lengths(lengths: sparse.csr_array) -> np.ndarray:
    """(n, n) for a connected graph, given as a symmetric matrix of its edges' positive lengths."""
    if (library := compiled.load(_SOURCE)) is None:
        return csgraph.dijkstra(lengths)
    n, batches = lengths.shape[0], _batches(lengths)
    starts, others = (np.asarray(it, np.int32) for it in (lengths.indptr, lengths.indices))
    paths = np.empty((n, n))

    def work(start: int, stop: int) -> None:
        room = np.empty((n, _LANES)), np.empty(n, np.uint8)
        for sources, order in batches[start:stop]:
            graph = n, starts, others, lengths.data, order
            library.shortest_paths(*graph, len(sources), sources, *room, paths)

    in_parallel(work, len(batches), 4)
    return paths


def _batches(lengths: sparse.csr_array) -> list[tuple[np.ndarray, np.ndarray]]:
    """Sources that lie together, so that their paths run alike; and all points, nearest first."""
    is_left, batches = np.ones(lengths.shape[0], bool), []
    seed = 0
    while is_left.any():
        order = csgraph.dijkstra(lengths, indices=seed).argsort()
        left = order[is_left[order]]
        is_left[left[:_LANES]] = False
        batches.append((left[:_LANES].astype(np.int32), order.astype(np.int32)))
        seed = left[min(_LANES, len(left) - 1)]
    return batches
