import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.spatial.distance import pdist, squareform
from sklearn.base import clone
from sklearn.decomposition import PCA
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from mvu_engine import MVU, DataNotice, load_dataset
from tests.estimator_checks import assert_passes_estimator_checks

X = load_dataset("swiss_roll", 80, noise=0.1, sampling="random").X
ISOMETRIES = ["soft", "equal", "at_most"]


def assert_same(actual, expected, tolerance=1e-4):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=tolerance * np.abs(expected).max())


def edge_ratios(model, X):
    i, j = model.edges_.T
    K = model.kernel_
    return np.sqrt((K[i, i] + K[j, j] - 2 * K[i, j]) / ((X[i] - X[j]) ** 2).sum(axis=1))


@pytest.mark.parametrize("isometry", ISOMETRIES)
def test_with_all_pairs_tied_it_is_pca(isometry):
    Y = MVU(3, n_neighbors=29, isometry=isometry).fit_transform(X[:30])
    expected = PCA(3).fit_transform(X[:30])
    assert_same(Y * np.sign((Y * expected).sum(axis=0)), expected, 3e-3)


def test_the_attributes_agree_with_each_other():
    model = MVU(3).fit(X)
    K, Y, report = model.kernel_, model.embedding_, model.report_
    assert_same(model.eigenvalues_, np.linalg.eigvalsh(K)[::-1], 1e-9)
    assert_same(K @ Y, Y * model.eigenvalues_[:3], 1e-9)
    assert np.abs(K.sum(axis=0)).max() < 1e-9 * K.max()
    assert report.variance == pytest.approx(np.trace(K))
    assert report.edge_error == pytest.approx(np.abs(edge_ratios(model, X) - 1).max())
    assert report.objective < report.variance
    assert model.tensions_.shape == (len(model.edges_),)


@pytest.mark.parametrize("solver", ["interior_point", "low_rank"])
def test_units_and_row_order_do_not_matter(solver):
    model = MVU(solver=solver)
    expected, order = model.fit_transform(X), np.random.default_rng(0).permutation(len(X))
    np.testing.assert_array_equal(model.fit_transform(X[order]), expected[order])
    for unit in (1e-9, 1e9):
        assert_same(model.fit_transform(X * unit) / unit, expected, 2e-3)
    assert_same(model.fit_transform(X + 1e9), expected, 2e-3)


def test_distances_give_what_coordinates_give():
    distances = squareform(pdist(X))
    plain, given = MVU(tol=1e-6).fit(X), MVU(tol=1e-6, metric="precomputed").fit(distances)
    assert_same(given.embedding_, plain.embedding_, 1e-3)
    assert_same(given.transform(distances[:5]), plain.transform(X[:5]), 1e-2)


def test_duplicates_are_kept_and_count_as_often_as_they_occur():
    # Two unit rods with masses 3, 1 and 1 straighten about the weighted mean.
    rows = np.array([[0.0, 0], [0, 0], [1, 0], [0, 0], [1, 1]])
    model = MVU(1, n_neighbors=1, isometry="equal", tol=1e-7).fit(rows)
    assert_same(model.embedding_[:, 0], np.array([0, 0, 1, 0, 2]) - 0.6, 1e-4)
    assert model.report_.objective == pytest.approx(np.trace(model.kernel_))
    assert "2 rows repeat" in model.notes_[0]


def test_tying_neighbours_to_each_other_adds_edges_and_lowers_the_optimum():
    plain, tied = (
        MVU(n_neighbors=4, isometry="at_most", connect_neighbors=flag).fit(X)
        for flag in (False, True)
    )
    assert set(map(tuple, plain.edges_)) < set(map(tuple, tied.edges_))
    assert tied.report_.bound < plain.report_.objective


@pytest.mark.parametrize("isometry", ["soft", "at_most"])
@pytest.mark.parametrize(
    "more", [X[:20] + 1e4, [[1e6, 0, 0]], X[:20] + 1e-9], ids=["far piece", "outlier", "twins"]
)
def test_very_unequal_edges_are_solved(isometry, more):
    rows = np.vstack([X, more])
    model = MVU(isometry=isometry).fit(rows)
    assert model.report_.status == "optimal"
    assert model.report_.bound >= len(rows) * rows.var(axis=0).sum()  # the data is feasible


