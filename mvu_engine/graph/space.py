"""Distances under any metric, between dense rows, sparse rows or rows of given distances."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse

from mvu_engine.graph.metrics import checked_distances, metric_rows
from mvu_engine.validation import Matrix, as_matrix, dense

BLOCK_ENTRIES = 4_000_000  # array entries held at a time
_FEW_POINTS = 200  # up to here, a loop over sparse rows costs more than it saves
_FULL_SHARE, _FULL_ENTRIES = 0.1, 50_000_000  # which sparse columns are held dense too, at most
_CACHE_ENTRIES = 50_000  # differences of this many entries stay in the processor's cache


@dataclass(frozen=True, eq=False)
class Space:
    """u points and the metric that measures them. No (u, u) array is made.

    data: (u, d) from `metric_rows`; the (u, u) distances if the metric is "precomputed".

    The methods measure from `rows`, which are rows of `data` or come from `new_rows`.
    """

    data: Matrix
    metric: str = "euclidean"

    @classmethod
    def of(cls, X: Matrix, metric: str = "euclidean") -> "Space":
        """The space of finite (n, d) rows, or of (n, n) distances."""
        data = metric_rows(X, metric)
        return cls(checked_distances(data) if metric == "precomputed" else data, metric)

    def __len__(self) -> int:
        return self.data.shape[0]

    @property
    def is_euclidean(self) -> bool:
        """Whether the distances are those between some coordinates, whatever the data."""
        return self.metric in ("euclidean", "cosine", "correlation")

    @property
    def has_coordinates(self) -> bool:
        """Whether `data` is a dense array whose Euclidean distances are the metric's."""
        return self.is_euclidean and not sparse.issparse(self.data)

    @cached_property
    def origin(self) -> np.ndarray:
        """(d,) a place amid the coordinates. Far from it, |a|² + |b|² − 2aᵀb loses digits."""
        return np.median(self.data[:: 1 + len(self) // 100], axis=0)

    def new_rows(self, X: Matrix) -> Matrix:
        """Finite (q, d) rows, or their (q, u) distances, in the form that `data` has."""
        rows = metric_rows(X, self.metric)
        if sparse.issparse(self.data):
            return as_matrix(sparse.csr_array(rows))
        if sparse.issparse(rows) and self.metric == "correlation":
            return metric_rows(dense(rows), self.metric)
        return dense(rows)

    def subset(self, indices: np.ndarray) -> "Space":
        """The space of these points alone."""
        return Space(self.for_subset(self.data[indices], indices), self.metric)

    def for_subset(self, rows: Matrix, indices: np.ndarray) -> Matrix:
        """`rows` as `subset(indices)` takes them."""
        return rows[:, indices] if self.metric == "precomputed" else rows

    def squared_pairs(self, rows: Matrix, pairs: np.ndarray) -> np.ndarray:
        """(p,) squared distances from rows[i] to point j, for (p, 2) pairs, to full precision."""
        if self.metric == "precomputed":
            return rows[pairs[:, 0], pairs[:, 1]] ** 2
        entries = BLOCK_ENTRIES // 4 if sparse.issparse(rows) else _CACHE_ENTRIES
        squared = np.empty(len(pairs))
        for part in blocks(len(pairs), self.data.size / len(self), entries):
            heads, tails = pairs[part].T
            squared[part] = self._squared_between(rows[heads], self.data[tails])
        return squared

    def squared_to(self, rows: Matrix, windows: np.ndarray | None = None) -> np.ndarray:
        """Squared distances (q, u) to every point, or (q, m) to each row's own window of points."""
        if windows is not None:
            heads = np.repeat(np.arange(len(windows)), windows.shape[1])
            pairs = np.column_stack([heads, windows.ravel()])
            return self.squared_pairs(rows, pairs).reshape(windows.shape)
        if self.metric == "precomputed":
            return rows**2
        if self.metric in ("manhattan", "braycurtis"):
            from sklearn.metrics.pairwise import manhattan_distances  # slow to load

            by_columns = sparse.issparse(rows) and len(self) > _FEW_POINTS
            apart = self._manhattan(rows) if by_columns else manhattan_distances(rows, self.data)
            if self.metric == "braycurtis":
                apart = _bray_curtis(apart, np.add.outer(rows.sum(axis=1), self._totals))
            return apart**2
        if self.has_coordinates:
            rows = rows - self.origin
        norms = self._norms
        squared = self._products(-2 * rows)
        own = squared_norms(rows)[:, None]
        squared += own
        squared += norms
        if self.metric == "jaccard":
            return _jaccard(squared, own + norms) ** 2
        if self._keeps_means:
            squared -= (rows.sum(axis=1)[:, None] - self.data.sum(axis=1)) ** 2 / rows.shape[1]
        return np.maximum(squared, 0.0, out=squared)

    def squared_within(self, windows: np.ndarray) -> np.ndarray:
        """(b, m, m) squared distances inside each of b windows of m points."""
        if self.metric == "precomputed":
            return self.data[windows[:, :, None], windows[:, None, :]] ** 2
        if self.has_coordinates:
            offsets = self.data[windows]
            offsets -= offsets[:, :1].copy()
            products = offsets @ offsets.transpose(0, 2, 1)
            norms = np.einsum("bii->bi", products)
            return np.maximum(norms[:, :, None] + norms[:, None, :] - 2 * products, 0.0)
        if windows.shape[1] > 20:
            return np.stack([own.squared_to(own.data) for own in map(self.subset, windows)])
        codes = windows[:, :, None].astype(np.intp) * len(self) + windows[:, None, :]
        codes, slots = np.unique(np.minimum(codes, codes.transpose(0, 2, 1)), return_inverse=True)
        return self.squared_pairs(self.data, np.column_stack(np.divmod(codes, len(self))))[slots]

    def tabulated(self) -> "Space":
        """The same distances between the points, from a table if that is smaller than the data."""
        if not self.has_coordinates or self.data.shape[1] <= len(self):
            return self
        offsets = self.data - self.data.mean(axis=0)
        products = offsets @ offsets.T
        sums = np.add.outer(products.diagonal(), products.diagonal())
        squared = np.triu(sums - 2 * products, 1)
        cancelled = np.triu(squared < 1e-4 * sums, 1)
        squared[cancelled] = self.squared_pairs(self.data, np.argwhere(cancelled))
        return Space(np.sqrt(squared + squared.T), "precomputed")

    def __getstate__(self) -> dict[str, object]:
        return {"data": self.data, "metric": self.metric}  # the cached copies are made again

    @property
    def _keeps_means(self) -> bool:
        return self.metric == "correlation" and sparse.issparse(self.data)

    @cached_property
    def _columns(self) -> Matrix:
        """The points as (d, u) columns."""
        data = self.data - self.origin if self.has_coordinates else self.data
        return sparse.csr_array(data.T) if sparse.issparse(data) else data.T

    @cached_property
    def _norms(self) -> np.ndarray:
        return squared_norms(self.data if sparse.issparse(self.data) else self._columns.T)

    @cached_property
    def _fullest(self) -> tuple[np.ndarray, np.ndarray]:
        """Of sparse points, the f features that are quicker to multiply dense, and those (f, u)."""
        counts = np.diff(sparse.csr_array(self._columns).indptr)
        full = np.flatnonzero(counts > max(_FULL_SHARE * len(self), _FEW_POINTS))
        full = np.sort(full[np.argsort(-counts[full])[: _FULL_ENTRIES // len(self)]])
        return full, dense(self._columns[full])

    def _products(self, rows: Matrix) -> np.ndarray:
        """(q, u) inner products. Among genes or words, a few full columns are most of the work."""
        if not sparse.issparse(rows) or not len(full := self._fullest[0]):
            return dense(rows @ self._columns)
        others = sparse.csr_array(rows, copy=True)
        others.data[np.isin(others.indices, full)] = 0
        others.eliminate_zeros()
        return dense(rows[:, full]) @ self._fullest[1] + dense(others @ self._columns)

    @cached_property
    def _totals(self) -> np.ndarray:
        return self.data.sum(axis=1)

    def _manhattan(self, rows: sparse.csr_array) -> np.ndarray:
        """|a|₁ + |b|₁, less what cancels. Only the columns that two sparse rows share are read."""
        distances = np.add.outer(abs(rows).sum(axis=1), abs(self.data).sum(axis=1))
        for row, (start, stop) in zip(distances, pairwise(rows.indptr), strict=True):
            shared: sparse.csr_array = self._columns[rows.indices[start:stop]]
            a, b = np.repeat(rows.data[start:stop], np.diff(shared.indptr)), shared.data
            row -= np.bincount(shared.indices, abs(a) + abs(b) - abs(a - b), len(self))
        return distances

    def _squared_between(self, heads: Matrix, tails: Matrix) -> np.ndarray:
        differences = heads - tails
        if self.metric == "manhattan":
            return abs(differences).sum(axis=1) ** 2
        if self.metric == "braycurtis":
            totals = heads.sum(axis=1) + tails.sum(axis=1)
            return _bray_curtis(abs(differences).sum(axis=1), totals) ** 2
        squared = squared_norms(differences)
        if self.metric == "jaccard":
            return _jaccard(squared, heads.sum(axis=1) + tails.sum(axis=1)) ** 2
        if self._keeps_means:
            return np.maximum(squared - differences.sum(axis=1) ** 2 / heads.shape[1], 0.0)
        return squared


def blocks(count: int, width: float, entries: int = BLOCK_ENTRIES) -> list[slice]:
    """Slices of `count` rows, each short enough to hold `width` numbers for every row."""
    step = max(1, int(entries / max(width, 1)))
    return [slice(start, min(start + step, count)) for start in range(0, count, step)]


def squared_norms(rows: Matrix) -> np.ndarray:
    """(n,) the squared length of each dense or sparse row."""
    return (rows * rows).sum(axis=1) if sparse.issparse(rows) else np.einsum("ij,ij->i", rows, rows)


def _jaccard(differing: np.ndarray, total: np.ndarray) -> np.ndarray:
    """|A △ B| / |A ∪ B| from |A △ B| and |A| + |B|. Two empty sets are at distance 0."""
    return 2 * differing / np.maximum(total + differing, 1.0)


def _bray_curtis(apart: np.ndarray, total: np.ndarray) -> np.ndarray:
    """Σ|a − b| / Σ(a + b). Two empty rows are at distance 0."""
    return apart / np.where(total > 0, total, 1.0)
