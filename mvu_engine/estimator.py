"""What the estimators that embed rows have in common."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from mvu_engine.graph import Points
from mvu_engine.out_of_sample import make_map
from mvu_engine.validation import check_points, with_metric_tags


class Embedder(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):
    """A scikit-learn transformer whose `fit` leaves the coordinates in `embedding_`."""

    embedding_: np.ndarray
    metric: str = "euclidean"

    def fit_transform(self, X: ArrayLike, y: Any = None, **fit_params: Any) -> np.ndarray:
        """Fit, and return the (n, n_components) coordinates of the rows."""
        return self.fit(X, y, **fit_params).embedding_.copy()

    @property
    def _n_features_out(self) -> int:
        return self.embedding_.shape[1]

    def __sklearn_tags__(self) -> Tags:
        return with_metric_tags(super().__sklearn_tags__(), self.metric)


class MappedEmbedder(Embedder):
    """An embedder with no rule of its own for new rows, which an out-of-sample map places."""

    def transform(self, X: ArrayLike) -> np.ndarray:
        """(q, n_components) coordinates of new rows.

        With metric="precomputed", X holds the (q, n) distances to the training rows.
        """
        check_is_fitted(self, "embedding_")
        rows = check_points(self, X, reset=False)
        return self._map.transform(rows if self._columns is None else rows[:, self._columns])

    def _keep(self, points: Points, Y: np.ndarray, map_name: str, n_neighbors: int) -> None:
        """End a fit with the (u, n_components) coordinates Y of the distinct points."""
        k = min(n_neighbors, len(points) - 1)
        self._map = make_map(map_name, points.data, Y, k, metric=points.metric)
        self._columns = points.first if points.precomputed else None
        self.embedding_ = Y[points.inverse]
