"""Supervised MVU by the Fisher criterion (SMVU2)."""

from dataclasses import replace
from typing import Any

import numpy as np

from mvu_engine import sdp
from mvu_engine.graph import Graph
from mvu_engine.unfolding.supervised.base import SupervisedMVU


class FisherMVU(SupervisedMVU):
    """MVU that maximises C (σ_B − σ_W) over C classes, in place of the variance.

    σ_B sums the squared distances between representatives, over ordered pairs of classes. σ_W sums
    each class's mean squared distance to its representative. The arguments are `MVU`'s.
    """

    def _problem(self, graph: Graph, y: Any) -> sdp.Problem:
        problem = super()._problem(graph, y)
        classes, representatives = self._describe_classes(graph.points, y)
        if not self._can_separate(representatives):
            return problem
        size, n_classes, counts = problem.n_points, len(classes), classes.counts.tocoo()
        # Σ_ab |y_a − y_b|² = 2C Σ_a |y_a − ȳ|², which needs no list of C² pairs.
        spread = sdp.Objective.variance(np.bincount(representatives, minlength=size))
        spokes = np.column_stack([counts.row, representatives[counts.col]])
        within = sdp.Objective.from_pairs(size, spokes, counts.data / classes.sizes[counts.col])
        return replace(problem, objective=n_classes * (2 * n_classes * spread - within))
