"""scikit-learn's t-SNE, made to behave like the other methods."""

from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from sklearn import manifold
from sklearn.decomposition import PCA

from mvu_engine.eigen.scaling import coordinates
from mvu_engine.errors import TooLargeError
from mvu_engine.estimator import Embedder
from mvu_engine.graph import Points, distinct_points
from mvu_engine.limits import MAX_TSNE_POINTS
from mvu_engine.validation import check_count, check_points, check_positive

# The Barnes-Hut tree has at most three dimensions. Beyond them, every step visits every pair.
TREE_DIMENSIONS = 3
MAX_POINTS_EXACT = 2_000
_EXAGGERATED_STEPS = 250  # the first phase


class TSNE(Embedder):
    """t-distributed stochastic neighbour embedding. It cannot place new rows.

    Parameters
    ----------
    n_components : columns of the embedding.
    perplexity : roughly, how many neighbours each point attends to. It is lowered, with a note,
        to a third of the other points.
    max_iter : gradient steps, at least 250.
    random_state : seeds the start.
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

    def fit(self, X: ArrayLike, y: Any = None) -> Self:
        """Embed the (n, d) rows X."""
        exact = check_count("n_components", self.n_components) > TREE_DIMENSIONS
        check_positive("perplexity", self.perplexity)
        check_count("max_iter", self.max_iter, _EXAGGERATED_STEPS)
        points = distinct_points(check_points(self, X), self.metric)
        limit = MAX_POINTS_EXACT if exact else MAX_TSNE_POINTS
        if len(points) > limit:
            raise TooLargeError(
                f"t-SNE takes at most {limit:,} distinct rows in {self.n_components} dimensions, "
                f"and there are {len(points):,}. Landmark MVU and PCA can take them all."
            )
        self.notes_ = points.notes
        perplexity = min(self.perplexity, max((len(points) - 1) / 3, 1.0))
        if perplexity < self.perplexity:
            self.notes_.append(
                f"Perplexity was lowered to {perplexity:.3g} to suit {len(points)} distinct rows."
            )
        data = standardized_coordinates(points)
        model = manifold.TSNE(
            self.n_components,
            perplexity=perplexity,
            max_iter=self.max_iter,
            metric="euclidean" if points.space.has_coordinates else "precomputed",
            init=self._start(data),
            method="exact" if exact else "barnes_hut",
            random_state=self.random_state,
        )
        Y = model.fit_transform(
            data if points.space.has_coordinates else _distances(points, perplexity, exact)
        )
        self.kl_divergence_, self.n_iter_ = float(model.kl_divergence_), model.n_iter_
        self.embedding_ = np.array(Y, dtype=float)[points.inverse]
        return self

    def _start(self, data: np.ndarray) -> np.ndarray:
        """The usual tiny PCA start, with zeros for the components that the data does not have."""
        width = min(self.n_components, *data.shape)
        scores = PCA(width, random_state=self.random_state).fit_transform(data)
        scores *= 1e-4 / scores[:, 0].std()
        return np.pad(scores, ((0, 0), (0, self.n_components - width))).astype(np.float32)


def standardized_coordinates(points: Points) -> np.ndarray:
    """Centred and of unit size. Single precision would lose very large or small units."""
    data = coordinates(points.space)
    data = data - data.mean(axis=0)
    return data / (data.std() or 1.0)


def neighbor_table(points: Points, k: int) -> tuple[np.ndarray, np.ndarray]:
    """(u, k + 1) each point and then its k nearest, and the distances to them over their mean."""
    own = np.arange(len(points))
    found = np.column_stack([own, points.nearest(k)])
    distances = np.sqrt(points.squared_lengths(np.column_stack([own.repeat(k + 1), found.ravel()])))
    return found, (distances / distances.mean()).reshape(found.shape)


def _distances(points: Points, perplexity: float, exact: bool) -> np.ndarray | sparse.csr_array:
    """The distances that scikit-learn reads: all of them if `exact`, or else the neighbours'."""
    if exact:
        distances = np.sqrt(points.space.squared_to(points.data))
        return distances / distances.mean()
    found, distances = neighbor_table(points, min(int(3 * perplexity + 1), len(points) - 1))
    starts = np.arange(0, found.size + 1, found.shape[1])
    return sparse.csr_array((distances.ravel(), found.ravel(), starts))
