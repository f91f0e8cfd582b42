import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import procrustes
from scipy.spatial.distance import cdist
from scipy.stats import entropy
from sklearn import manifold
from sklearn.base import clone
from sklearn.datasets import make_blobs
from sklearn.decomposition import KernelPCA
from sklearn.manifold._t_sne import _joint_probabilities, _kl_divergence
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from benchmarks.elastic import width_share
from mvu_engine import TSNE, TooLargeError, load_dataset
from mvu_engine.graph.space import Space
from mvu_engine.limits import MAX_TSNE_POINTS, METRICS
from mvu_engine.tsne import affinities
from tests.estimator_checks import assert_passes_estimator_checks

DIGITS = load_dataset("digits", 310)


def divergence(distances, perplexity, Y):
    """The cost over every pair, with scikit-learn's affinities."""
    P = _joint_probabilities(distances**2, perplexity, 0)
    return _kl_divergence(Y.ravel().astype(float), P, max(Y.shape[1] - 1, 1), *Y.shape)[0]


def assert_fair(X, perplexity, metric="euclidean", n_components=2):
    distances = np.sqrt(Space.of(X, metric).squared_to(Space.of(X, metric).data))
    np.fill_diagonal(distances, 0)
    ours = TSNE(n_components, perplexity, metric=metric).fit_transform(X)
    theirs = manifold.TSNE(
        n_components,
        perplexity=perplexity,
        metric="precomputed",
        init=1e-4 * usual_start(distances, n_components),
        method="barnes_hut" if n_components < 4 else "exact",
    ).fit_transform(distances)
    costs = [divergence(distances, perplexity, Y) for Y in (ours, theirs)]
    trusts = [
        manifold.trustworthiness(distances, Y, n_neighbors=10, metric="precomputed")
        for Y in (ours, theirs)
    ]
    assert costs[0] <= 1.01 * costs[1]
    assert trusts[0] >= trusts[1] - 0.003


def usual_start(distances, n_components):
    """scikit-learn's own start, the principal components, which it cannot find from distances."""
    scores = KernelPCA(n_components, kernel="precomputed").fit_transform(-(distances**2) / 2)
    return scores / scores[:, 0].std()


@pytest.mark.slow
@pytest.mark.parametrize("perplexity", [5, 30, 100])
def test_it_is_as_good_as_scikit_learns_at_each_perplexity(perplexity):
    assert_fair(DIGITS.X, perplexity)


@pytest.mark.slow
@pytest.mark.parametrize("metric", [metric for metric in METRICS if metric != "euclidean"])
def test_it_is_as_good_as_scikit_learns_with_each_metric(metric):
    X = DIGITS.X  # on fewer rows, luck with local minima decides
    assert_fair(
        cdist(X, X, "chebyshev") + cdist(X, X) if metric == "precomputed" else X, 15, metric
    )


@pytest.mark.slow
@pytest.mark.parametrize("n_components", [3, 4])
def test_it_is_as_good_as_scikit_learns_in_more_dimensions(n_components):
    assert_fair(DIGITS.X[::3], 10, n_components=n_components)


@pytest.mark.parametrize("n_components", [1, 2, 3, 4])
def test_it_reports_the_cost_of_its_picture(n_components):
    X = DIGITS.X[::8]  # so few that every pair are neighbours
    model = TSNE(n_components, 12.6).fit(X)
    expected = divergence(cdist(X, X), 12.6, model.embedding_)
    assert model.kl_divergence_ == pytest.approx(expected, rel=1e-3)


@given(st.floats(1.5, 20), st.sampled_from([1e-60, 1, 1e60]), st.integers(0, 99))
def test_affinities_have_the_perplexity_in_any_units(perplexity, unit, seed):
    squared = np.random.default_rng(seed).lognormal(0, 1 + seed % 3, (5, 61)) + 1000 * (seed % 2)
    found = affinities(unit * squared, perplexity)
    np.testing.assert_allclose(found.sum(axis=1), 1, rtol=1e-5)
    np.testing.assert_allclose(np.exp(entropy(found, axis=1)), perplexity, rtol=1e-3)


