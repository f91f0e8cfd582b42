import numpy as np
import pytest
from scipy.spatial.distance import cdist

from mvu_engine import TooLargeError, load_dataset
from mvu_engine.teaching.printed.out_of_sample import ETA, MAX_POINTS, place_as_printed

DATA = load_dataset("s_curve", 70)
X, NEW = DATA.X[:60], DATA.X[60:]
U, S, _ = np.linalg.svd(DATA.truth[:60] - DATA.truth[:60].mean(axis=0), full_matrices=False)
Y = U * S


def test_eigenfunctions_follow_the_survey_s_formula():
    sigma = 0.5 * np.sort(cdist(X, X))[:, 6].mean()
    R, r = (np.exp(-cdist(X, rows, "sqeuclidean") / (2 * sigma**2)) for rows in (X, NEW))
    inverse = np.linalg.inv(R + ETA * np.eye(60))
    p = (U / S).T @ R @ inverse @ Y @ Y.T @ inverse
    placed = place_as_printed("eigenfunctions", X, Y, NEW, width=0.5)
    np.testing.assert_allclose(placed, (p @ r).T, atol=1e-8)


def test_a_small_gamma_copies_a_training_row_and_cannot_place_a_far_one():
    placed = place_as_printed("kernel_mapping", X, Y, np.vstack([X[:5] + 0.01, [99, 99, 99]]))
    np.testing.assert_allclose(placed[:5], Y[:5])
    assert np.isnan(placed[5]).all()


def test_too_many_rows_are_refused():
    rows = np.arange(MAX_POINTS + 1.0)[:, None]
    with pytest.raises(TooLargeError, match="fewer rows"):
        place_as_printed("kernel_mapping", rows, rows, rows)
