import numpy as np
from scipy.spatial.distance import cdist

from mvu_engine import LandmarkMVU, load_dataset
from mvu_engine.teaching.printed.unfolding import (
    PrintedConformalMVU,
    PrintedLandmarkMVU,
    action_distances,
)

X = load_dataset("s_curve", 60).X


def test_conformal_lengths_are_multiplied_by_the_spacing():
    model = PrintedConformalMVU(isometry="at_most").fit(X)
    D, (i, j), K = cdist(X, X), model.edges_.T, model.kernel_
    spacing = np.sort(D)[:, 1:7].mean(axis=1)
    asked = D[i, j] ** 2 * spacing[i] * spacing[j] / spacing.mean() ** 2
    assert abs(((K[i, i] + K[j, j] - 2 * K[i, j]) / asked).max() - 1) < 1e-3


def test_the_landmark_kernel_is_made_of_the_unsigned_q():
    right, wrong = (kind(n_landmarks=10).fit(X) for kind in (LandmarkMVU, PrintedLandmarkMVU))
    signs = np.where(np.isin(np.arange(60), right.landmarks_), 1, -1)
    Q = wrong.reconstruction_
    np.testing.assert_allclose(Q, signs[:, None] * right.reconstruction_)
    np.testing.assert_allclose(Q @ wrong.embedding_[wrong.landmarks_], wrong.embedding_, atol=1e-8)


def test_distances_before_and_after_equal_actions():
    line = np.array([[0.0], [1], [3], [7], [8]])
    assert action_distances(line, ["a", None, "a", None]).tolist() == [[3, 6]]
    assert action_distances(cdist(line, line), list("abab"), "precomputed").tolist() == [
        [3, 6],
        [6, 5],
    ]
