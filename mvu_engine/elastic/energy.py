"""The energy that Elastic MVU minimises, and how the elasticity sets its two constants.

With d an edge's or a pair's length in the embedding and ℓ an edge's length in the data, both in
units of the median ℓ, and m edges:

    E = log Σ_{i≠j} 1 / (c² + d_ij²)  +  (w / m) Σ_e log(1 + (d_e / ℓ_e − 1)² / c²)
"""

from collections.abc import Iterator

import numpy as np

from mvu_engine.elastic.descent import ROUND, minimize
from mvu_engine.elastic.forces import Springs
from mvu_engine.graph import Graph
from mvu_engine.graph.space import squared_norms

STAGES = (0.0, 0.2, 0.4, 0.6, 0.8, 1.0)
"""The elasticities that a fit passes through. Each stage starts from the one before."""
KEEPS_LENGTHS = 0.4
"""Up to this elasticity, the edges of a sheet stay close to their lengths in the data."""
TORN = 5.0
"""An edge is torn if it is stretched this many times as much as the median edge."""
_WEIGHTS = (16.0, 16.0, 16.0, 4.0, 2.0, 1.3)  # w at each stage
_WIDTHS = (0.1, 0.3, 1.0, 2.0, 3.0, 3.0)  # c
_ROUNDS = (6, 6, 6, 6, 10, 20)
_SHORTEST = 0.01  # nearly equal rows would otherwise be springs of enormous stiffness


def constants(elasticity: float) -> tuple[float, float]:
    """w and c. Between stages they are interpolated geometrically."""
    w, c = (np.exp(np.interp(elasticity, STAGES, np.log(v))) for v in (_WEIGHTS, _WIDTHS))
    return float(w), float(c)


class Energy:
    """E on a graph. Coordinates are (n, p), for its distinct points, and in the data's units."""

    def __init__(self, graph: Graph) -> None:
        edges, lengths = graph.edges, np.sqrt(graph.squared_lengths)
        self._edges = edges.astype(np.int32)
        self._unit = float(np.median(lengths) or lengths.max())
        self._inverse_lengths = 1 / np.maximum(lengths / self._unit, _SHORTEST)
        self._springs = Springs(len(graph.points), edges)

    def stretches(self, Y: np.ndarray) -> np.ndarray:
        """(m,) d / ℓ."""
        differences = Y.take(self._edges[:, 0], axis=0) - Y.take(self._edges[:, 1], axis=0)
        return np.sqrt(squared_norms(differences)) / self._unit * self._inverse_lengths

    def torn(self, Y: np.ndarray) -> np.ndarray:
        """(m,) True for the torn edges. An edge does not tear because the others shrank."""
        stretches = self.stretches(Y)
        return stretches > TORN * max(np.median(stretches), 1.0)

    def minimize(self, Y: np.ndarray, elasticity: float) -> Iterator[tuple[np.ndarray, float]]:
        """Every tenth iterate of one stage from Y, with its energy."""
        w, c = constants(elasticity)
        m = len(self._edges)
        self._springs.set(np.full(m, w / m), self._inverse_lengths / c, 1 / c)
        # Points that coincide, or lie exactly on a line, would never part without a little noise.
        start = Y / self._unit + 1e-4 * np.random.default_rng(0).standard_normal(Y.shape)
        steps = ROUND * round(np.interp(elasticity, STAGES, _ROUNDS))
        for found, value, _ in minimize(start, self._springs, c, steps):
            yield self._unit * found, value
