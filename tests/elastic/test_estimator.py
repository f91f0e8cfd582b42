from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.io import loadmat
from scipy.optimize import approx_fprime
from scipy.spatial import procrustes
from scipy.spatial.distance import cdist, pdist
from sklearn.datasets import make_blobs
from sklearn.manifold import trustworthiness
from sklearn.neighbors import KNeighborsClassifier
from threadpoolctl import threadpool_limits

from benchmarks.elastic import pieces, tree, width_share
from mvu_engine import MVU, TSNE, InputError, load_dataset
from mvu_engine.elastic import STAGES, ElasticMVU
from mvu_engine.elastic.arrangement import Arrangement
from mvu_engine.elastic.choice import choose_stage
from mvu_engine.elastic.estimator import MULTILEVEL_ROWS
from mvu_engine.elastic.neighbors import shared_neighbors
from mvu_engine.graph import distinct_points
from tests.estimator_checks import assert_passes_estimator_checks

pytestmark = pytest.mark.filterwarnings("ignore::mvu_engine.DataNotice")
DIGITS = load_dataset("digits", 300)
WINE = load_dataset("wine", 60).X


@pytest.fixture(scope="module")
def digits():
    return ElasticMVU().fit(DIGITS.X)


@pytest.mark.parametrize("name", ["swiss_roll", "swiss_hole", "s_curve"])
def test_a_sheet_is_recovered_in_its_own_units(name):
    data = load_dataset(name)
    model = ElasticMVU(n_neighbors=data.n_neighbors).fit(data.X)
    assert procrustes(data.truth, model.embedding_)[2] < 1e-3
    assert pdist(model.embedding_).mean() == pytest.approx(pdist(data.truth).mean(), rel=0.02)
    assert model.elasticity_ == 0
    assert not model.path_[0].torn.any()


@pytest.mark.slow
def test_a_random_noisy_roll_with_a_hole_is_recovered():
    data = load_dataset("swiss_hole", 2000, noise=0.1, sampling="random")
    assert procrustes(data.truth, ElasticMVU().fit_transform(data.X))[2] < 1e-3


def test_clusters_are_parted_by_tearing_the_edges_between_them(digits):
    assert digits.elasticity_ >= 0.8
    assert trustworthiness(DIGITS.X, digits.path_[0].embedding, n_neighbors=10) < 0.92
    assert trustworthiness(DIGITS.X, digits.embedding_, n_neighbors=10) > 0.975
    between = np.not_equal(*DIGITS.labels[digits.edges_.T])
    assert between[digits.path_[-1].torn].mean() > 4 * between.mean()


def test_separate_clusters_fill_the_picture_however_far_some_rows_are():
    X, labels = make_blobs(400, 20, centers=8, random_state=0)
    X[labels == 0] += 1e4
    Y = ElasticMVU().fit_transform(np.vstack([X, 1e6 * np.eye(20)[:2]]))
    assert width_share(Y[:-2], labels) > 0.03
    assert np.linalg.norm(Y, axis=1).max() < 6 * np.median(np.linalg.norm(Y, axis=1))
    assert KNeighborsClassifier().fit(Y[:-2], labels).score(Y[:-2], labels) == 1


def test_clusters_that_no_edge_joins_keep_their_arrangement():
    rng, labels = np.random.default_rng(0), np.arange(9).repeat(40)
    centres = np.pad(30 * np.indices((3, 3)).reshape(2, -1).T, ((0, 0), (0, 8)))
    Y = ElasticMVU(elasticity=1).fit_transform(centres[labels] + rng.normal(size=(360, 10)))
    assert procrustes(centres[:, :2], Y.reshape(9, 40, 2).mean(axis=1))[2] < 0.01


@pytest.mark.slow
def test_trees_tear_no_more_often_than_in_tsne():
    trees = [tree(noise, seed) for noise in (0.05, 0.3) for seed in (0, 1)]
    ours, theirs = ([pieces(m.fit_transform(X)) for X in trees] for m in (ElasticMVU(), TSNE()))
    assert sum(ours) <= sum(theirs)
    assert max(ours) <= 2


@pytest.mark.slow
def test_large_data_starts_from_multilevel_mvu_on_any_number_of_threads():
    data, found = load_dataset("swiss_hole", MULTILEVEL_ROWS + 1, 0.1, sampling="random"), []
    for count in (1, 2):
        with threadpool_limits(count):
            found.append(ElasticMVU().fit(data.X))
    assert np.array_equal(found[0].path_[-1].embedding, found[1].path_[-1].embedding)
    assert procrustes(data.truth, found[0].embedding_)[2] < 1e-3
    assert any("Multilevel MVU" in note for note in found[0].notes_)


@given(st.integers(3, 40), st.integers(0, 99))
def test_shared_neighbours_are_counted(n, seed):
    table = cdist(*[np.random.default_rng(seed).random((n, 3))] * 2).argsort()[:, 1 : 2 + seed % n]
    expected = [[len({i, *row} & {*table[j]}) for j in row] for i, row in enumerate(table)]
    assert shared_neighbors(table).tolist() == expected


def test_the_arrangement_has_its_gradient_and_ignores_rotation():
    terms = partial(Arrangement(distinct_points(WINE)), pull=2.0, gravity=0.3)
    Y = np.random.default_rng(0).normal(size=(60, 2))
    expected = approx_fprime(Y.ravel(), lambda x: terms(x.reshape(Y.shape))[0])
    np.testing.assert_allclose(terms(Y)[1].ravel(), expected, atol=1e-6)
    assert terms(Y @ [[0.6, 0.8], [-0.8, 0.6]] + 5)[0] == pytest.approx(terms(Y)[0])


