"""The frame in which the linear methods look for directions."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from mvu_engine.eigen.kernel_pca import canonical_signs
from mvu_engine.validation import require_memory


@dataclass(frozen=True)
class Span:
    """The r directions in which centred rows vary: X − mean = whitened · diag(scales) · axes.

    Working here keeps scatter matrices r × r and regular, with constant or dependent columns
    and with more columns than rows.

    mean: (d,). whitened: (n, r), orthonormal under the weights. scales: (r,). axes: (r, d).
    """

    mean: np.ndarray
    whitened: np.ndarray
    scales: np.ndarray
    axes: np.ndarray

    def components(self, directions: np.ndarray, n_components: int) -> np.ndarray:
        """(n_components, d) projections that give `whitened @ directions`, up to sign.

        Components beyond the (r, c) directions are zero.
        """
        directions = directions[:, :n_components]
        found = (directions / self.scales[:, None]).T @ self.axes
        if found.size:
            found *= canonical_signs(found.T)[:, None]
        return np.pad(found, ((0, n_components - len(found)), (0, 0)))


def span_of(X: np.ndarray, weights: np.ndarray) -> Span:
    """The span of (n, d) rows that are not all equal."""
    what = f"A projection of {len(X):,} rows of {X.shape[1]:,} columns"
    require_memory(48.0 * X.size, what, "Reduce the columns with PCA first.")
    # Measuring from one row first leaves a constant column exactly zero.
    offsets = X - X[0]
    shift = np.average(offsets, axis=0, weights=weights)
    root = np.sqrt(weights)[:, None]
    weighted = root * (offsets - shift)
    try:
        left, scales, axes = linalg.svd(weighted, full_matrices=False)
    except linalg.LinAlgError:  # the quick driver fails to converge on rare matrices
        left, scales, axes = linalg.svd(weighted, full_matrices=False, lapack_driver="gesvd")
    kept = scales > 1e-11 * scales[0]
    return Span(X[0] + shift, left[:, kept] / root, scales[kept], axes[kept])
