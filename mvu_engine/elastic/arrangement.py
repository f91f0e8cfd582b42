"""The terms of Elastic MVU's energy that place clusters, which no edge holds together."""

import numpy as np

from mvu_engine.elastic.neighbors import principal_components
from mvu_engine.graph import Points

_COMPONENTS = 10
_FARTHEST = 3.0  # times the median distance from the centre


class Arrangement:
    """λ (1 − cos) + γ log |Y|² of the centred (u, p) Y.

    With P the leading principal components, cos is the sum of the singular values of PᵀY over
    |P| |Y|: how nearly Y is some flat view of P, whatever its size and rotation. The second term
    attracts all points weakly, so that separate clusters stop at a few times their own width.
    """

    def __init__(self, points: Points) -> None:
        P = principal_components(points, _COMPONENTS)
        # Outliers would own the components, and ask for everything else to be drawn as a dot.
        P = P - np.median(P, axis=0)
        radii = np.linalg.norm(P, axis=1, keepdims=True)
        P /= np.maximum(radii / (_FARTHEST * np.median(radii) or 1.0), 1)
        P -= P.mean(axis=0)
        self._P = P / (np.linalg.norm(P) or 1.0)

    def __call__(self, Y: np.ndarray, pull: float, gravity: float) -> tuple[float, np.ndarray]:
        """The value and its gradient, for λ = `pull` and γ = `gravity`."""
        Y = Y - np.ones(len(Y)) @ Y / len(Y)
        size = np.linalg.norm(Y)
        left, singular, right = np.linalg.svd(self._P.T @ Y, full_matrices=False)
        cos = singular.sum() / size
        Y *= (pull * cos + 2 * gravity) / size**2
        Y -= self._P @ (left @ right * (pull / size))
        return float(pull * (1 - cos) + 2 * gravity * np.log(size)), Y
