"""Every metric, dense and sparse, against SciPy's distances."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.spatial import procrustes
from scipy.spatial.distance import cdist
from sklearn import manifold

from mvu_engine import METHODS, InputError, compare
from mvu_engine.datasets import Dataset
from mvu_engine.graph import distinct_points
from mvu_engine.graph.space import Space
from mvu_engine.quality import assess, shepard_pairs

MEASURED = ("euclidean", "cosine", "correlation", "manhattan", "jaccard")
every_metric = pytest.mark.parametrize("metric", MEASURED)


def distances(A, B, metric):
    if metric in ("cosine", "correlation"):
        squared = 2 * cdist(A, B, metric)
        return np.sqrt(np.where(squared < 1e-14, 0, squared))
    if metric == "jaccard":
        return cdist(A != 0, B != 0, metric)
    return cdist(A, B, "cityblock" if metric == "manhattan" else metric)


def band(n, seed=0, width=300):
    """Rows that are mostly zero, with a noisy band of values that moves along the columns."""
    rng = np.random.default_rng(seed)
    centers = rng.uniform(0, width, (n, 1))
    inside = abs(np.arange(width) - centers) < 45
    return rng.normal(2, 1, (n, width)) * inside * (rng.random((n, width)) < 0.85)


X, NEW = band(48), band(8, seed=1)


@given(st.sampled_from(MEASURED), st.booleans(), st.booleans(), st.integers(0, 999))
def test_every_way_of_measuring_agrees_with_scipy(metric, is_sparse, new_is_sparse, seed):
    A, B = band(25, seed), band(4, seed + 1000)
    space = Space.of(sparse.coo_matrix(A) if is_sparse else A, metric)
    rows = space.new_rows(sparse.csc_array(B) if new_is_sparse else B)
    assert sparse.issparse(space.data) == is_sparse
    across, within = distances(B, A, metric) ** 2, distances(A, A, metric) ** 2
    np.testing.assert_allclose(space.squared_to(rows), across)
    for width in (5, 22):
        windows = np.random.default_rng(seed).integers(25, size=(4, width))
        own = np.take_along_axis(across, windows, axis=1)
        np.testing.assert_allclose(space.squared_to(rows, windows), own)
        inside = within[windows[:, :, None], windows[:, None, :]]
        np.testing.assert_allclose(space.squared_within(windows), inside, atol=1e-9)


@given(st.integers(0, 999))
def test_sparse_and_dense_rows_are_merged_and_ordered_alike(seed):
    rng = np.random.default_rng(seed)
    rows = rng.integers(-2, 3, (60, 20)) * (rng.random((60, 20)) < 0.08) * 1.0
    expected, inverse = np.unique(rows + 0.0, axis=0, return_inverse=True)
    for points in (distinct_points(rows), distinct_points(sparse.csr_array(rows))):
        np.testing.assert_array_equal(rows[points.first], expected)
        np.testing.assert_array_equal(points.inverse, inverse.ravel())


@pytest.mark.parametrize(
    ("n", "form"), [(30, np.asarray), (30, sparse.csr_array), (250, sparse.csr_array)]
)
def test_bray_curtis_agrees_with_scipy(n, form):
    rng = np.random.default_rng(0)
    rows = rng.poisson(4, (n, 40)) * (rng.random((n, 40)) < 0.2) * 1.0
    rows[:2] = 0
    with np.errstate(invalid="ignore"):
        expected = np.nan_to_num(cdist(rows, rows, "braycurtis")) ** 2
    space = Space.of(form(rows), "braycurtis")
    np.testing.assert_allclose(space.squared_to(space.new_rows(rows)), expected, atol=1e-12)
    np.testing.assert_allclose(space.squared_within(np.arange(6)[None])[0], expected[:6, :6])
    with pytest.raises(InputError, match="cannot be negative"):
        Space.of(form(-rows), "braycurtis")


@every_metric
def test_sparse_rows_with_some_full_columns(metric):
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(260, 60)) * (
        rng.random((260, 60)) < np.where(np.arange(60) % 9, 0.05, 1)
    )
    space = Space.of(sparse.csr_array(rows), metric)
    assert len(space._fullest[0]) == 7
    expected = distances(rows[:9], rows, metric) ** 2
    np.testing.assert_allclose(space.squared_to(space.data[:9]), expected, atol=1e-12)


def test_manhattan_distances_among_many_sparse_rows_of_either_sign():
    rng = np.random.default_rng(0)
    rows = rng.normal(size=(250, 40)) * (rng.random((250, 40)) < 0.05)
    space = Space.of(sparse.csr_array(rows), "manhattan")
    expected = cdist(rows, rows, "cityblock") ** 2
    np.testing.assert_allclose(space.squared_to(space.data), expected, atol=1e-12)


def test_a_wide_table_keeps_the_digits_of_its_shortest_distance():
    rows = np.vstack([X, X[0] + 1e-9]) + 1000
    points = distinct_points(rows)
    found = points.squared_lengths(points.inverse[np.array([[0, 48], [0, 1]])])
    np.testing.assert_allclose(found, cdist(rows[:1], rows[[48, 1]], "sqeuclidean")[0], rtol=1e-10)


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("metric", ["cosine", "correlation", "jaccard"])
def test_proportional_rows_are_one_point(metric, form):
    points = distinct_points(form(np.vstack([X, 0.1 * X[:3]])), metric)
    assert len(points) == len(X)
    assert f"{metric} distance 0" in points.notes[0]


@pytest.mark.parametrize(
    ("rows", "metric", "message"),
    [
        (np.vstack([X[:3], 0 * X[0]]), "cosine", "all zeros.*first at index 3"),
        (sparse.csr_array(np.vstack([0 * X[0], X])), "cosine", "all zeros.*first at index 0"),
        (np.vstack([X[:3], 0 * X[0] + 7]), "correlation", "constant.*first at index 3"),
        (X + 100, "jaccard", "zeros in the same columns.*another metric"),
        (sparse.csr_array(cdist(X, X)), "precomputed", "sparse"),
        (X, "chebyshev", "metric must be one of"),
    ],
)
def test_rows_that_a_metric_cannot_measure_are_named(rows, metric, message):
    with pytest.raises(InputError, match=message):
        distinct_points(rows, metric)


@pytest.mark.filterwarnings("ignore::mvu_engine.DataNotice")
@pytest.mark.parametrize("name", ["mds", "rbf", "isomap", "lle", "diffusion", "graph_embedding"])
@pytest.mark.parametrize("metric", MEASURED[:-1])  # Jaccard's ties fall by the order of the points
def test_a_metric_gives_what_its_distances_give(name, metric):
    given = METHODS[name].build(metric="precomputed")
    expected = np.vstack(
        [given.fit_transform(distances(X, X, metric)), given.transform(distances(NEW, X, metric))]
    )
    for form in (np.asarray, sparse.csr_array):
        model = METHODS[name].build(metric=metric)
        found = np.vstack([model.fit_transform(form(X)), model.transform(form(NEW))])
        assert procrustes(expected, found)[2] < 1e-10


@pytest.mark.filterwarnings("ignore::mvu_engine.DataNotice")
@every_metric
def test_mvu_keeps_the_metrics_lengths_and_places_new_rows_by_it(metric):
    model = METHODS["mvu"].build(metric=metric).fit(sparse.csr_array(X))
    lengths = distances(X, X, metric)[tuple(model.edges_.T)]
    np.testing.assert_allclose(model.graph_.squared_lengths, lengths**2)
    np.testing.assert_allclose(model.transform(X), model.embedding_, atol=1e-9)
    nearest = model.embedding_[distances(NEW, X, metric).argmin(axis=1)]
    assert abs(model.transform(NEW) - nearest).max() < 0.2 * np.ptp(model.embedding_)


@pytest.mark.parametrize("name", ["pca", "lpp", "roweis"])
def test_projections_take_sparse_rows_but_no_other_metric(name):
    labels = X[:, :150].sum(axis=1) > X[:, 150:].sum(axis=1)
    rows = X[:, ::10]
    expected = METHODS[name].build().fit(rows, labels).transform(NEW[:, ::10])
    model = METHODS[name].build().fit(sparse.csr_array(rows), labels)
    np.testing.assert_allclose(model.transform(sparse.csr_array(NEW[:, ::10])), expected, atol=1e-8)
    (result,) = compare(cdist(X, X), name, metric="precomputed")
    assert "needs coordinates" in result.error


@every_metric
def test_scores_use_the_metric(metric):
    D, Y = distances(X, X, metric), X @ np.random.default_rng(0).normal(size=(300, 2))
    expected = manifold.trustworthiness(D, Y, n_neighbors=10, metric="precomputed")
    given = assess(D, Y, metric="precomputed").values
    for rows in (X, sparse.csr_array(X)):
        values = assess(rows, Y, metric=metric).values
        assert values == pytest.approx(given, abs=2e-3 if metric == "jaccard" else 1e-9)
        # Rows that share no column tie under these two, and scikit-learn breaks ties by position.
        ties = 0.02 if metric in ("cosine", "jaccard") else 1e-9
        assert values["trustworthiness"] == pytest.approx(expected, abs=ties)
        shepard = shepard_pairs(rows, Y, metric=metric)
        np.testing.assert_allclose(shepard.before, D[tuple(shepard.pairs.T)])


@pytest.mark.parametrize("metric", ["cosine", "jaccard"])
def test_a_random_picture_of_rows_that_mostly_tie_scores_as_chance(metric):
    rows, Y = band(300, width=2000), np.random.default_rng(1).normal(size=(300, 2))
    assert assess(rows, Y, metric=metric).values["trustworthiness"] == pytest.approx(0.5, abs=0.03)


def test_compare_takes_the_metric_from_the_data_set():
    (found,) = compare(Dataset("d", "D", sparse.coo_matrix(X), metric="manhattan"), "mds")
    (expected,) = compare(distances(X, X, "manhattan"), "mds", metric="precomputed")
    assert found.scores.values == pytest.approx(expected.scores.values)


def test_display_coordinates_recover_the_points_behind_distances():
    points = np.random.default_rng(0).normal(size=(700, 3))
    found = Dataset("d", "D", cdist(points, points), metric="precomputed").coordinates()
    np.testing.assert_allclose(cdist(found, found), cdist(points, points), atol=1e-7)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::mvu_engine.DataNotice")
@pytest.mark.parametrize(
    ("name", "metric"),
    [("pca", "euclidean"), ("lle", "correlation"), ("laplacian", "jaccard"), ("mvu", "cosine")],
)
def test_sparse_rows_are_never_filled_in(name, metric):
    rows = sparse.hstack([sparse.csr_array(band(100)), sparse.csr_array((100, 500_000))]).tocsr()
    model = METHODS[name].build(metric=metric)
    tracemalloc.start()
    assess(rows[:80], model.fit_transform(rows[:80]), metric=metric)
    model.transform(rows[80:])
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 80 * 500_000 / 5
