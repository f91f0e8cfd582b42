import pickle
import tracemalloc

import cvxpy as cp
import numpy as np
import pytest
from scipy.spatial import procrustes
from sklearn.base import clone
from sklearn.pipeline import make_pipeline

from mvu_engine import MVU, DataNotice, LandmarkMVU, load_dataset
from mvu_engine.graph import reconstruction
from tests.estimator_checks import assert_passes_estimator_checks

SMALL = load_dataset("swiss_roll", 200)


def test_the_rounds_reach_the_optimum_under_all_constraints():
    model = LandmarkMVU(n_landmarks=10).fit(SMALL.X)
    Q, (i, j) = model.reconstruction_, model.edges_.T
    L, centred, steps = cp.Variable((10, 10), PSD=True), Q - Q.mean(axis=0), Q[i] - Q[j]
    lengths = ((SMALL.X[i] - SMALL.X[j]) ** 2).sum(axis=1)
    within = cp.sum(cp.multiply(steps @ L, steps), axis=1) <= lengths
    optimum = cp.Problem(cp.Maximize(cp.trace(centred.T @ centred @ L)), [within]).solve("CLARABEL")

    K = model.kernel_
    assert model.report_.status == "optimal"
    assert np.trace(K) == pytest.approx(optimum, rel=1e-4)
    assert min(step.bound for step in model.report_.history) >= optimum * (1 - 1e-7)
    assert (K[i, i] + K[j, j] - 2 * K[i, j] <= lengths * (1 + 1e-9)).all()
    assert model.rounds_[0].n_violated > model.rounds_[-1].n_violated
    assert max(done.n_constraints for done in model.rounds_) < len(lengths) / 2


def test_q_with_its_minus_sign_reconstructs_the_data():
    model = LandmarkMVU().fit(SMALL.X)
    Q, landmarks = model.reconstruction_, model.landmarks_
    np.testing.assert_allclose(Q.sum(axis=1), 1)
    np.testing.assert_array_equal(Q[landmarks], np.eye(40))
    assert np.linalg.norm(Q @ SMALL.X[landmarks] - SMALL.X) < 0.05 * np.linalg.norm(SMALL.X)


def test_iterating_for_q_gives_what_factorising_gives(monkeypatch):
    X = np.random.default_rng(0).standard_normal((150, 12))
    expected = LandmarkMVU(n_landmarks=15).fit(X).reconstruction_
    monkeypatch.setattr(reconstruction, "has_sparse_factor", lambda adjacency: False)
    found = LandmarkMVU(n_landmarks=15).fit(X).reconstruction_
    np.testing.assert_allclose(found, expected, atol=0.01)
    assert not LandmarkMVU(n_landmarks=15).fit(X).notes_
    monkeypatch.setattr(reconstruction, "_MAX_STEPS", 3)
    assert "only roughly" in LandmarkMVU(n_landmarks=15).fit(X).notes_[0]


@pytest.mark.slow
@pytest.mark.parametrize(("n", "sampling", "k"), [(2000, "even", 6), (10_000, "random", 8)])
def test_large_rolls_unfold_without_a_square_array(n, sampling, k):
    data = load_dataset("swiss_roll", n, sampling=sampling)
    tracemalloc.start()
    Y = LandmarkMVU(n_neighbors=k).fit_transform(data.X)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert procrustes(data.truth, Y)[2] <= 0.05
    assert peak < 8 * n**2


def test_refinement_reaches_the_optimum_of_plain_mvu():
    refined = LandmarkMVU(n_landmarks=12, refine=True).fit(SMALL.X).report_
    assert refined.solver == "low_rank"
    assert refined.objective == pytest.approx(MVU().fit(SMALL.X).report_.objective, rel=1e-3)


def test_a_stop_keeps_a_feasible_result_and_skips_refinement():
    model = LandmarkMVU(refine=True).fit(SMALL.X, callback=lambda iterate: True)
    assert (model.report_.status, len(model.rounds_)) == ("stopped", 1)
    assert model.report_.objective < model.report_.bound


def test_the_seed_decides_and_row_order_does_not():
    order = np.random.default_rng(0).permutation(200)
    first, other = (LandmarkMVU(n_landmarks=10, random_state=seed) for seed in (1, 2))
    expected = first.fit_transform(SMALL.X)
    assert set(other.fit(SMALL.X).landmarks_) != set(first.landmarks_)
    np.testing.assert_array_equal(first.fit_transform(SMALL.X[order]), expected[order])


def test_nearly_equal_rows_do_not_collapse_the_sheet():
    data = load_dataset("swiss_roll", 1000)
    X, truth = np.r_[data.X, data.X[:300] + 1e-9], np.r_[data.truth, data.truth[:300]]
    Y = LandmarkMVU(n_neighbors=10).fit_transform(X)
    assert Y.var(axis=0).sum() > 0.8 * truth.var(axis=0).sum()


def test_more_landmarks_than_rows_is_said():
    with pytest.warns(DataNotice, match="all of them are landmarks"):
        assert len(LandmarkMVU().fit(SMALL.X[:20]).landmarks_) == 20
    with pytest.raises(ValueError, match="n_landmarks"):
        LandmarkMVU(n_landmarks=1).fit(SMALL.X)


@pytest.mark.slow
def test_it_is_a_scikit_learn_transformer():
    assert_passes_estimator_checks(LandmarkMVU(n_landmarks=6))
    pipeline = clone(make_pipeline(LandmarkMVU(n_landmarks=10))).fit(SMALL.X)
    restored = pickle.loads(pickle.dumps(pipeline))
    np.testing.assert_array_equal(restored.transform(SMALL.X), pipeline.transform(SMALL.X))
