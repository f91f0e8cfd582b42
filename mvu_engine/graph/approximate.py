"""Approximate nearest neighbours for many points in many dimensions, by Faiss."""

import sys
from importlib import import_module
from typing import Any

import numpy as np

from mvu_engine.graph.search import Search, exact_search, has_tree, nearest
from mvu_engine.graph.shared import searched
from mvu_engine.graph.space import Space

APPROXIMATE_POINTS = 10_000  # below this, building and checking an index saves little
_WIDE = 500  # with this many columns the index pays from 4,000 points
LEAST_RECALL = 0.99
CHECKED_POINTS = 400
USUAL_WIDTH = 20
"""Neighbours enough for the defaults of every method but t-SNE."""


def is_approximated(space: Space) -> bool:
    """Whether comparing all pairs is slow here, and an index can do better."""
    if not space.has_coordinates or has_tree(space):
        return False
    is_wide = space.data.shape[1] >= _WIDE
    return len(space) >= APPROXIMATE_POINTS * (0.4 if is_wide else 1) and _has_faiss()


def _has_faiss() -> bool:
    """Faiss has no wheel for some systems. There, every search is exact."""
    try:
        import_module("faiss")  # takes a tenth of a second, which small data need not pay
    except ImportError:
        return False
    return True


def neighbor_table(space: Space, k: int) -> tuple[np.ndarray, list[str]]:
    """(u, k) each point's nearest other points, nearest first, and a note if it is approximate.

    The answer is the same whether or not the search is `shared`.
    """
    is_exact = not is_approximated(space)
    neighbors, notes = searched(
        space, k, min(max(k, USUAL_WIDTH), len(space) - 1), is_exact, _search
    )
    return neighbors[:, :k].astype(np.intp), list(notes)


def _search(space: Space, k: int) -> tuple[np.ndarray, list[str]]:
    search, notes = exact_search(space), []
    if is_approximated(space) and (tuned := _tuned_search(space, k, search)):
        search, recall = tuned
        notes.append(
            f"Neighbours were searched approximately. For {CHECKED_POINTS} rows drawn at random, "
            f"the search found {np.floor(1000 * recall) / 1000:.1%} of the true neighbours."
        )
    return nearest(space, space.data, k, np.arange(len(space)), search)[0], notes


def _tuned_search(space: Space, k: int, exact: Search) -> tuple[Search, float] | None:
    """The quickest search whose recall on a sample is enough, with that recall.

    The points are split into 1.5 √u cells by k-means, and each is compared with those in the cells
    nearest to it. Data without structure needs so many cells that comparing all pairs in single
    precision is quicker. Where single precision fails too, the result is None.
    """
    import faiss

    if sys.platform == "darwin":  # there its OpenMP threads clash with scikit-learn's
        faiss.omp_set_num_threads(1)
    unit = np.abs(space.data - space.origin).max()

    def single(rows: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray((rows - space.origin) / unit, dtype=np.float32)

    def search_in(index: Any) -> Search:
        def search(rows: np.ndarray, width: int) -> np.ndarray:
            found = index.search(single(rows), width)[1]
            if (short := found[:, -1] < 0).any():  # the cells held too few points
                found[short] = exact(rows[short], width)
            return found

        return search

    sample = np.random.default_rng(0).choice(len(space), CHECKED_POINTS, replace=False)
    limits = nearest(space, space.data[sample], k, sample, exact)[1][:, -1:] * (1 + 1e-7)

    def recall(index: Any) -> float:
        squared = nearest(space, space.data[sample], k, sample, search_in(index))[1]
        return float((squared <= limits).mean())

    data, n_cells = single(space.data), int(1.5 * len(space) ** 0.5)
    index: Any = faiss.index_factory(data.shape[1], f"IVF{n_cells},Flat")
    index.cp.niter, index.cp.min_points_per_centroid = 5, 1
    index.train(data)
    index.add(data)
    while index.nprobe < n_cells / 6:
        index.nprobe = max(4, round(1.3 * index.nprobe))
        if (found := recall(index)) >= LEAST_RECALL:
            return search_in(index), found
    index = faiss.IndexFlatL2(data.shape[1])
    index.add(data)
    return (search_in(index), found) if (found := recall(index)) >= LEAST_RECALL else None