def test_a_third_dimension_is_used():
    Y = ElasticMVU(3, elasticity=1).fit_transform(DIGITS.X)
    assert np.linalg.svd(Y, compute_uv=False)[2] > 0.2 * np.linalg.norm(Y, 2)
    assert trustworthiness(DIGITS.X, Y, n_neighbors=10) > 0.975


def test_the_teapots_form_one_loop_in_order(shared):
    X = loadmat(shared / "images" / "teapots100.mat")["teapotImages"]
    z = ElasticMVU(n_neighbors=3).fit_transform(X) @ [1, 1j]
    turns = np.angle(z / np.roll(z, 1))
    assert abs(np.sign(turns).sum()) == 100
    assert abs(turns.sum()) == pytest.approx(2 * np.pi)


def test_elasticity_zero_is_mvu():
    assert (
        procrustes(MVU(2, 10).fit_transform(WINE), ElasticMVU(2, 10, 0).fit_transform(WINE))[2]
        < 2e-3
    )


def test_a_given_elasticity_repeats_that_stage_of_the_automatic_path(digits):
    assert [stage.elasticity for stage in digits.path_] == list(STAGES)
    model = ElasticMVU(elasticity=0.5).fit(DIGITS.X)
    assert [stage.elasticity for stage in model.path_] == [0, 0.2, 0.4, 0.5]
    assert model.elasticity_ == 0.5
    assert np.array_equal(model.path_[2].embedding, digits.path_[2].embedding)


def test_only_a_stage_that_keeps_lengths_is_preferred_to_the_best():
    assert choose_stage([0.9992, 0.9995, 1.0, 0.999, 0.99, 0.99]) == 0
    assert choose_stage([0.95, 0.97, 0.9895, 0.99, 0.98, 0.98]) == 2
    assert choose_stage([0.8, 0.8, 0.9, 0.9895, 0.99, 0.98]) == 4


def test_the_callback_sees_true_iterates_and_no_bound():
    seen = []
    model = ElasticMVU().fit(WINE, callback=seen.append)
    assert [iterate.step.iteration for iterate in seen] == list(range(model.n_iter_ + 1))
    assert all(iterate.step.bound is None and not iterate.settled for iterate in seen)
    for stage in model.path_[1:]:
        shown = seen[stage.iteration].spectrum(2).embedding
        np.testing.assert_allclose(pdist(shown), pdist(stage.embedding), rtol=1e-6)
    assert np.array_equal(model.embedding_, ElasticMVU().fit_transform(WINE))
    assert not hasattr(model, "report_")
    assert "not convex" in model.notes_[-1]


@pytest.mark.parametrize("last", [2, 25])
def test_stopping_keeps_the_iterate_and_says_so(last):
    seen = []
    model = ElasticMVU().fit(WINE, callback=lambda it: seen.append(it) or len(seen) > last)
    assert model.n_iter_ == last == len(seen) - 1
    assert procrustes(seen[-1].spectrum(2).embedding, model.embedding_)[2] < 1e-9
    assert any("stopped" in note for note in model.notes_)


def test_new_rows_land_among_their_class():
    data = load_dataset("digits", 500)
    model = ElasticMVU().fit(data.X[::2])
    np.testing.assert_allclose(model.transform(data.X[::2]), model.embedding_, atol=1e-6)
    voter = KNeighborsClassifier().fit(model.embedding_, data.labels[::2])
    assert voter.score(model.transform(data.X[1::2]), data.labels[1::2]) > 0.85


def test_rounding_a_training_row_barely_moves_it():
    model = ElasticMVU(elasticity=1).fit(WINE)
    moves = np.linalg.norm(model.transform(WINE.round(4)) - model.embedding_, axis=1)
    assert moves.max() < 0.005 * model.embedding_.std()


def test_distances_serve_as_well_as_coordinates():
    distances = cdist(DIGITS.X, DIGITS.X)
    model = ElasticMVU(metric="precomputed").fit(distances)
    assert trustworthiness(DIGITS.X, model.embedding_, n_neighbors=10) > 0.975
    np.testing.assert_allclose(model.transform(distances[:9]), model.embedding_[:9], atol=1e-6)


@pytest.mark.slow
@settings(max_examples=12)
@given(st.integers(2, 30), st.integers(1, 4), st.sampled_from([1e-30, 1, 1e30]), st.integers(0, 99))
def test_duplicates_and_distant_groups_in_any_units(n, dim, unit, seed):
    X = np.random.default_rng(seed).normal(size=(n, dim))
    X[n // 2 :] += 1000
    Y = ElasticMVU(n_neighbors=3, elasticity=1).fit_transform(unit * np.vstack([X, X[:2]]))
    assert np.isfinite(Y).all()
    assert np.array_equal(Y[n:], Y[:2])
    assert len(np.unique(Y, axis=0)) == n


@pytest.mark.slow
def test_it_works_without_the_compiled_code(monkeypatch, digits):
    monkeypatch.setenv("MVU_COMPILED", "0")
    model = ElasticMVU().fit(DIGITS.X)
    assert model.path_[-1].score == pytest.approx(digits.path_[-1].score, abs=0.005)


@pytest.mark.parametrize("elasticity", [-0.1, 1.5, np.nan, "high", None, True])
def test_a_bad_elasticity_is_refused(elasticity):
    with pytest.raises(InputError, match="'auto' or a number from 0 to 1"):
        ElasticMVU(elasticity=elasticity).fit(WINE)


@pytest.mark.slow
def test_estimator_checks():
    assert_passes_estimator_checks(ElasticMVU())
