"""Models of normal running. Each splits its statistics among the variables."""

import numpy as np
import sklearn  # loads its submodules on first use
from scipy import linalg

_LEAST_VARIANCE = 1e-12  # as a share of the largest
_CENTERS = 100
_RIDGES = np.logspace(-6, 2, 9)


class Ellipsoid:
    """The squared Mahalanobis distance from the mean of some rows.

    A direction in which they do not vary gets a tiny variance, so that moving along it counts.
    """

    def __init__(self, Z: np.ndarray) -> None:
        self._mean = Z.mean(axis=0)
        variances, axes = linalg.eigh(np.atleast_2d(np.cov(Z.T)))
        floor = _LEAST_VARIANCE * (variances.max() or 1.0)
        self._whitening = axes / np.sqrt(np.maximum(variances, floor)) @ axes.T

    def whiten(self, Z: np.ndarray) -> np.ndarray:
        """The rows in coordinates whose covariance is the identity."""
        return (Z - self._mean) @ self._whitening

    def contributions(self, Z: np.ndarray) -> np.ndarray:
        return self.whiten(Z)[:, None] ** 2


class LinearRegression:
    """Least squares from `inputs` to `outputs`, with an intercept."""

    def __init__(self, inputs: np.ndarray, outputs: np.ndarray) -> None:
        self.means = inputs.mean(axis=0), outputs.mean(axis=0)
        self.slopes = linalg.lstsq(inputs - self.means[0], outputs - self.means[1], 1e-9)[0]

    def __call__(self, inputs: np.ndarray) -> np.ndarray:
        return (inputs - self.means[0]) @ self.slopes + self.means[1]


class KernelRegression:
    """Ridge regression on Gaussians centred at some of the inputs, as wide as the inputs spread."""

    def __init__(self, inputs: np.ndarray, outputs: np.ndarray) -> None:
        self._centers = inputs[np.random.default_rng(0).permutation(len(inputs))[:_CENTERS]]
        self._variance = inputs.var(axis=0).sum() or 1.0
        self._ridge = sklearn.linear_model.RidgeCV(_RIDGES).fit(self._features(inputs), outputs)

    def __call__(self, inputs: np.ndarray) -> np.ndarray:
        return self._ridge.predict(self._features(inputs)).reshape(len(inputs), -1)

    def _features(self, inputs: np.ndarray) -> np.ndarray:
        squared = sklearn.metrics.euclidean_distances(inputs, self._centers, squared=True)
        return np.exp(-squared / self._variance)


class Projection:
    """T² and Q, from a linear projection that imitates the embedding Y of the rows Z.

    T² is the projection's squared Mahalanobis distance. Q is the squared residual of a row that is
    rebuilt from its projection by `regression`.
    """

    def __init__(
        self, Z: np.ndarray, Y: np.ndarray, regression: type[LinearRegression | KernelRegression]
    ) -> None:
        self.project = LinearRegression(Z, Y)
        self._ellipsoid = Ellipsoid(self.project(Z))
        self._rebuild = regression(self._ellipsoid.whiten(self.project(Z)), Z)
        # The whitened projection is (z − mean) B. With B = U S Vᵀ, multiplying it by V Uᵀ keeps
        # its length and gives it an entry for each variable.
        B = self._ellipsoid.whiten(self.project.slopes + self.project.means[1])
        U, _, Vt = linalg.svd(B, full_matrices=False)
        self._to_variables = (U @ Vt).T

    def contributions(self, Z: np.ndarray) -> np.ndarray:
        scores = self._ellipsoid.whiten(self.project(Z))
        return np.stack([scores @ self._to_variables, Z - self._rebuild(scores)], axis=1) ** 2
