import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from sklearn.exceptions import ConvergenceWarning

from mvu_engine import InputError, LowRankKernelLearning, TooLargeError
from mvu_engine.quality import label_accuracy
from mvu_engine.teaching.kernel_examples import classes_in_noise
from tests.estimator_checks import assert_passes_estimator_checks

X = np.random.default_rng(0).normal(size=(12, 4))
Y = np.array([0, 0, 0, 1, 1, 1, *[-1] * 6])


@pytest.mark.slow
@pytest.mark.parametrize("gamma", [0.5, 20])
def test_the_kernel_is_that_of_cvxpys_log_det(gamma):
    model = LowRankKernelLearning(gamma=gamma, tol=1e-9).fit(X, Y)
    differences = X[model.pairs_[:, 0]] - X[model.pairs_[:, 1]]
    A, slack = cp.Variable((4, 4), PSD=True), cp.Variable(len(differences))
    ratios = cp.diag(differences @ A @ differences.T) / np.where(model.alike_, *model.bounds_) ** 2
    cost = cp.trace(A) - cp.log_det(A) - 4 + gamma * cp.sum(slack - cp.log(slack) - 1)
    limits = [cp.multiply(np.where(model.alike_, 1, -1), ratios - slack) <= 0]
    least = cp.Problem(cp.Minimize(cost), limits).solve(cp.CLARABEL)
    assert model.status_ == "optimal"
    assert (model.bound_, model.objective_) == pytest.approx((least, least), rel=1e-6)
    np.testing.assert_allclose(model.kernel_, X @ A.value @ X.T, atol=5e-3)


def test_one_pair_has_a_closed_form():
    # a − log a + γ (4a − log 4a) is least at a = (1 + γ) / (1 + 4γ).
    model = LowRankKernelLearning(gamma=2, bounds=(1, 5))
    model.fit_pairs([[0.0], [2.0]], [[0, 1]], [True])
    assert model.kernel_[1, 1] == pytest.approx(4 * 3 / 9)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(1, 5), st.integers(5, 30), st.sampled_from([1e-8, 1, 1e8]), st.integers(0, 99))
def test_the_rank_and_range_are_kept(rank, width, unit, seed):
    rng = np.random.default_rng(seed)
    rows = unit * rng.normal(size=(12, rank)) @ rng.normal(size=(rank, width))
    model = LowRankKernelLearning().fit(rows, Y)
    K, mapped = model.kernel_ / unit**2, model.transform(rows) / unit
    assert np.linalg.matrix_rank(K, 1e-8) == rank
    assert np.linalg.matrix_rank(np.hstack([K, rows / unit]), 1e-8) == rank
    np.testing.assert_allclose(mapped @ mapped.T, K, atol=1e-8)
    assert model.bound_ <= model.objective_ + 1e-9


@pytest.mark.parametrize("seed", range(3))
def test_a_few_labels_find_the_classes_among_louder_noise(seed):
    data, fresh = classes_in_noise(seed=seed), classes_in_noise(seed=seed + 10)
    model = LowRankKernelLearning(2).fit(data.X, np.where(np.arange(240) < 24, data.labels, "-1"))
    assert model.pairs_.max() < 24
    assert label_accuracy(model.transform(fresh.X), fresh.labels) > 0.95
    assert label_accuracy(fresh.X[:, 2:], fresh.labels) < 0.5


def test_sparse_rows_give_the_same_kernel():
    fits = [LowRankKernelLearning().fit(rows, Y) for rows in (X, sparse.csr_array(X))]
    np.testing.assert_allclose(fits[0].kernel_, fits[1].kernel_)


def test_sampled_pairs_and_an_unproven_result_are_reported():
    with pytest.warns(ConvergenceWarning, match="not proven"):
        model = LowRankKernelLearning(gamma=100, max_pairs=10, max_iter=1).fit(X, Y)
    assert model.status_ == "iteration_limit" and "10 of the 15 pairs" in model.notes_[0]


@pytest.mark.parametrize(
    ("arguments", "labels", "words"),
    [
        ({}, [-1] * 11 + [0], "Fewer than two"),
        ({}, Y[:5], "shape"),
        ({}, np.linspace(0, 1, 12), "continuous"),
        ({"gamma": 0}, Y, "gamma"),
        ({"bounds": 3}, Y, "two distances"),
    ],
)
def test_bad_input_is_named(arguments, labels, words):
    with pytest.raises(InputError, match=words):
        LowRankKernelLearning(**arguments).fit(X, labels)


def test_a_kernel_too_large_to_hold_is_refused_but_its_embedding_is_not():
    rows = np.random.default_rng(0).normal(size=(300_000, 2))
    model = LowRankKernelLearning().fit_pairs(rows, [[0, 1]], [True])
    assert model.embedding_.shape == rows.shape
    with pytest.raises(TooLargeError, match="Use embedding_"):
        _ = model.kernel_


@pytest.mark.slow
def test_estimator_checks():
    assert_passes_estimator_checks(LowRankKernelLearning(max_pairs=10))
