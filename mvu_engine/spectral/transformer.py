"""What the spectral estimators share."""

from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin

from mvu_engine.validation import require_memory


class SpectralTransformer(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator):
    """A scikit-learn transformer whose `fit` leaves the coordinates in `embedding_`."""

    embedding_: np.ndarray

    def fit_transform(self, X: ArrayLike, y: Any = None) -> np.ndarray:
        """Fit, and return the (n, n_components) coordinates of the rows."""
        return self.fit(X, y).embedding_.copy()

    @property
    def _n_features_out(self) -> int:
        return self.embedding_.shape[1]


def check_fraction(name: str, value: Any) -> float:
    """`value` as a float from 0 to 1."""
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise ValueError(f"{name} must be a number from 0 to 1, not {value!r}.")
    return float(value)


def require_components(n_rows: int, n_components: int) -> None:
    """Decline more components than the eigensolver has memory for."""
    what = f"Finding {n_components:,} components of {n_rows:,} rows"
    require_memory(64.0 * n_rows * n_components, what, "Lower n_components.")


def empty_component_notes(embedding: np.ndarray, cause: str) -> list[str]:
    """A note if some columns of the embedding are zero. `cause` completes "because ..."."""
    wanted, found = embedding.shape[1], int(embedding.any(axis=0).sum())
    if found == wanted:
        return []
    return [f"Only {found} of {wanted} components could be found, because {cause}. The rest are 0."]
