"""The two maps as the survey prints them: one untuned width, and nothing to guard the arithmetic.

They are here to show what goes wrong. The survey gives no widths, so the defaults are examples.
"""

import numpy as np
from scipy import linalg

from mvu_engine.errors import TooLargeError
from mvu_engine.out_of_sample.training import TrainingSet
from mvu_engine.validation import Matrix, as_matrix

WIDTHS = {"eigenfunctions": 0.3, "kernel_mapping": 0.05}
ETA = 1e-6
MAX_POINTS = 2000


def place_as_printed(
    kind: str,
    X: Matrix,
    Y: np.ndarray,
    X_new: Matrix,
    n_neighbors: int = 6,
    *,
    width: float | None = None,
    metric: str = "euclidean",
) -> np.ndarray:
    """(q, p) places of new rows, given distinct points X and their embedding Y.

    The eigenfunctions' bandwidth is `width` times the mean distance to the k-th neighbour. The
    kernel mapping's σⱼ is `width` times the distance to the nearest point, and a row whose
    Gaussians all underflow is 0/0: NaN.
    """
    if len(Y) > MAX_POINTS:
        raise TooLargeError(
            f"The printed maps invert an n × n matrix, and take up to {MAX_POINTS:,} training "
            f"rows. There are {len(Y):,}. Use fewer rows."
        )
    training, width = TrainingSet(as_matrix(X), n_neighbors, metric), width or WIDTHS[kind]
    space, everyone = training.space, np.arange(len(Y))
    within, to_new = space.squared_to(space.data), space.squared_to(training.checked(X_new))
    if kind == "eigenfunctions":
        variance = (width * training.reach(everyone).mean()) ** 2
        R, r = _gaussian(within, variance), _gaussian(to_new, variance)
        # p = δ^(-1/2) vᵀ R (R + ηI)⁻¹ K (R + ηI)⁻¹, with K = Y Yᵀ and v = y / √δ.
        B = linalg.solve(R + ETA * np.eye(len(Y)), Y)
        return r @ B @ (B.T @ R @ Y) / np.maximum((Y**2).sum(axis=0), np.finfo(float).tiny)
    variances = width**2 * training.nearest(space.data, 1, everyone)[1][:, 0]
    np.fill_diagonal(within, 0.0)
    known, new = _gaussian(within, variances), _gaussian(to_new, variances)
    with np.errstate(invalid="ignore"):
        new /= new.sum(axis=1, keepdims=True)
    return new @ linalg.lstsq(known / known.sum(axis=1, keepdims=True), Y, lapack_driver="gelsy")[0]


def _gaussian(squared: np.ndarray, variance: float | np.ndarray) -> np.ndarray:
    return np.exp(-squared / (2 * variance))
