import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from sklearn.exceptions import ConvergenceWarning

from mvu_engine import DataNotice, InputError, TooLargeError, complete_kernel
from mvu_engine.teaching.kernel_examples import hide_pairs

NAN = np.nan


def kernel(size, rank, seed=0):
    factor = np.random.default_rng(seed).normal(size=(size, rank))
    return factor @ factor.T


@pytest.mark.parametrize("unit", [1e-12, 1, 1e12])
@pytest.mark.parametrize("hidden_diagonal", [0, 15])
def test_a_kernel_of_rank_three_returns_with_two_fifths_hidden(unit, hidden_diagonal):
    whole = unit * kernel(40, 3)
    gappy = hide_pairs(whole, 0.4)
    gappy[range(hidden_diagonal), range(hidden_diagonal)] = NAN
    before = gappy.copy()
    np.testing.assert_allclose(complete_kernel(gappy), whole, atol=1e-4 * unit)
    np.testing.assert_array_equal(gappy, before)


def test_the_least_trace_is_the_schur_complements():
    np.testing.assert_allclose(complete_kernel([[4, 6], [NAN, NAN]]), [[4, 6], [6, 9]], atol=1e-4)


@pytest.mark.slow
def test_the_least_trace_is_cvxpys():
    gappy = hide_pairs(kernel(9, 6), 0.5)
    gappy[range(4), range(4)] = NAN
    known, K = ~np.isnan(gappy), cp.Variable((9, 9), PSD=True)
    least = cp.Problem(cp.Minimize(cp.trace(K)), [K[known] == gappy[known]]).solve(cp.CLARABEL)
    assert np.trace(complete_kernel(gappy)) == pytest.approx(least, rel=1e-5)


def test_a_whole_indefinite_matrix_loses_its_negative_eigenvalues():
    matrix = kernel(8, 3) - kernel(8, 2, seed=1)
    values, vectors = np.linalg.eigh(matrix)
    with pytest.warns(DataNotice, match="least-squares fit changes them by"):
        completed = complete_kernel(matrix)
    np.testing.assert_allclose(completed, vectors * values.clip(0) @ vectors.T, atol=1e-4)


@pytest.mark.slow
def test_contradicting_entries_are_fitted_as_cvxpy_fits_them():
    gappy = hide_pairs(kernel(10, 3) - kernel(10, 1, seed=1), 0.3)
    known, K = ~np.isnan(gappy), cp.Variable((10, 10), PSD=True)
    cp.Problem(cp.Minimize(cp.sum_squares(K[known] - gappy[known]))).solve(cp.CLARABEL)
    with pytest.warns(DataNotice):
        np.testing.assert_allclose(complete_kernel(gappy)[known], K.value[known], atol=1e-3)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(1, 8), st.floats(0, 1), st.integers(0, 99))
def test_any_completion_is_a_kernel_with_the_known_entries(size, share, seed):
    gappy = hide_pairs(kernel(size, 2 * size, seed), share, seed)
    completed, known = complete_kernel(gappy), ~np.isnan(gappy)
    assert (completed == completed.T).all() and np.linalg.eigvalsh(completed)[0] > -1e-9
    np.testing.assert_allclose(completed[known], gappy[known], atol=1e-4)


def test_an_unfinished_completion_says_so():
    with pytest.warns(ConvergenceWarning, match="approximate"):
        complete_kernel(hide_pairs(kernel(20, 3), 0.5), max_iter=10)


@pytest.mark.parametrize(
    ("K", "error", "words"),
    [
        ([[1, 0.5], [0.4, 1]], InputError, r"not symmetric: K\[0, 1\] is 0.5 and K\[1, 0\] is 0.4"),
        (np.ones((2, 3)), InputError, "square"),
        ([[NAN]], InputError, "Every entry"),
        ([[np.inf]], InputError, "infinity"),
        ([["a"]], InputError, "numbers"),
        ([[1, 2], [3]], InputError, "numbers"),
        (sparse.eye_array(2), InputError, "dense"),
        (np.eye(501), TooLargeError, "at most 500"),
    ],
)
def test_bad_input_is_named(K, error, words):
    with pytest.raises(error, match=words):
        complete_kernel(K)
