"""The energy that Elastic MVU minimises, and how the elasticity sets its constants.

With d an edge's or a pair's length in the embedding and ℓ an edge's length in the data, both in
units of the median ℓ, and shares p_e that add up to 1:

    E = log Σ_{i≠j} 1 / (c² + d_ij²)  +  w Σ_e p_e log(1 + (d_e / ℓ_e − 1)² / c²)

The stages that keep lengths use MVU's edges, with equal shares. The later ones use twice as many
neighbours, weigh them by rank, and add the terms of `Arrangement`.
"""

from collections.abc import Iterator
from functools import cached_property, partial

import numpy as np

from mvu_engine.elastic.arrangement import Arrangement
from mvu_engine.elastic.descent import ROUND, minimize
from mvu_engine.elastic.forces import Springs
from mvu_engine.elastic.neighbors import joint_weights, shared_neighbors
from mvu_engine.graph import Graph
from mvu_engine.graph.approximate import neighbor_table
from mvu_engine.graph.space import squared_norms

STAGES = (0.0, 0.2, 0.4, 0.6, 0.8, 1.0)
"""The elasticities that a fit passes through. Each stage starts from the one before."""
KEEPS_LENGTHS = 0.4
"""Up to this elasticity, the edges of a sheet stay close to their lengths in the data."""
TORN = 5.0
"""An edge is torn if it is stretched this many times as much as the median edge."""
_WEIGHTS = (16.0, 16.0, 16.0, 4.0, 1.1, 1.0)  # w at each stage
_WIDTHS = (0.1, 0.3, 1.0, 2.0, 3.0, 3.0)  # c
_PULLS = (0.0, 0.0, 0.0, 1.0, 0.8, 0.8)  # λ
_GRAVITIES = (0.0, 0.0, 0.0, 0.05, 0.05, 0.05)  # γ
_ROUNDS = (6, 6, 6, 6, 12, 14)
# Clusters cannot pass one another, so they would keep the order that MVU's few edges between them
# gave. The stage after this elasticity begins with rounds at these w and λ, which reorder them.
_KEEPS_ORDER = 0.6
_REORDERING = ((8.0, 30.0, 2), (3.0, 4.0, 3))
_RANK_POWER = 0.8
_MOST_ADDED = 20  # neighbours
_SHORTEST = 0.01  # nearly equal rows would otherwise be springs of enormous stiffness
_LENGTHS = (0.25, 3.0)  # in the later stages, or outliers and sparse parts would take all the room
_REACH = 2.0  # times √u, the radius within which the two stages that place clusters start


def constants(elasticity: float) -> tuple[float, float]:
    """w and c. Between stages they are interpolated geometrically."""
    w, c = (np.exp(np.interp(elasticity, STAGES, np.log(v))) for v in (_WEIGHTS, _WIDTHS))
    return float(w), float(c)


class Energy:
    """E on a graph. Coordinates are (u, p), for its distinct points, and in the data's units."""

    def __init__(self, graph: Graph) -> None:
        self._graph, lengths = graph, np.sqrt(graph.squared_lengths)
        self._unit = float(np.median(lengths) or lengths.max())
        self._lengths = np.maximum(lengths / self._unit, _SHORTEST)

    def stretches(self, Y: np.ndarray) -> np.ndarray:
        """(m,) d / ℓ of the graph's edges."""
        heads, tails = (Y.take(ends, axis=0) for ends in self._graph.edges.T)
        return np.sqrt(squared_norms(heads - tails)) / self._unit / self._lengths

    def torn(self, Y: np.ndarray) -> np.ndarray:
        """(m,) True for the torn edges. An edge does not tear because the others shrank."""
        stretches = self.stretches(Y)
        return stretches > TORN * max(np.median(stretches), 1.0)

    def minimize(self, Y: np.ndarray, elasticity: float) -> Iterator[tuple[np.ndarray, float]]:
        """Every tenth iterate of one stage from Y, with its energy."""
        (w, c), Y = constants(elasticity), Y / self._unit
        pull, gravity, rounds = (
            float(np.interp(elasticity, STAGES, values)) for values in (_PULLS, _GRAVITIES, _ROUNDS)
        )
        before = max(stage for stage in STAGES if stage < elasticity)
        phases = [*(_REORDERING if before == _KEEPS_ORDER else ()), (w, pull, round(rounds))]
        springs, shares, lengths = self._ranked if pull else self._equal
        if before in (KEEPS_LENGTHS, _KEEPS_ORDER):
            # Forces fade with distance, so what starts very far away would never come in.
            Y /= max(1.0, np.sqrt(squared_norms(Y).max() / len(Y)) / _REACH)
        # Points that coincide, or lie exactly on a line, would never part without a little noise.
        Y += 1e-4 * np.random.default_rng(0).standard_normal(Y.shape)
        for w, pull, rounds in phases:
            springs.set(w * shares, 1 / (c * lengths), 1 / c)
            further = partial(self._arrangement, pull=pull, gravity=gravity) if pull else None
            found = minimize(Y, springs, c, ROUND * int(rounds), further=further)
            for Y, value, _ in found:
                yield self._unit * Y, value

    @cached_property
    def _equal(self) -> tuple[Springs, np.ndarray, np.ndarray]:
        """The springs of the graph's edges, with their shares and lengths."""
        edges = self._graph.edges
        shares = np.full(len(edges), 1 / len(edges))
        return Springs(len(self._graph.points), edges), shares, self._lengths

    @cached_property
    def _ranked(self) -> tuple[Springs, np.ndarray, np.ndarray]:
        """Likewise for more neighbours. The nearer count for more, and so do those that share
        many neighbours with the point, since an edge between two clusters seldom does."""
        points, k = self._graph.points, self._graph.neighbors.shape[1]
        neighbors = neighbor_table(points.among, min(k + min(k, _MOST_ADDED), len(points) - 1))[0]
        ranks = np.arange(1, neighbors.shape[1] + 1)
        weights = np.sqrt(1 + shared_neighbors(neighbors)) / ranks**_RANK_POWER
        weights /= weights.sum(axis=1, keepdims=True)
        edges, shares = joint_weights(neighbors, weights)
        lengths = np.sqrt(points.squared_lengths(edges)) / self._unit
        return Springs(len(points), edges), shares / shares.sum(), lengths.clip(*_LENGTHS)

    @cached_property
    def _arrangement(self) -> Arrangement:
        return Arrangement(self._graph.points)
