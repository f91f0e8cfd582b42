"""A neighbour graph cut into cells, and the map that places its points from the cells' places."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from mvu_engine.graph import Graph
from mvu_engine.graph.bridging import spanning_forest
from mvu_engine.graph.space import Space, blocks
from mvu_engine.validation import Matrix

_LEAST_NEIGHBORS = 6  # a cell of a sheet touches six others, on average
_WEAK = 0.1  # of a cell's strongest contact: a few stray edges between two layers of a sheet
_FAR = 10.0  # times the median distance to a seed
_WINDOW = 8  # adjacent cells that a cell's linear map is fitted to
_RIDGE = 0.01


@dataclass(frozen=True)
class Cells:
    """c connected parts of a graph on u points, and a connected graph on them.

    owners: (u,) each point's cell. weights: (c,) how many rows each holds.
    centres: the space of their centroids, or of their seeds where a mean would not do.
    edges: (m, 2) cells. squared_lengths: (m,) between their centres.
    placement: sparse (u, c), with rows that sum to 1. `placement @ Y` places the points.
    """

    owners: np.ndarray
    weights: np.ndarray
    centres: Space
    edges: np.ndarray
    squared_lengths: np.ndarray
    placement: sparse.csr_array


def cells_of(graph: Graph, count: int, random: np.random.RandomState) -> Cells:
    """About `count` cells. With as many as there are points, they and their graph are the same."""
    points = graph.points
    seeds, owners = _partition(graph, count, random)
    weights = np.bincount(owners, points.weights)
    # A mean of sparse rows fills in, and other metrics give a mean no meaning.
    if points.space.has_coordinates:
        shares = points.weights / weights[owners], (owners, np.arange(len(points)))
        centres, rows = Space(sparse.csr_array(shares) @ points.data), points.data
    else:
        centres, rows = points.space.subset(seeds), points.space.for_subset(points.data, seeds)
    edges, contacts = _contacts(owners[graph.edges], len(seeds))
    squared = centres.squared_pairs(centres.data, edges)
    order = np.lexsort((squared, -contacts))
    edges, contacts, squared = edges[order], contacts[order], squared[order]
    kept = _worth_keeping(edges, contacts, max(graph.neighbors.shape[1], _LEAST_NEIGHBORS))
    edges, squared = edges[kept], squared[kept]
    return Cells(owners, weights, centres, edges, squared, _placement(centres, rows, owners, edges))


def _partition(
    graph: Graph, count: int, random: np.random.RandomState
) -> tuple[np.ndarray, np.ndarray]:
    """The seeds, and for each point the number of the one that is nearest through the graph.

    Outliers and small clusters that drew no seed get some, or they would vanish into a cell.
    """
    size, lengths = len(graph.points), np.sqrt(graph.squared_lengths)
    adjacency = graph.adjacency(lengths / lengths.max())

    def nearest(seeds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        found = csgraph.dijkstra(adjacency, indices=seeds, min_only=True, return_predecessors=True)
        return found[0], found[2]

    seeds = np.sort(random.permutation(size)[:count])
    distances, sources = nearest(seeds)
    typical = np.median(distances[distances > 0]) if distances.any() else 0.0
    if (far := np.flatnonzero(distances > _FAR * typical)).size:
        seeds = np.union1d(seeds, random.permutation(far)[: 1 + count // 10])
        sources = nearest(seeds)[1]
    numbers = np.empty(size, np.intp)
    numbers[seeds] = np.arange(len(seeds))
    return seeds, numbers[sources]


def _contacts(pairs: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The distinct pairs of different cells among (m, 2) pairs, and how often each occurs."""
    crossing = np.sort(pairs[pairs[:, 0] != pairs[:, 1]], axis=1)
    codes, contacts = np.unique(crossing @ [count, 1], return_counts=True)
    return np.column_stack(np.divmod(codes, count)), contacts


def _worth_keeping(edges: np.ndarray, contacts: np.ndarray, most: int) -> np.ndarray:
    """Mask of each cell's `most` first edges that are not weak, and of enough more to connect all.

    The edges come strongest first. With all of them, cells in many dimensions would be rigid.
    """
    count, strongest = edges.max() + 1, np.zeros(edges.max() + 1)
    np.maximum.at(strongest, edges, contacts[:, None])
    kept = (_ranks(edges).min(axis=1) < most) & (contacts >= _WEAK * strongest[edges].min(axis=1))
    kept[spanning_forest(count, edges, np.arange(1.0, len(edges) + 1))] = True
    return kept


def _ranks(edges: np.ndarray) -> np.ndarray:
    """(m, 2) how many earlier edges each end of an edge has."""
    order = np.argsort(edges.ravel(), kind="stable")
    ends, ranks = edges.ravel()[order], np.empty_like(order)
    ranks[order] = np.arange(len(ends)) - np.searchsorted(ends, ends)
    return ranks.reshape(-1, 2)


def _placement(
    centres: Space, rows: Matrix, owners: np.ndarray, edges: np.ndarray
) -> sparse.csr_array:
    """Each point's offset from its centre, as a combination of the offsets to adjacent centres.

    That is a linear map for each cell, fitted with a ridge. It needs only inner products, which
    distances give in any metric: 2 ⟨x − c, a − c⟩ = |x − c|² + |a − c|² − |x − a|².
    """
    count, ranks = len(centres), _ranks(edges)
    windows = np.repeat(np.arange(count)[:, None], 1 + _WINDOW, axis=1)  # a cell, then others
    near = ranks < _WINDOW
    windows[edges[near], 1 + ranks[near]] = edges[:, ::-1][near]
    within = centres.squared_within(windows)
    spokes = np.where(windows[:, 1:] == windows[:, :1], 0.0, within[:, 0, 1:])
    # As unit vectors, so that one long link does not decide the ridge.
    units = np.divide(1, np.sqrt(spokes), out=np.zeros_like(spokes), where=spokes > 0)
    scales = units[:, :, None] * units[:, None, :]
    values, vectors = np.linalg.eigh(
        (spokes[:, :, None] + spokes[:, None, :] - within[:, 1:, 1:]) / 2 * scales
    )
    # Distances that are not Euclidean give negative eigenvalues, and products along null vectors.
    values, ridge = np.maximum(values, 0), _RIDGE * np.maximum((spokes > 0).sum(axis=1), 1)[:, None]
    gains = values / (values**2 + ridge**2)
    inverses = (vectors * gains[:, None, :]) @ vectors.transpose(0, 2, 1) * scales

    columns, weights = windows.astype(np.int32)[owners], np.empty((len(owners), 1 + _WINDOW))
    for part in blocks(len(owners), _WINDOW**2, 500_000):
        squared, cells = centres.squared_to(rows[part], columns[part]), owners[part]
        products = (squared[:, :1] + spokes[cells] - squared[:, 1:]) / 2
        weights[part, 1:] = np.einsum("pij,pj->pi", inverses[cells], products)
    weights[:, 0] = 1 - weights[:, 1:].sum(axis=1)
    starts = np.arange(0, weights.size + 1, 1 + _WINDOW, dtype=np.int32)
    return sparse.csr_array((weights.ravel(), columns.ravel(), starts), (len(owners), count))
