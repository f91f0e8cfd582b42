"""Supervised MVU by class-wise unfolding (SMVU1)."""

from collections import deque
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from mvu_engine import sdp
from mvu_engine.eigen.kernel_pca import Factor
from mvu_engine.errors import InfeasibleError, InputError
from mvu_engine.graph import Graph
from mvu_engine.graph.points import squared_distances
from mvu_engine.unfolding.supervised.base import SupervisedMVU
from mvu_engine.unfolding.supervised.labels import Classes
from mvu_engine.validation import check_positive


class ClasswiseMVU(SupervisedMVU):
    """MVU that unfolds each class, with the representatives held α times as far apart as in X.

    Each class is held to the next in sorted order, and to the last.

    Parameters
    ----------
    alpha : at least 1, or None for halfway between 1 and the most that the neighbour graph allows.
        More than it allows raises InfeasibleError. The other arguments are `MVU`'s.

    Attributes
    ----------
    alpha_ : the α that was used.
    max_alpha_ : the largest α that fits, rounded down to two decimals.
    """

    def __init__(
        self,
        n_components: int = 2,
        n_neighbors: int = 6,
        isometry: str = "soft",
        solver: str = "auto",
        tol: float = 1e-4,
        *,
        alpha: float | None = None,
        stiffness: float = 1000.0,
        max_iter: int | None = None,
        metric: str = "euclidean",
        out_of_sample: str = "eigenfunctions",
    ) -> None:
        self.n_components = n_components
        self.n_neighbors = n_neighbors
        self.isometry = isometry
        self.solver = solver
        self.tol = tol
        self.alpha = alpha
        self.stiffness = stiffness
        self.max_iter = max_iter
        self.metric = metric
        self.out_of_sample = out_of_sample

    def _check_arguments(self) -> None:
        super()._check_arguments()
        if self.alpha is not None and check_positive("alpha", self.alpha) < 1:
            raise InputError(
                f"alpha={self.alpha:g} would pull the classes together. Give at least 1, or None."
            )

    def _problem(self, graph: Graph, y: Any) -> sdp.Problem:
        problem = super()._problem(graph, y)
        classes, representatives = self._describe_classes(graph.points, y)
        if not self._can_separate(representatives):
            self.alpha_, self.max_alpha_ = float(self.alpha or 1), np.inf
            return problem

        pairs = _held_pairs(representatives)
        squared = graph.points.squared_lengths(pairs)
        # Soft edges would meet any α by stretching out of shape, so the limit is found first.
        widest, steady = _widest_problem(problem, pairs, squared), _when_steady(pairs, squared)
        kernel = sdp.solve(widest, self.solver, self.tol, None, steady).kernel
        limit = float(_stretches(kernel, pairs, squared).min())
        self.max_alpha_ = max(1.0, float(np.floor(100 * limit * (1 - self.tol))) / 100)
        self.alpha_ = (1 + self.max_alpha_) / 2 if self.alpha is None else float(self.alpha)
        if self.alpha_ > max(1.0, limit):
            raise InfeasibleError(
                f"alpha={self.alpha_:g} asks for the class representatives to be further apart "
                f"than the neighbour graph can reach. alpha={self.max_alpha_:g} is the most that "
                "fits. Lower alpha, or leave it to be chosen; fewer neighbours may allow more."
            )
        if self.alpha is None and self.alpha_ == 1:
            self.notes_.append(
                "The neighbour graph leaves no room to move the classes apart, so α = 1: their "
                "representatives keep their distances. Fewer neighbours may allow more."
            )
        held = sdp.ExtraRows(pairs, sparse.eye_array(len(pairs)).tocsr(), self.alpha_**2 * squared)
        if classes.counts.nnz == len(classes):
            self.notes_.append("Each class is one point, so the variance of all rows is maximised.")
            return replace(problem, extra=held)
        return replace(problem, objective=_scatter_within(classes), extra=held)


def _held_pairs(representatives: np.ndarray) -> np.ndarray:
    """(p, 2) each representative with the next and with the last, each pair of points once."""
    last = np.full(len(representatives) - 1, representatives[-1])
    pairs = np.column_stack([np.tile(representatives[:-1], 2), np.r_[representatives[1:], last]])
    return np.unique(np.sort(pairs[pairs[:, 0] != pairs[:, 1]], axis=1), axis=0)


def _scatter_within(classes: Classes) -> sdp.Objective:
    """Σ_c Γ_c / n_c, which is Σ_c Σ_{i in c} |y_i − ȳ_c|²."""
    counts = classes.dense_counts()
    totals = sparse.diags_array(counts.sum(axis=1), format="csr")
    return sdp.Objective(totals, counts / np.sqrt(classes.sizes), -np.ones(len(classes)))


def _widest_problem(problem: sdp.Problem, pairs: np.ndarray, squared: np.ndarray) -> sdp.Problem:
    """Maximise α², the ratio of new to old squared distance that all the pairs must share."""
    count, typical = len(pairs), squared.mean()
    steps = sparse.eye_array(count - 1, count) - sparse.eye_array(count - 1, count, k=1)
    combination = sparse.csr_array(steps @ sparse.diags_array(typical / squared))
    return replace(
        problem,
        objective=sdp.Objective.from_pairs(problem.n_points, pairs, typical / squared),
        extra=sdp.ExtraRows(pairs, combination, np.zeros(count - 1)) if count > 1 else None,
    )


def _when_steady(pairs: np.ndarray, squared: np.ndarray) -> sdp.Callback:
    """Stops the low-rank solver once α has settled, long before the slack edges elsewhere do."""
    recent: deque[np.ndarray] = deque(maxlen=4)

    def is_steady(iterate: sdp.Iterate) -> bool:
        if iterate.step.edge_error > 0.02 or not isinstance(kernel := iterate.kernel(), Factor):
            recent.clear()
            return False
        recent.append(_stretches(kernel, pairs, squared))
        return len(recent) == recent.maxlen and bool(np.ptp(recent) < 1e-3)

    return is_steady


def _stretches(kernel: np.ndarray | Factor, pairs: np.ndarray, squared: np.ndarray) -> np.ndarray:
    """(p,) each pair's ratio of new to old distance."""
    i, j = pairs.T
    if isinstance(kernel, Factor):
        reached = squared_distances(kernel.Y, pairs)
    else:
        reached = kernel[i, i] + kernel[j, j] - 2 * kernel[i, j]
    return np.sqrt(np.maximum(reached / squared, 0.0))
