"""Groups proposed by a picture, and kept only where the data has a gap between them.

Clustering a picture finds groups in pure noise, since the methods tear it into islands.
"""

from dataclasses import dataclass

import numpy as np
import sklearn  # loads its submodules on first use
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from mvu_engine.errors import InputError
from mvu_engine.explain.groups.boundary import LEAST_DEPTH, MAX_ROWS, Sample
from mvu_engine.explain.structure import check_structure
from mvu_engine.quality.rows import paired
from mvu_engine.tables import Data, as_dataset
from mvu_engine.validation import check_count

MIN_SIZE, MAX_PARTS = 8, 50
_MOST_GROUPS = 60
_DEPTH_AMONG_GROUPS, _DEPTH_IN_NOISE = 1.5, 4.0
_RECUTS, _TOUCHING = 4, 0.3  # edges between them, for each row of the smaller
_FAR = 4.0  # times as far from its neighbours as nine in ten of its group
_LARGEST = 0.6  # Beside one far group, HDBSCAN would take all the others as one.


@dataclass(frozen=True, eq=False)
class Groups:
    """`codes` (n,) numbers the groups from 0, largest first; −1 is a row far from them all.

    The picture proposed `n_proposed`, which were checked on `n_checked` rows. `least_depth` is
    that of the faintest gap.
    """

    codes: np.ndarray
    n_proposed: int
    n_checked: int
    least_depth: float = np.inf

    @property
    def least_size(self) -> int:
        """About the fewest rows that could have been found as a group."""
        return max(MIN_SIZE, len(self.codes) // _MOST_GROUPS)

    @property
    def is_sampled(self) -> bool:
        return self.n_checked == MAX_ROWS < len(self.codes)

    @property
    def n_groups(self) -> int:
        return int(self.codes.max()) + 1


def find_groups(data: Data, Y: ArrayLike) -> Groups:
    """The groups of the picture Y (n, p) that have gaps between them in the data."""
    data = as_dataset(data)
    Y = paired(Y, data.ids)[0]
    # Equal rows have equal coordinates. Unless most rows repeat, the copies add no evidence.
    _, first, inverse = np.unique(Y, axis=0, return_index=True, return_inverse=True)
    pool = np.sort(first) if 3 * len(first) > len(Y) else np.arange(len(Y))
    rows = np.random.default_rng(0).permutation(pool)[:MAX_ROWS]
    sample, proposed = Sample(data, rows), _propose(Y[rows])
    one_piece = Groups(np.zeros(len(Y), dtype=int), int(proposed.max()) + 1, len(rows))
    codes, weakest = _merged(sample, proposed, LEAST_DEPTH)
    if weakest < _DEPTH_IN_NOISE and check_structure(data).found is False:
        codes, weakest = _merged(sample, codes, _DEPTH_IN_NOISE)
    elif len(np.unique(codes)) > 3:  # Data with several clear gaps is likely to have more.
        codes, weakest = _merged(sample, proposed, _DEPTH_AMONG_GROUPS)
    if not np.ptp(codes):
        return one_piece
    codes = _settled(sample, _recut(sample, codes))
    placed = codes >= 0
    every = codes[placed][KDTree(Y[rows][placed]).query(Y)[1]]
    every[rows] = codes
    return Groups(_by_size(every[first][inverse]), one_piece.n_proposed, len(rows), weakest)


def divide(Y: ArrayLike, n_parts: int) -> np.ndarray:
    """(n,) the picture cut into compact parts by k-means, numbered along its longest axis."""
    Y = paired(Y, Y)[0]
    most = min(MAX_PARTS, len(np.unique(Y, axis=0)))
    if check_count("parts", n_parts, 2) > most:
        raise InputError(f"These rows can be divided into at most {most} parts, not {n_parts}.")
    model = sklearn.cluster.KMeans(n_parts, n_init=3, random_state=0).fit(Y)
    centers = model.cluster_centers_ - model.cluster_centers_.mean(axis=0)
    along = centers @ np.linalg.svd(centers)[2][0]
    return np.argsort(np.argsort(along))[model.labels_]


def _propose(Y: np.ndarray) -> np.ndarray:
    """HDBSCAN's clusters. The rows between them go to the nearest, since they would fill a gap."""
    size = max(MIN_SIZE, len(Y) // _MOST_GROUPS)
    if len(Y) < 2 * size:
        return np.zeros(len(Y), dtype=int)
    codes = sklearn.cluster.HDBSCAN(
        size, min_samples=5, max_cluster_size=int(_LARGEST * len(Y)), copy=True
    ).fit_predict(Y)
    if not (kept := codes >= 0).any():
        return np.zeros(len(Y), dtype=int)
    return np.where(kept, codes, codes[kept][KDTree(Y[kept]).query(Y)[1]])


def _merged(sample: Sample, codes: np.ndarray, least: float) -> tuple[np.ndarray, float]:
    """Merge the adjacent groups with the least gap until all have one, and give its depth."""
    codes, depths = codes.copy(), dict[tuple[int, int], float]()
    while np.ptp(codes):
        ends = np.sort(codes[sample.edges[0]], axis=1)
        for a, b in np.unique(ends[ends[:, 0] < ends[:, 1]], axis=0).tolist():
            if (a, b) not in depths:
                depths[a, b] = sample.boundary(codes == a, codes == b).depth
        if (weakest := min(depths.values(), default=np.inf)) >= least:
            return codes, weakest
        kept, gone = min(depths, key=depths.__getitem__)
        codes[codes == gone] = kept
        depths = {pair: depth for pair, depth in depths.items() if not {kept, gone} & {*pair}}
    return codes, np.inf


def _recut(sample: Sample, codes: np.ndarray) -> np.ndarray:
    """Move each border between two groups that touch to the middle of their discriminant."""
    codes = codes.copy()
    for _ in range(_RECUTS):
        before, ends = codes.copy(), np.sort(codes[sample.edges[0]], axis=1)
        pairs, counts = np.unique(ends[ends[:, 0] < ends[:, 1]], axis=0, return_counts=True)
        for (a, b), count in zip(pairs, counts, strict=True):
            rows = np.concatenate([np.flatnonzero(codes == a), np.flatnonzero(codes == b)])
            if count < _TOUCHING * min((codes == a).sum(), (codes == b).sum()):
                continue
            positions = sample.boundary(codes == a, codes == b).positions
            if MIN_SIZE <= (positions < 0.5).sum() <= len(rows) - MIN_SIZE:
                codes[rows] = np.where(positions < 0.5, a, b)
        if (codes == before).all():
            break
    return codes


def _settled(sample: Sample, codes: np.ndarray) -> np.ndarray:
    """Rows that the picture misplaced join most of their neighbours, and far rows no group."""
    neighbors, lengths = sample.graph
    votes = (codes[neighbors[:, :5], None] == np.arange(codes.max() + 1)).sum(axis=1)
    codes = np.where(votes.max(axis=1) >= 4, votes.argmax(axis=1), codes)
    reach = lengths[:, min(2, lengths.shape[1] - 1)]
    for at in np.unique(codes):
        own = sample.components[codes == at]
        width = 2 * np.median(np.linalg.norm(own - np.median(own, axis=0), axis=1))
        limit = max(_FAR * np.quantile(reach[codes == at], 0.9), width)
        codes[(codes == at) & (reach > limit) & (limit > 0)] = -1
    return codes


def _by_size(codes: np.ndarray) -> np.ndarray:
    present, sizes = np.unique(codes[codes >= 0], return_counts=True)
    numbers = np.full(codes.max() + 2, -1)
    numbers[present[np.argsort(-sizes, kind="stable")]] = np.arange(len(present))
    return numbers[codes]
