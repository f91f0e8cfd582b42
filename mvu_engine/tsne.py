"""t-SNE, on the forces and the descent that Elastic MVU uses.

With Σ p_ij = 1 over the pairs i ≠ j, and ν degrees of freedom, its cost is

    KL = Σ p_ij log p_ij  +  log Σ (1 + d_ij² / ν)^−a  +  a Σ p_ij log(1 + d_ij² / ν),

where a = (ν + 1) / 2. As in scikit-learn, ν is one less than the dimension, and at least 1.
"""

from collections.abc import Iterator
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils import check_random_state

from mvu_engine.eigen.kernel_pca import centered
from mvu_engine.elastic.descent import minimize
from mvu_engine.elastic.forces import COMPILED_DIMENSIONS, Springs, repulsion, tree_order
from mvu_engine.elastic.neighbors import joint_weights, measured_neighbors, principal_components
from mvu_engine.elastic.watcher import STOPPED, Watcher
from mvu_engine.errors import TooLargeError
from mvu_engine.estimator import MappedEmbedder
from mvu_engine.graph import distinct_points
from mvu_engine.graph.space import blocks
from mvu_engine.limits import MAX_TSNE_POINTS
from mvu_engine.released import moved_names
from mvu_engine.sdp import Callback
from mvu_engine.validation import check_count, check_points, check_positive

MAP_NEIGHBORS = 10
"""The neighbourhood by which `transform` places a row."""
MAX_POINTS_IN_NUMPY = 2_000
"""For more dimensions than the compiled forces take."""
_FEWEST_STEPS = 250
# The attraction's factor, and the steps that it lasts. Lowered at once, it leaves a higher cost.
_EXAGGERATIONS = ((12.0, 10), (4.0, 20), (2.0, 30), (1.4, 30))
_THETA = 0.5
_RIDGE, _RIDGE_POINTS = 2e-5, 2_400
# The run ends when five rounds of steps lower the cost by less than a share of it. The share grows
# with the number of edges, since a step on few costs next to nothing.
_PATIENCE = 5
_EDGES, _TOLERANCES = (20_000, 100_000), (1e-3, 3e-3)


class TSNE(MappedEmbedder):
    """t-distributed stochastic neighbour embedding. `transform` places rows by kernel mapping.

    Parameters
    ----------
    n_components : columns of the embedding. More than 3 are much slower.
    perplexity : roughly, how many neighbours each point attends to. It is lowered, with a note,
        to a third of the other points.
    max_iter : the most steps, at least 250. The run ends sooner once the cost stops falling.
    random_state : seeds the noise on the start, which is the principal components.
    metric : as in `MVU`.

    Attributes
    ----------
    embedding_ : (n, n_components); equal rows get equal coordinates.
    kl_divergence_ : the cost that was reached, after `n_iter_` steps.
    notes_ : what the user should know about the fit.
    """

    def __init__(
        self,
        n_components: int = 2,
        perplexity: float = 30.0,
        max_iter: int = 1000,
        random_state: int | None = 0,
        metric: str = "euclidean",
    ) -> None:
        self.n_components = n_components
        self.perplexity = perplexity
        self.max_iter = max_iter
        self.random_state = random_state
        self.metric = metric

    def fit(self, X: ArrayLike, y: Any = None, callback: Callback | None = None) -> Self:
        """Embed the (n, d) rows X.

        `callback` sees the start and every tenth step. Their objective is minus the cost, with the
        attraction exaggerated in the first steps; their bound is None. If it returns True the run
        ends and that iterate is kept.
        """
        watcher = Watcher(callback)
        compiled = check_count("n_components", self.n_components) <= COMPILED_DIMENSIONS
        check_positive("perplexity", self.perplexity)
        check_count("max_iter", self.max_iter, _FEWEST_STEPS)
        points = distinct_points(check_points(self, X), self.metric)
        n, limit = len(points), MAX_TSNE_POINTS if compiled else MAX_POINTS_IN_NUMPY
        if n > limit:
            raise TooLargeError(
                f"t-SNE takes at most {limit:,} distinct rows in {self.n_components} dimensions, "
                f"and there are {n:,}. Landmark MVU and PCA can take them all."
            )
        perplexity = min(self.perplexity, max((n - 1) / 3, 1.0))
        neighbors, squared, notes = measured_neighbors(points, min(int(3 * perplexity + 1), n - 1))
        self.notes_ = [*points.notes, *notes]
        if perplexity < self.perplexity:
            self.notes_.append(
                f"Perplexity was lowered to {perplexity:.3g} to suit {n} distinct rows."
            )
        cost = _Cost(neighbors, affinities(squared, perplexity), self.n_components)
        start = principal_components(points, self.n_components)
        noise = check_random_state(self.random_state).standard_normal(start.shape)
        start = start / (start[:, 0].std() or 1.0) + 1e-3 * noise
        for found, value, steps in cost.minimize(start, self.max_iter):
            Y = centered(found, points.weights)
            if watcher.show_picture(Y, -value, points, steps=steps - watcher.iteration):
                self.notes_.append(STOPPED)
                break
        self.kl_divergence_, self.n_iter_ = cost(Y), watcher.iteration
        self._keep(points, Y, "kernel_mapping", MAP_NEIGHBORS)
        return self


