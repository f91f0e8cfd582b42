"""Low-rank kernel learning: a few labelled pairs reshape the linear kernel."""

import warnings
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg
from scipy.spatial.distance import pdist
from sklearn.base import ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.exceptions import ConvergenceWarning
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from mvu_engine.eigen.kernel_pca import canonical_signs
from mvu_engine.errors import InputError
from mvu_engine.estimator import Estimator
from mvu_engine.kernel_learning.bregman import project
from mvu_engine.kernel_learning.pairs import check_pairs, labelled_pairs
from mvu_engine.validation import check_count, check_points, check_positive, dense, require_memory

PERCENTILES = (5, 95)
_SAMPLE = 1_000  # rows among which the percentiles are taken


class LowRankKernelLearning(ClassNamePrefixFeaturesOutMixin, TransformerMixin, Estimator):
    """The kernel nearest to K₀ = XXᵀ in which alike rows are near and unlike rows are far.

    Nearness of kernels is the LogDet divergence, which keeps the rank and range of K₀. So the
    result is K = XAXᵀ, and `transform` is a linear map.

    Parameters
    ----------
    n_components : the leading principal components that `transform` gives. None gives all, so
        that their inner products are the kernel.
    gamma : γ, the weight of the constraints. The larger it is, the less they may be violated.
    max_pairs : if the labelled rows form more pairs, this many are drawn at random.
    bounds : the distance that alike rows should be within, and that unlike rows should exceed.
        By default, the 5th and 95th percentiles of the distances between different rows.
    tol : the relative duality gap at which the result is "optimal".
    max_iter : the most sweeps over the pairs.
    random_state : the seed for drawing pairs.

    Attributes
    ----------
    kernel_ : (n, n) the learnt kernel, not centred, built on demand.
    embedding_ : `transform` of the training rows.
    components_ : (n_components, d), so that `transform(X)` is `X @ components_.T`.
    pairs_, alike_, bounds_ : the (m, 2) pairs of rows used, which are alike, and the two distances.
    objective_, bound_ : the divergence plus the cost of the slack, and a lower bound on it.
    status_ : "optimal" or "iteration_limit". n_iter_ : the sweeps made.
    notes_ : sentences on anything the user should know.
    """

    def __init__(
        self,
        n_components: int | None = None,
        *,
        gamma: float = 1.0,
        max_pairs: int = 400,
        bounds: tuple[float, float] | None = None,
        tol: float = 1e-4,
        max_iter: int = 1_000,
        random_state: int = 0,
    ) -> None:
        self.n_components = n_components
        self.gamma = gamma
        self.max_pairs = max_pairs
        self.bounds = bounds
        self.tol = tol
        self.max_iter = max_iter
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: Any) -> Self:
        """Learn from rows X, (n, d), and classes y, (n,), where -1, None or NaN is no label."""
        rows = dense(check_points(self, X))
        count = check_count("max_pairs", self.max_pairs)
        seed = check_count("random_state", self.random_state, 0)
        return self._fit(rows, *labelled_pairs(y, len(rows), count, seed))

    def fit_pairs(self, X: ArrayLike, pairs: ArrayLike, alike: ArrayLike) -> Self:
        """Learn from (m, 2) pairs of row indices, and an (m,) mask of those that are alike."""
        rows = dense(check_points(self, X))
        return self._fit(rows, *check_pairs(pairs, alike, len(rows)), [])

    def transform(self, X: ArrayLike) -> np.ndarray:
        """(q, n_components) coordinates of any rows."""
        check_is_fitted(self, "components_")
        return check_points(self, X, reset=False) @ self.components_.T

    @property
    def kernel_(self) -> np.ndarray:
        """(n, n) the learnt kernel."""
        check_is_fitted(self, "components_")
        size = len(self._factor)
        require_memory(8.0 * size**2, f"The kernel of {size:,} rows", "Use embedding_ instead.")
        return self._factor @ self._factor.T

    def _fit(self, X: np.ndarray, pairs: np.ndarray, alike: np.ndarray, notes: list[str]) -> Self:
        gamma, tol = check_positive("gamma", self.gamma), check_positive("tol", self.tol)
        max_iter = check_count("max_iter", self.max_iter)
        require_memory(40.0 * X.size, "Low-rank kernel learning", "Use fewer rows or columns.")
        # For wide data an orthonormal basis of the rows takes the place of the columns.
        basis = linalg.orth(X.T) if X.shape[1] > len(X) else np.eye(X.shape[1])
        G = X @ basis
        differences = (X[pairs[:, 0]] - X[pairs[:, 1]]) @ basis
        differ = differences.any(axis=1)
        if not differ.any():
            raise InputError("The two rows of every pair are equal. Label rows that differ.")
        if count := int((~differ & ~alike).sum()):
            notes.append(f"Unlike pairs of equal rows, which no kernel can separate: {count:,}.")
        pairs, alike, differences = pairs[differ], alike[differ], differences[differ]
        near, far = self.bounds_ = self._bounds(G, pairs)

        # A is the identity outside the span of the differences, so only that span is solved for.
        span = linalg.orth(differences.T)
        limits = np.where(alike, near / far, 1.0) ** 2
        result = project(differences @ span / far, alike, limits, gamma, tol, max_iter)
        factor = np.eye(len(span)) + span @ (result.factor - np.eye(span.shape[1])) @ span.T
        centered = (G - G.mean(axis=0)) @ factor
        axes = factor @ linalg.svd(centered, full_matrices=False)[2].T
        axes *= canonical_signs((G - G.mean(axis=0)) @ axes)

        width = axes.shape[1]
        count = width
        if self.n_components is not None:
            count = check_count("n_components", self.n_components)
        self.components_ = np.pad(basis @ axes, ((0, 0), (0, max(0, count - width)))).T[:count]
        self._factor, self._n_features_out = G @ axes, count
        self.embedding_ = X @ self.components_.T
        self.pairs_, self.alike_, self.notes_ = pairs, alike, notes
        self.objective_, self.bound_, self.n_iter_ = result.objective, result.bound, result.sweeps
        self.status_ = "optimal" if result.converged else "iteration_limit"
        if not result.converged:
            notes.append(
                f"The kernel is not proven optimal after {max_iter:,} sweeps: its objective is "
                f"{result.objective:.6g} and the lower bound {result.bound:.6g}. Lower gamma."
            )
            warnings.warn(notes[-1], ConvergenceWarning, stacklevel=3)
        return self

    def _bounds(self, G: np.ndarray, pairs: np.ndarray) -> tuple[float, float]:
        if self.bounds is None:
            sample = np.random.default_rng(0).permutation(len(G))[:_SAMPLE]
            # One pair that differs is included, in case nearly all rows are equal.
            distances = pdist(G[np.union1d(sample, pairs[0])])
            near, far = np.percentile(distances[distances > 0], PERCENTILES)
            return float(near), float(far)
        if np.shape(self.bounds) != (2,):
            raise InputError(f"bounds must be two distances, (near, far), not {self.bounds!r}.")
        near, far = (check_positive("Each of the bounds", bound) for bound in self.bounds)
        return near, far

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = tags.input_tags.sparse = True
        return tags
