"""What the estimators have in common."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from mvu_engine.graph import Points
from mvu_engine.out_of_sample import make_map
from mvu_engine.validation import check_points, refuse_masked, with_metric_tags


class Estimator(BaseEstimator):
    """A scikit-learn estimator that a failed fit leaves as it was.

    Every subclass's `fit` is wrapped to that end. It must bind new objects to its attributes, and
    not change those of the earlier fit in place.
    """

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        for name in {"fit", "fit_pairs"} & set(vars(cls)):
            setattr(cls, name, _all_or_nothing(vars(cls)[name]))


def _all_or_nothing(fit: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(fit)
    def guarded(self: Estimator, *arguments: Any, **keywords: Any) -> Any:
        for name, values in (*zip("Xy", arguments, strict=False), *keywords.items()):
            refuse_masked(name, values)
        before = dict(vars(self))
        try:
            return fit(self, *arguments, **keywords)
        except BaseException:  # Ctrl-C too
            self.__dict__ = before
            raise

    return guarded


class Embedder(ClassNamePrefixFeaturesOutMixin, TransformerMixin, Estimator):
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