def affinities(squared: np.ndarray, perplexity: float) -> np.ndarray:
    """(n, k) rows exp(−β_i squared_ij) / sum, with β_i bisected to give the perplexity."""
    found = np.empty(squared.shape)
    for part in blocks(len(squared), squared.shape[1], 50_000):
        excess = squared[part] - squared[part].min(axis=1, keepdims=True)
        # The unit is the distance at which the weights must fade, unless ties make that 0.
        ordered = np.sort(excess, axis=1)
        unit = ordered[:, min(int(perplexity), excess.shape[1] - 1)]
        unit = np.where(unit > 0, unit, np.maximum(ordered[:, -1], np.finfo(float).tiny))
        excess = np.minimum(excess / unit[:, None], 1e12).astype(np.float32)
        log_beta = np.zeros(len(excess), np.float32)
        for step in 8 * 0.5 ** np.arange(18, dtype=np.float32):
            exponents = np.minimum(np.exp(log_beta)[:, None] * excess, 30)
            weights = np.exp(-exponents)
            sums = weights.sum(axis=1)
            entropy = np.log(sums) + np.einsum("ij,ij->i", weights, exponents) / sums
            log_beta += np.where(entropy > np.log(perplexity), step, -step)
        found[part] = weights / sums[:, None]
    return found


class _Cost:
    """The KL divergence of (n, p) coordinates, given the neighbours and their affinities."""

    def __init__(self, neighbors: np.ndarray, conditional: np.ndarray, dimension: int) -> None:
        edges, weights = joint_weights(neighbors, conditional)
        self._weights = weights / weights.sum()  # p_ij + p_ji
        self._springs = Springs(len(neighbors), edges)
        freedom = max(dimension - 1, 1)
        self._c, self._power = freedom**0.5, (freedom + 1) / 2
        entropy = -(self._weights * np.log(self._weights / 2)).sum()
        self._constant = float(self._power * np.log(freedom) - entropy)

    def __call__(self, Y: np.ndarray, exaggeration: float = 1.0, theta: float = 0.15) -> float:
        self._exaggerate(exaggeration)
        total = repulsion(Y, tree_order(Y), self._c, theta, self._power)[0]
        return max(self._constant + float(np.log(total)) + self._springs(Y)[0], 0.0)

    def minimize(self, Y: np.ndarray, max_steps: int) -> Iterator[tuple[np.ndarray, float, int]]:
        """The start and every tenth iterate, with its cost and the steps that led to it."""
        tolerance = np.interp(len(self._weights), _EDGES, _TOLERANCES)
        yield Y, self(Y, _EXAGGERATIONS[0][0], _THETA), (done := 0)
        for exaggeration, most in (*_EXAGGERATIONS, (1.0, max_steps)):
            self._exaggerate(exaggeration)
            before, costs = done, []
            start = Y - Y.mean(axis=0)
            start /= min(start.std(), 1.0) or 1.0  # exaggeration can shrink it almost to a point
            steps = min(most, max_steps - done)
            found = minimize(
                start,
                self._springs,
                self._c,
                steps,
                coarsest=_THETA,
                power=self._power,
                further=_ridge,
            )
            for Y, value, number in found:
                costs.append(cost := self._constant + value)
                yield Y, cost - _ridge(Y)[0], (done := before + number)
                if len(costs) > _PATIENCE and costs[-1 - _PATIENCE] - cost < tolerance * cost:
                    break

    def _exaggerate(self, factor: float) -> None:
        self._springs.set(factor * self._power * self._weights, 1 / self._c, 0.0)


def _ridge(Y: np.ndarray) -> tuple[float, np.ndarray]:
    """μ Σ |y|² and its gradient. Without it, separate clusters part for ever and become dots.

    Other programs owe their familiar pictures to stopping gradient descent early, which acts as a
    ridge inverse to the learning rate. scikit-learn's rate grows with n from 2,400 points on.
    """
    weight = _RIDGE / max(len(Y), _RIDGE_POINTS)
    return weight * float(np.einsum("ij,ij->", Y, Y)), 2 * weight * Y


__getattr__ = moved_names(
    __name__,
    neighbor_table="retired",
    standardized_coordinates="retired",
    TREE_DIMENSIONS="retired",
    MAX_POINTS_EXACT="retired",
)