def test_tied_neighbours_share_equally():
    found = affinities(np.array([[1.0, 1, 1, 1, 2, 3], [5, 5, 5, 5, 5, 5]]), 2)
    np.testing.assert_allclose(found, [[0.25] * 4 + [0, 0], [1 / 6] * 6], atol=1e-6)


def test_separate_clusters_do_not_become_dots():
    X, labels = make_blobs(400, 20, centers=8, random_state=0)
    assert width_share(TSNE(perplexity=10).fit_transform(X), labels) > 0.03


def test_units_do_not_matter():
    X = DIGITS.X[::3]
    costs = [TSNE().fit(unit * X).kl_divergence_ for unit in (1, 1e-30, 1e30)]
    assert costs == pytest.approx([costs[0]] * 3, rel=0.05)


def test_the_callback_sees_true_iterates_and_changes_nothing():
    X, seen = np.vstack([DIGITS.X[::3], DIGITS.X[:1]]), []
    model = TSNE(max_iter=250).fit(X, callback=seen.append)
    numbers = [iterate.step.iteration for iterate in seen]
    assert (numbers[0], numbers[-1]) == (0, model.n_iter_)
    assert set(np.diff(numbers)) <= set(range(1, 11))
    assert model.n_iter_ <= 250
    assert all(iterate.step.bound is None and not iterate.settled for iterate in seen)
    assert -seen[-1].step.objective == pytest.approx(model.kl_divergence_, rel=1e-3)
    assert procrustes(seen[-1].spectrum(2).embedding, model.embedding_)[2] < 1e-9
    assert np.array_equal(model.embedding_, TSNE(max_iter=250).fit_transform(X))


@pytest.mark.parametrize("last", [0, 3])
def test_stopping_keeps_the_iterate_and_says_so(last):
    X, seen = DIGITS.X[::8], []
    model = TSNE(perplexity=12.6).fit(X, callback=lambda it: seen.append(it) or len(seen) > last)
    assert model.n_iter_ == 10 * last
    assert procrustes(seen[-1].spectrum(2).embedding, model.embedding_)[2] < 1e-9
    expected = divergence(cdist(X, X), 12.6, model.embedding_)
    assert model.kl_divergence_ == pytest.approx(expected, rel=1e-3)
    assert "stopped" in model.notes_[-1]


def test_new_rows_land_among_their_class():
    data = load_dataset("digits", 500)
    model = TSNE().fit(data.X[::2])
    np.testing.assert_allclose(model.transform(data.X[::2]), model.embedding_, atol=1e-6)
    voter = KNeighborsClassifier().fit(model.embedding_, data.labels[::2])
    assert voter.score(model.transform(data.X[1::2]), data.labels[1::2]) > 0.85


@pytest.mark.parametrize(("n", "n_components"), [(2, 2), (3, 1), (3, 5)])
def test_tiny_data_with_duplicates(n, n_components):
    model = TSNE(n_components).fit(np.tile(np.arange(n), 2)[:, None])
    assert model.embedding_.shape == (2 * n, n_components)
    assert np.array_equal(model.embedding_[:n], model.embedding_[n:])
    assert len(np.unique(model.embedding_, axis=0)) == n
    assert "Perplexity was lowered" in model.notes_[-1]


@pytest.mark.parametrize(("n", "n_components"), [(MAX_TSNE_POINTS + 1, 2), (2_001, 4)])
def test_it_declines_what_it_cannot_take(n, n_components):
    with pytest.raises(TooLargeError, match="Landmark MVU"):
        TSNE(n_components).fit(np.arange(n)[:, None])


def test_pipeline_clone_and_pickle():
    X = load_dataset("iris", 20).X
    pipeline = make_pipeline(StandardScaler(), TSNE())
    Y = pipeline.fit_transform(X)
    assert np.array_equal(clone(pipeline).fit_transform(X), Y)
    assert np.array_equal(pickle.loads(pickle.dumps(pipeline))[-1].embedding_, Y)


@pytest.mark.slow
def test_estimator_checks():
    assert_passes_estimator_checks(TSNE(max_iter=250))
