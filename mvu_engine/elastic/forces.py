"""The two sums of t-SNE and Elastic MVU, with their gradients: in C where it is built, or NumPy.

Both work in single precision, on (n, p) coordinates Y.
"""

from collections.abc import Iterator
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from scipy import sparse

from mvu_engine import compiled
from mvu_engine.released import moved_names
from mvu_engine.threads import in_parallel

# As in forces.c: points in a leaf, points that share one search of the tree, edges in a block.
LEAF, GROUP, LANES = 8, 32, 8
COMPILED_DIMENSIONS = 3
_SOURCE = Path(__file__).with_suffix(".c")
_CHUNK = 2_048  # sources that NumPy takes at a time
_GRAIN = 64 * GROUP  # points that are worth waking a thread for


def is_compiled(dimension: int) -> bool:
    """Whether the sums run in C."""
    return _library(dimension) is not None


def tree_order(Y: np.ndarray) -> np.ndarray:
    """(n,) the points as the leaves of a k-d tree hold them, filled from the left.

    Any order gives valid sums, since boxes are measured afresh. An outdated one is only slower.
    """
    Y = np.ascontiguousarray(Y, np.float32)
    if (library := _library(Y.shape[1])) is None:
        return _tree_order(Y)
    order = np.arange(len(Y), dtype=np.int32)
    library.sort_tree(*Y.shape, Y, _n_leaves(len(Y)) * LEAF, order)
    return order


def repulsion(
    Y: np.ndarray, order: np.ndarray, c: float, theta: float, power: float = 1.0
) -> tuple[float, np.ndarray]:
    """Σ 1 / (c² + d_ij²)^power over i ≠ j, and its gradient, by Barnes-Hut.

    A node repels as one point if its diagonal is at most θ √(c² + its distance²). θ = 0 is exact.
    """
    Y = np.ascontiguousarray(Y, np.float32)
    (n, dim), library = Y.shape, _library(Y.shape[1])
    steep = (dim, power) == (3, 1.5)
    if library is None or not (power == 1 or steep):
        sums, gradient = _repulsion(Y, order, c, theta, power)
    else:
        leaves, sums, gradient = _n_leaves(n), np.empty(n), np.empty(Y.shape)
        tree = np.zeros((2 * leaves, 12), np.float32), np.zeros((leaves * LEAF, 4), np.float32)
        library.measure_tree(n, dim, Y, order, leaves, *tree)

        def work(start: int, stop: int) -> None:
            room = np.empty(2 * leaves + 2, np.int32), np.empty((leaves * LEAF + 1, 4), np.float32)
            library.repulsion(
                start, stop, dim, order, leaves, *tree, c, theta, steep, *room, sums, gradient
            )

        in_parallel(work, n, _GRAIN)
    # Each sum holds the point's own term, whose rounding could exceed that of a few far points.
    own = n / c ** (2 * power)
    return max(float(sums.sum()) - own, 1e-7 * own), gradient


