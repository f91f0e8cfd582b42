"""UMAP from the optional package umap-learn, made to behave like the other methods."""

import warnings
from importlib.util import find_spec
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from mvu_engine import wording
from mvu_engine.eigen.kernel_pca import centered
from mvu_engine.eigen.scaling import coordinates
from mvu_engine.elastic.neighbors import measured_neighbors
from mvu_engine.errors import InputError
from mvu_engine.estimator import MappedEmbedder
from mvu_engine.graph import distinct_points
from mvu_engine.tsne import MAP_NEIGHBORS
from mvu_engine.validation import check_count, check_fraction, check_points


class UMAP(MappedEmbedder):
    """Uniform manifold approximation and projection.

    The first fit in a process takes many seconds longer, while umap-learn compiles itself.
    `transform` is the engine's kernel mapping, which takes every metric, and not umap-learn's own.

    Parameters
    ----------
    n_components : columns of the embedding.
    n_neighbors : the size of a neighbourhood. As in umap-learn, it counts the point itself.
    min_dist : from 0 to 1, how far apart the nearest points are drawn.
    random_state : seeds the start and the descent. With None, umap-learn uses every core.
    metric : as in `MVU`.

    Attributes
    ----------
    embedding_ : (n, n_components); equal rows get equal coordinates.
    notes_ : what the user should know about the fit.
    """

    def __init__(
        self,
        n_components: int = 2,
        n_neighbors: int = 15,
        min_dist: float = 0.1,
        random_state: int | None = 0,
        metric: str = "euclidean",
    ) -> None:
        self.n_components = n_components
        self.n_neighbors = n_neighbors
        self.min_dist = min_dist
        self.random_state = random_state
        self.metric = metric

    def fit(self, X: ArrayLike, y: Any = None) -> Self:
        """Embed the (n, d) rows X."""
        if not find_spec("umap"):
            raise InputError(wording.missing_package("UMAP", "umap-learn", "umap"))
        check_count("n_components", self.n_components)
        check_fraction("min_dist", self.min_dist)
        points = distinct_points(check_points(self, X), self.metric)
        n = len(points)
        if n < 3:
            raise InputError("UMAP needs at least 3 distinct rows, and there are 2. Use PCA.")
        k = min(check_count("n_neighbors", self.n_neighbors, 2), n - 1)
        self.notes_ = points.notes
        if k < self.n_neighbors:
            self.notes_.append(f"n_neighbors was lowered to {k} to suit {n} distinct rows.")
        # Given the neighbours, umap-learn need not compile a search of its own.
        others, squared, notes = measured_neighbors(points, k - 1)
        self.notes_ += notes
        neighbors = np.column_stack([np.arange(n), others])
        distances = np.sqrt(np.pad(squared, ((0, 0), (1, 0))))
        with warnings.catch_warnings(action="ignore"):  # of options that are not offered here
            from umap import UMAP as Model

            model = Model(
                n_neighbors=k,
                n_components=self.n_components,
                min_dist=self.min_dist,
                init="spectral" if n > self.n_components + 1 else "random",
                random_state=self.random_state,
                precomputed_knn=(neighbors, (distances / distances.mean()).astype(np.float32)),
            )
            # The coordinates only place the graph's connected components relative to one another.
            # Single precision would lose very large or small units.
            data = centered(coordinates(points.space), points.weights)
            Y = model.fit_transform(data / (data.std() or 1.0))
        self._keep(points, Y.astype(float), "kernel_mapping", MAP_NEIGHBORS)
        return self
