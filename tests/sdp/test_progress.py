"""A run can end once its embedding has stopped moving."""

import pickle

import numpy as np
import pytest
from scipy.spatial import procrustes
from sklearn.base import clone
from sklearn.datasets import make_swiss_roll

from mvu_engine import MVU, LandmarkMVU, sdp
from mvu_engine.sdp import constraint_generation, progress

X = make_swiss_roll(200, noise=0.2, random_state=0)[0]


def until_settled(iterate):
    return "settled" if iterate.settled else None


@pytest.mark.slow
@pytest.mark.parametrize(
    "model",
    [
        MVU(3, solver="interior_point", tol=1e-6),
        MVU(3, solver="low_rank", tol=1e-5),
        LandmarkMVU(3, n_landmarks=12, refine=True, tol=1e-5),
    ],
)
def test_a_settled_run_is_the_start_of_the_full_run_and_looks_like_its_end(model):
    early = model.fit_transform(X, callback=until_settled)
    short, final, full = model.report_, model.fit_transform(X), model.report_
    assert short.status == "settled" and short.iterations < full.iterations
    objectives = [step.objective for step in short.history]
    assert objectives == [step.objective for step in full.history[: len(objectives)]]
    assert procrustes(final, early)[2] < 1e-3


def test_a_callback_cannot_call_a_moving_embedding_settled():
    assert MVU().fit(X, callback=lambda iterate: "settled").report_.status == "stopped"


@pytest.mark.parametrize(
    "model",
    [
        MVU(3, solver="interior_point", tol=1e-7),
        MVU(3, solver="low_rank"),
        MVU(3, isometry="at_most", solver="low_rank", max_iter=40),
        LandmarkMVU(3, n_landmarks=25, tol=1e-7),
    ],
)
@pytest.mark.parametrize("delay", [0, 1])
def test_a_settled_run_goes_on_to_the_very_end_of_an_unbroken_one(model, delay, monkeypatch):
    monkeypatch.setattr(constraint_generation, "NEAR_GAP", 1.0)
    monkeypatch.setattr(progress.Progress, "_is_still", lambda *_: True)
    rows, whole, seen, settled = X[:120], [], [], []

    def until_later(iterate):
        settled.append(iterate.settled)
        return "settled" if sum(settled) > delay else None

    unbroken = clone(model).fit(rows, callback=whole.append)
    with sdp.resuming() as checkpoints:
        short = model.fit(rows, callback=until_later).report_
    assert short.status == "settled"
    with sdp.resuming(pickle.loads(pickle.dumps(checkpoints))) as left:
        model.fit(rows, callback=seen.append)
    assert not left
    # The clock's readings show that these steps were not taken again.
    assert model.report_.history[: len(short.history)] == short.history
    assert model.report_.status == unbroken.report_.status
    np.testing.assert_array_equal(model.embedding_, unbroken.embedding_)
    np.testing.assert_array_equal(model.tensions_, unbroken.tensions_)
    assert len(seen) == len(whole) - delay
    replayed, first = seen[0].spectrum().embedding, whole[0].spectrum().embedding
    np.testing.assert_allclose(replayed, first, atol=1e-3)


def test_a_checkpoint_serves_no_other_problem():
    with sdp.resuming() as checkpoints:
        MVU(solver="low_rank").fit(X, callback=until_settled)
        for other in (MVU(solver="low_rank", stiffness=500), MVU(solver="low_rank", n_neighbors=7)):
            other.fit(X, callback=lambda iterate: True)
        assert len(checkpoints) == 1


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
def test_separate_clusters_settle_early_and_move_little_afterwards(seed):
    rng = np.random.default_rng(seed)
    rows = 3 * rng.normal(size=(3 + seed, 20))[rng.integers(3 + seed, size=1500)]
    rows += rng.normal(size=rows.shape)
    early, full = MVU().fit(rows, callback=until_settled), MVU().fit(rows)
    assert early.report_.status == "settled" and early.n_iter_ <= 21 < full.n_iter_
    assert procrustes(full.embedding_, early.embedding_)[2] < 1e-3