class Springs:
    """Σ weight log(1 + (rate d − rest)²) over (m, 2) distinct edges of length d, among n points.

    Each point lists its own edges, padded to whole blocks, so that threads share no output.
    """

    def __init__(self, n: int, edges: np.ndarray) -> None:
        self.edges = edges
        upper = sparse.csr_array((np.arange(1, len(edges) + 1, dtype=np.int32), edges.T), (n, n))
        both = upper + upper.T
        degrees = np.diff(both.indptr)
        blocks = np.maximum(-(-degrees // LANES), 1)
        self._starts = np.r_[0, blocks.cumsum(dtype=np.int64)]
        places = np.arange(both.nnz) + (LANES * self._starts - both.indptr)[:-1].repeat(degrees)
        self._others = np.arange(n, dtype=np.int32).repeat(LANES * blocks)
        self._edge_numbers = np.zeros_like(self._others)  # from 1, and 0 for the padding
        self._others[places], self._edge_numbers[places] = both.indices, both.data

    def set(self, weights: np.ndarray, rates: np.ndarray | float, rest: float) -> None:
        """Give the (m,) weights and rates. It must be called before the first sum."""
        self._weights, self._rates = weights, np.broadcast_to(rates, weights.shape)
        self._rest = rest
        self._listed = [
            np.r_[0, values].astype(np.float32).take(self._edge_numbers)
            for values in (self._weights, self._rates)
        ]

    def greatest_stiffness(self) -> np.ndarray:
        """(n,) each point's stiffness if all its edges were at rest."""
        return self._by_point(2 * self._weights * self._rates**2, 1)

    def __call__(self, Y: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        """The sum, its gradient, and (n,) each point's stiffness.

        That is the curvature of a parabola which touches the point's terms from above, so a step
        of gradient / stiffness takes it to its neighbours however far they are.
        """
        Y = np.ascontiguousarray(Y, np.float32)
        if (library := _library(Y.shape[1])) is None:
            return self._in_numpy(Y)
        found = sums, gradient, stiffness = np.empty(len(Y)), np.empty(Y.shape), np.empty(len(Y))
        given = Y.shape[1], Y, self._starts, self._others, *self._listed, self._rest, *found
        in_parallel(lambda start, stop: library.springs(start, stop, *given), len(Y), _GRAIN)
        return float(sums.sum()) / 2, gradient, stiffness

    def _in_numpy(self, Y: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
        d = Y.take(self.edges[:, 0], axis=0) - Y.take(self.edges[:, 1], axis=0)
        lengths = np.sqrt(np.einsum("ij,ij->i", d, d) + 1e-24)
        strains = lengths * self._rates - self._rest
        terms = 1 + strains**2
        pulls = d.T * (2 * self._weights * strains * self._rates / (terms * lengths))
        gradient = np.column_stack([self._by_point(pull, -1) for pull in pulls])
        stiffness = self._by_point(2 * self._weights * self._rates**2 / terms, 1)
        return float((self._weights * np.log(terms)).sum()), gradient, stiffness

    def _by_point(self, values: np.ndarray, sign: int) -> np.ndarray:
        heads, tails = (np.bincount(ends, values, len(self._starts) - 1) for ends in self.edges.T)
        return heads + sign * tails


def _library(dimension: int) -> SimpleNamespace | None:
    return compiled.load(_SOURCE) if dimension <= COMPILED_DIMENSIONS else None


def _n_leaves(n: int) -> int:
    return 1 << ((max(n, GROUP) - 1) // LEAF).bit_length()


def _tree_order(Y: np.ndarray) -> np.ndarray:
    n = len(Y)
    order = np.arange(_n_leaves(n) * LEAF, dtype=np.int32)
    padded = np.full((Y.shape[1], len(order)), np.nan, dtype=np.float32)  # NaN sorts last
    padded[:, :n] = Y.T
    width = len(order)
    while width > LEAF:
        nodes = order.reshape(-1, width)[: -(-n // width)]
        values = padded.take(nodes, axis=1)
        longest = (np.fmax.reduce(values, axis=2) - np.fmin.reduce(values, axis=2)).argmax(axis=0)
        keys = np.nan_to_num(values[longest, np.arange(len(nodes))], nan=np.inf)
        nodes[:] = np.take_along_axis(nodes, np.argsort(keys, axis=1), axis=1)
        width //= 2
    return order[:n]


def _repulsion(
    Y: np.ndarray, order: np.ndarray, c: float, theta: float, power: float
) -> tuple[np.ndarray, np.ndarray]:
    n, dim = Y.shape
    points = Y[order]
    groups = np.pad(points, ((0, -n % GROUP), (0, 0)), mode="edge").reshape(-1, GROUP, dim)
    targets = np.ascontiguousarray(groups.transpose(2, 1, 0))
    sums = np.zeros((1 + dim, GROUP, len(groups)))
    for group, counts, centres in _sources(points, c, theta):
        for start in range(0, len(group), _CHUNK):
            part = slice(start, start + _CHUNK)
            d = targets.take(group[part], axis=2) - centres[part].T[:, None, :]
            q = 1 / (c * c + np.einsum("aij,aij->ij", d, d))
            terms = counts[part] * q**power
            d *= terms * q
            firsts = np.flatnonzero(np.diff(group[part], prepend=-1))
            sums[0][:, group[part][firsts]] += np.add.reduceat(terms, firsts, axis=1)
            sums[1:, :, group[part][firsts]] += np.add.reduceat(d, firsts, axis=2)
    by_point = sums.T.reshape(-1, 1 + dim)[:n]
    gradient = np.empty(Y.shape)
    gradient[order] = -4 * power * by_point[:, 1:]
    return by_point[:, 0], gradient


def _sources(points: np.ndarray, c: float, theta: float) -> Iterator[tuple[np.ndarray, ...]]:
    """For each level of the tree: groups, ascending, and the counts and centres that repel them."""
    n, width = len(points), LEAF * _n_leaves(len(points))
    _, _, low, high = _nodes(points, GROUP)
    group, node = np.arange(len(low)), np.zeros(len(low), dtype=np.intp)
    while width >= LEAF:
        counts, centres, lows, highs = _nodes(points, width)
        centres = centres.take(node, axis=0)
        gaps = centres - centres.clip(low.take(group, axis=0), high.take(group, axis=0))
        sizes = ((highs - lows) ** 2).sum(axis=1)
        far = sizes[node] <= theta**2 * (c * c + np.einsum("ij,ij->i", gaps, gaps))
        yield group[far], counts[node[far]], centres[far]
        children = 2 if width > LEAF else LEAF
        width //= children
        group = group[~far].repeat(children)
        node = (children * node[~far, None] + np.arange(children)).ravel()
        group, node = group[node * width < n], node[node * width < n]
    yield group, np.ones(len(group), dtype=np.float32), points.take(node, axis=0)


def _nodes(points: np.ndarray, width: int) -> tuple[np.ndarray, ...]:
    """The count, centre, and low and high corners of each run of `width` points."""
    starts = np.arange(0, len(points), width)
    counts = np.minimum(len(points) - starts, width).astype(np.float32)
    centres = (np.add.reduceat(points, starts, dtype=float) / counts[:, None]).astype(np.float32)
    return counts, centres, np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)


__getattr__ = moved_names(__name__, springs="retired", THETA="retired")
