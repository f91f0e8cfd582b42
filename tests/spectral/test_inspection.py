import numpy as np
import pytest
from scipy.stats import spearmanr
from sklearn.datasets import make_s_curve

from mvu_engine.teaching.inspection import kernel_alignment, manifold_order


def test_a_sheet_is_ordered_from_end_to_end():
    X, position = make_s_curve(400, random_state=0)
    assert abs(spearmanr(position[manifold_order(X)], np.arange(400))[0]) > 0.99


def test_a_loop_is_ordered_once_round():
    places = np.random.default_rng(0).permutation(90)
    t = 2 * np.pi * places / 90
    trefoil = np.c_[np.sin(t) + 2 * np.sin(2 * t), np.cos(t) - 2 * np.cos(2 * t), np.sin(3 * t)]
    assert set(np.diff(places[manifold_order(trefoil, 4)]) % 90) in ({1}, {89})


def test_alignment_of_rank_one_kernels_is_the_squared_correlation():
    a, b = np.random.default_rng(0).normal(size=(2, 50)).cumsum(axis=1)
    kernels = [np.outer(a, a), 1e200 * np.outer(a + 3, a + 3), np.outer(b, b), np.ones((50, 50))]
    expected = [1, 1, np.corrcoef(a, b)[0, 1] ** 2, 0]
    np.testing.assert_allclose(kernel_alignment(kernels)[0], expected, atol=1e-12)


@pytest.mark.parametrize("kernels", [[], [np.eye(2), np.eye(3)], [np.ones((2, 3))]])
def test_kernels_of_other_shapes_are_refused(kernels):
    with pytest.raises(ValueError, match="square and of one size"):
        kernel_alignment(kernels)
