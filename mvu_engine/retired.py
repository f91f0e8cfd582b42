"""Helpers of earlier releases that the engine no longer uses. Their old modules lead here."""

from dataclasses import dataclass

import numpy as np

from mvu_engine.eigen.scaling import coordinates
from mvu_engine.elastic.forces import Springs
from mvu_engine.graph import Points

THETA, TREE_DIMENSIONS, MAX_POINTS_EXACT = 0.8, 3, 2_000


@dataclass(frozen=True)
class State:
    """An iterate of the low-rank solver. `cycle` is 0 while unfolding."""

    U: np.ndarray
    y: np.ndarray
    cycle: int
    ends_cycle: bool


def springs(
    Y: np.ndarray, edges: np.ndarray, inverse_lengths: np.ndarray, c: float
) -> tuple[float, np.ndarray]:
    """Σ log(1 + (d_e / ℓ_e − 1)² / c²) over the (m, 2) distinct edges, and its gradient."""
    summed = Springs(len(Y), np.asarray(edges))
    summed.set(np.ones(len(edges)), inverse_lengths / c, 1 / c)
    return summed._in_numpy(np.asarray(Y, float))[:2]


def standardized_coordinates(points: Points) -> np.ndarray:
    """Centred and of unit size."""
    data = coordinates(points.space)
    data = data - data.mean(axis=0)
    return data / (data.std() or 1.0)


def neighbor_table(points: Points, k: int) -> tuple[np.ndarray, np.ndarray]:
    """(u, k + 1) each point and then its k nearest, and the distances to them over their mean."""
    own = np.arange(len(points))
    found = np.column_stack([own, points.nearest(k)])
    distances = np.sqrt(points.squared_lengths(np.column_stack([own.repeat(k + 1), found.ravel()])))
    return found, (distances / distances.mean()).reshape(found.shape)
