"""The variants of MVU as the survey prints them. They are here to show what goes wrong."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from mvu_engine import sdp
from mvu_engine.graph import Graph
from mvu_engine.graph.space import Space
from mvu_engine.labels import encode_labels
from mvu_engine.unfolding.landmark import LandmarkMVU
from mvu_engine.unfolding.mvu import MVU
from mvu_engine.unfolding.relaxed import local_scales
from mvu_engine.validation import Matrix


class PrintedConformalMVU(MVU):
    """Each edge's length is multiplied by √(sᵢ sⱼ), where it should be divided."""

    def _problem(self, graph: Graph, y: Any) -> sdp.Problem:
        targets = graph.squared_lengths * local_scales(graph)[graph.edges].prod(axis=1)
        return replace(super()._problem(graph, y), targets=targets)


class PrintedLandmarkMVU(LandmarkMVU):
    """Q = [I; (Mᵘᵘ)⁻¹ Mᵘˡ], without its minus sign. The other points' rows then sum to −1."""

    def _problem(self, graph: Graph, y: Any) -> sdp.Problem:
        problem, points = super()._problem(graph, y), graph.points
        Q = -self.reconstruction_[points.first]
        Q[points.inverse[self.landmarks_]] *= -1
        self.reconstruction_ = Q[points.inverse]
        # The constraint Σ Kᵢⱼ = 0 says that L Qᵀ1 = 0.
        return replace(problem, basis=Q @ linalg.null_space((points.weights @ Q)[None]))


def action_distances(X: Matrix, actions: ArrayLike, metric: str = "euclidean") -> np.ndarray:
    """(p, 2) d(i, j) and d(i + 1, j + 1) in the data, for all i < j whose actions are equal.

    ARE asks that the two be equal in the embedding. As printed it also holds every pair to its
    distance in the data, so it has a solution only if they are equal here.
    """
    space = Space.of(X, metric)
    codes = encode_labels(np.asarray(actions, dtype=object)[: len(space) - 1])[1]
    pairs = np.argwhere(np.triu((codes[:, None] == codes) & (codes >= 0), 1))
    return np.sqrt([space.squared_pairs(space.data, pairs + step) for step in (0, 1)]).T
