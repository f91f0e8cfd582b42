"""Whether the data has a gap between two selections."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from mvu_engine.errors import InputError
from mvu_engine.explain.groups.boundary import CLEAR_DEPTH, LEAST_DEPTH, MAX_ROWS, Sample
from mvu_engine.explain.groups.editing import mask_of
from mvu_engine.explain.groups.finding import MIN_SIZE
from mvu_engine.tables import Data, as_dataset


@dataclass(frozen=True, eq=False)
class Gap:
    """The rows from one selection to the other.

    Attributes
    ----------
    found : whether the data thins out between them.
    text : the same in words, with the evidence.
    axis : what the histogram runs along.
    edges : (b + 1,) the edges of its bins.
    counts : (3, b) rows of the first selection, of the second, and of neither, in each bin.
    """

    found: bool
    text: str
    axis: str
    edges: np.ndarray
    counts: np.ndarray


def check_gap(data: Data, first: ArrayLike, second: ArrayLike) -> Gap:
    """Both selections are positions or masks. A row in both counts among the second.

    The unselected rows around them count too, or any two ends of a continuum would have a gap.
    """
    data = as_dataset(data)
    kinds = np.full(data.n_rows, 2)
    kinds[mask_of(first, data.n_rows)], kinds[mask_of(second, data.n_rows)] = 0, 1
    if np.bincount(kinds, minlength=2)[:2].min() < MIN_SIZE:
        raise InputError(f"To look for a gap, select at least {MIN_SIZE} rows on each side.")
    shuffled = np.random.default_rng(0).permutation(data.n_rows)
    # An even sample keeps densities comparable. Only tiny selections are added to it.
    needed = [shuffled[kinds[shuffled] == kind][:MIN_SIZE] for kind in (0, 1)]
    rows = np.concatenate([shuffled[:MAX_ROWS], np.setdiff1d(needed, shuffled[:MAX_ROWS])])
    sample, kinds = Sample(data, rows), kinds[rows]
    to_first, to_second = (_path_lengths(sample, kinds == kind) for kind in (0, 1))
    span = min(np.median(to_first[kinds == 1]), np.median(to_second[kinds == 0]))
    near = np.minimum(to_first, to_second) <= max(span / 2, 2 * np.median(sample.graph[1][:, -1]))
    is_second = np.where(kinds < 2, kinds == 1, to_second < to_first)
    sides = near & ~is_second, near & is_second
    boundary = sample.boundary(*sides)
    order = np.concatenate([np.flatnonzero(side) for side in sides])
    positions, axis = boundary.positions, "Along the line that parts them best"
    found = boundary.depth >= LEAST_DEPTH
    counted = (
        f"the emptiest stretch between them holds {boundary.valley:,} of the rows, against "
        f"{boundary.peak:,} in an equal stretch at the sparser side"
    )
    if boundary.kind != "line":
        positions, axis = (to_first - to_second)[order], "Along paths from neighbour to neighbour"
        text = "No gap: the data runs on from one to the other, about as densely as within them."
        if found:
            text = "The data has a gap between them: almost no row has neighbours on both sides."
    elif found:
        verdict = "has" if boundary.depth >= CLEAR_DEPTH else "seems to have"
        text = f"The data {verdict} a gap between them: {counted}."
    else:
        text = f"No clear gap in the data: {counted}. Space between them in a picture may be the "
        text += "method's own."
    if len(rows) < data.n_rows:
        text += f" This was counted in a sample of {len(rows):,} rows."
    n_bins = int(np.clip(np.sqrt(1.5 * len(order)), 10, 40))
    edges = np.histogram_bin_edges(positions, n_bins, tuple(np.quantile(positions, [0.002, 0.998])))
    clipped = positions.clip(edges[0], edges[-1])
    counts = [np.histogram(clipped[kinds[order] == kind], edges)[0] for kind in range(3)]
    return Gap(found, text, axis, edges, np.array(counts))


def _path_lengths(sample: Sample, sources: np.ndarray) -> np.ndarray:
    (edges, lengths), n = sample.edges, len(sources)
    # SciPy would take a length of 0 for no edge.
    graph = sparse.csr_array(
        (lengths + 1e-12 * (lengths.max() or 1), edges.T.astype(np.int32)), (n, n)
    )
    return dijkstra(graph, directed=False, indices=np.flatnonzero(sources), min_only=True)