def test_a_broken_graph_is_bridged_with_a_warning():
    iris = load_dataset("iris").X
    with pytest.warns(DataNotice, match="2 connected components"):
        assert MVU().fit_transform(iris).shape == (150, 2)


@pytest.mark.slow
def test_equalities_that_lock_are_not_called_optimal():
    data = load_dataset("swiss_roll", 300)
    model = MVU(n_neighbors=8, isometry="equal").fit(data.X)
    assert model.report_.status in {"stalled", "iteration_limit"}
    assert np.isfinite(model.embedding_).all()


def test_two_rows_too_many_neighbours_and_too_many_components():
    with pytest.warns(DataNotice, match="n_neighbors=6"):
        Y = MVU(4, isometry="at_most").fit_transform([[0, 0], [3, 4]])
    assert_same(Y, np.array([[2.5, 0, 0, 0], [-2.5, 0, 0, 0]]))


@pytest.mark.parametrize(
    ("rows", "arguments", "message"),
    [
        (np.r_[X, [[np.nan, 0, 0]]], {}, "NaN in 1 of its 81 rows, first at index 80"),
        (np.r_[X, [[np.inf, 0, 0]]], {}, "infinity"),
        (X[:1], {}, "at least two"),
        (np.ones((9, 3)), {}, "All rows are equal"),
        (X * 1e200, {}, "Rescale"),
        (X * 1e-200, {}, "Rescale"),
        (np.abs(X), {"metric": "precomputed"}, "not square"),
        (X @ X.T + 1e4, {"metric": "precomputed"}, "diagonal"),
        (X, {"n_neighbors": 0}, "n_neighbors must"),
        (X, {"n_components": 1.5}, "n_components must"),
        (X, {"isometry": "hard"}, "'soft', 'equal', 'at_most'"),
        (X, {"solver": "mosek"}, "'interior_point'"),
        (X, {"tol": 0}, "tol must"),
    ],
)
def test_bad_input_names_its_cause(rows, arguments, message):
    with pytest.raises(ValueError, match=message):
        MVU(**arguments).fit(rows)


@given(
    arrays(int, st.tuples(st.integers(2, 20), st.integers(1, 4)), elements=st.integers(-3, 3)),
    st.integers(1, 25),
    st.sampled_from(ISOMETRIES),
    st.sampled_from([1e-9, 1.0, 1e9]),
)
def test_any_small_table_of_ties_gives_finite_rows_and_a_true_bound(table, k, isometry, unit):
    rows = unit * np.vstack([table, np.full(table.shape[1], 4)])
    model = MVU(3, k, isometry).fit(rows)
    assert model.embedding_.shape == (len(rows), 3)
    assert np.isfinite(model.embedding_).all()
    assert model.report_.bound >= len(rows) * rows.var(axis=0).sum() * (1 - 1e-9)


@pytest.mark.slow
def test_it_is_a_scikit_learn_transformer():
    assert_passes_estimator_checks(MVU())
    pipeline = clone(make_pipeline(StandardScaler(), MVU(n_neighbors=8))).fit(X)
    restored = pickle.loads(pickle.dumps(pipeline))
    np.testing.assert_array_equal(restored.transform(X[:5]), pipeline.transform(X[:5]))


@pytest.mark.parametrize("solver", ["interior_point", "low_rank"])
def test_the_kernel_among_some_rows_is_the_gram_matrix_of_their_full_embedding(solver):
    X = np.random.default_rng(0).normal(size=(30, 4))[[*range(30), 3, 3]]
    model, rows = MVU(30, solver=solver).fit(X), [31, 7, 3, 0]
    Y = model.embedding_[rows]
    np.testing.assert_allclose(model.kernel_among(rows), Y @ Y.T, atol=1e-8)
