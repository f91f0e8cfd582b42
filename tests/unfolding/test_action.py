import pickle
from itertools import combinations

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist, squareform
from sklearn.base import clone
from sklearn.decomposition import PCA
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from mvu_engine import ActionRespectingEmbedding, sdp
from mvu_engine.datasets.walk import image_walk
from mvu_engine.errors import TooLargeError
from mvu_engine.quality import disparity
from mvu_engine.unfolding.action import action_rows, rigid_steps
from tests.estimator_checks import assert_passes_estimator_checks


def equal_actions(actions):
    return [(i, j) for i, j in combinations(range(len(actions)), 2) if actions[i] == actions[j]]


def squared(K, i, j):
    return K[i, i] + K[j, j] - 2 * K[i, j]


@pytest.fixture(scope="module")
def short():
    return image_walk("right 3, up 2, left 2, down 2, right 3")


def test_the_walk_is_recovered_with_every_action_respected():
    data = image_walk()
    model = ActionRespectingEmbedding().fit(data.X, data.actions)
    plain = ActionRespectingEmbedding().fit(data.X, np.arange(len(data.X)))
    assert model.report_.status == "optimal"
    assert disparity(data.truth, model.embedding_) <= 0.05 < disparity(data.truth, plain.embedding_)
    i, j = np.transpose(equal_actions(data.actions))
    K = model.kernel_
    np.testing.assert_allclose(squared(K, i, j), squared(K, i + 1, j + 1), atol=1e-6 * K.max())
    assert model.action_error_ < 1e-4
    assert model.n_action_rows_ < len(i)


@pytest.mark.filterwarnings("ignore:Solution may be inaccurate")
def test_the_optimum_matches_cvxpy(short):
    size, window = len(short.X), 2
    X = short.X / pdist(short.X).mean()
    D = squareform(pdist(X, "sqeuclidean"))
    K = cp.Variable((size, size), PSD=True)
    rows = [squared(K, i, j) == squared(K, i + 1, j + 1) for i, j in equal_actions(short.actions)]
    for i in range(size):
        radius = D[i, max(i - window, 0) : i + window + 1].max()
        rows += [squared(K, i, j) <= D[i, j] for j in range(size) if j != i and D[i, j] <= radius]
    optimum = cp.Problem(cp.Maximize(cp.trace(K)), [cp.sum(K) == 0, *rows]).solve(cp.CLARABEL)
    model = ActionRespectingEmbedding(window=window).fit(X, short.actions)
    assert len(model.graph_.points) < size
    assert model.report_.objective == pytest.approx(optimum, rel=5e-4)


def test_holding_all_pairs_gives_pca():
    X = np.random.default_rng(0).normal(size=(8, 3))
    Y = ActionRespectingEmbedding(window=8).fit_transform(X, np.arange(7))
    assert disparity(PCA(2).fit_transform(X), Y) < 1e-4


@given(st.lists(st.tuples(st.integers(0, 7), st.integers(-1, 2)), min_size=2, max_size=25))
def test_the_rows_are_independent_and_imply_every_equality(steps):
    sequence, codes = np.transpose(steps)
    steps, _ = rigid_steps(sequence, codes[:-1])
    extra = action_rows(steps, 8)
    ours = np.zeros((len(extra.values) + 1, 8, 8))
    ours[1:, *extra.pairs.T] = extra.combination.toarray()
    every = [np.zeros((8, 8))]
    for i, j in equal_actions(steps[:, 0]):
        before, after = sorted(steps[[i, j], 1]), sorted(steps[[i, j], 2])
        assert len({*before}) == len({*after}) == 2
        every.append(np.zeros((8, 8)))
        every[-1][*before] += 1
        every[-1][*after] -= 1
    for rows in (ours, every, [*ours, *every]):
        assert np.linalg.matrix_rank(np.reshape(rows, (-1, 64))) == len(extra.values)


def test_actions_may_be_text_numbers_or_a_table_column(short):
    expected = ActionRespectingEmbedding().fit_transform(short.X, actions=short.actions)
    codes = np.unique(short.actions, return_inverse=True)[1]
    for actions in (codes, pd.Series([*short.actions, None]), np.r_[codes, np.nan][:, None]):
        Y = ActionRespectingEmbedding().fit_transform(1e-9 * short.X, actions)
        np.testing.assert_allclose(1e9 * Y, expected, atol=1e-3 * expected.max())


@pytest.mark.parametrize("missing", [None, np.nan, " "])
def test_missing_actions_constrain_nothing(short, missing):
    model = ActionRespectingEmbedding().fit(short.X, [missing] * len(short.X))
    assert model.n_action_rows_ == 0
    assert "constrain nothing" in model.notes_[-1]


@pytest.mark.parametrize(
    ("places", "actions", "unknown"),
    [
        ([0, 1, 2, 3, 3, 3], "rrrrr", 2),
        ([0, 1, 2, 3, 2, 4], "rrrlr", 2),
        ([0, 1, 2, 3, 4, 2, 4], "rrrrjr", 3),
        ([0, 1, 1, 2, 2, 3], "rwrwr", 0),
    ],
    ids=["a wall", "one to two", "two to one", "waiting"],
)
def test_steps_that_are_not_rigid_do_not_collapse_the_walk(places, actions, unknown):
    X = np.array(places, dtype=float)[:, None]
    model = ActionRespectingEmbedding(1, window=1).fit(X, list(actions))
    assert disparity(X, model.embedding_) < 1e-3
    said = [note for note in model.notes_ if "unknown actions" in note]
    assert [f": {unknown} of {len(actions)}." in note for note in said] == [True] * bool(unknown)


@pytest.mark.parametrize("size", [300, 1900, 50_000])
def test_long_sequences_are_refused_at_once(size):
    X = np.random.default_rng(0).normal(size=(size, 2)).cumsum(axis=0)
    with pytest.raises(TooLargeError, match="shorter stretch"):
        ActionRespectingEmbedding().fit(X, np.zeros(size))


@pytest.mark.parametrize(
    ("arguments", "actions", "message"),
    [
        ({}, None, "Give the action"),
        ({}, "abc", "3 values, or of 4"),
        ({}, [0, 1], "3 values, or of 4"),
        ({"window": 0}, [0, 1, 0], "window"),
        ({"solver": "low_rank"}, [0, 1, 0], "solver"),
    ],
)
def test_bad_input_is_explained(arguments, actions, message):
    with pytest.raises(ValueError, match=message):
        ActionRespectingEmbedding(**arguments).fit(np.eye(4), actions)


class Hurried(ActionRespectingEmbedding):
    """Some checks fit 100 shuffled rows. Nearly all their pairs are neighbours, which takes
    minutes, so those runs are cancelled at their first iterate."""

    def _solve(self, problem, callback):
        return super()._solve(problem, lambda iterate: problem.n_rows > 1000)


@pytest.mark.slow
def test_scikit_learn_conventions(short):
    assert_passes_estimator_checks(Hurried(window=1, max_iter=2))
    pipeline = clone(make_pipeline(StandardScaler(), ActionRespectingEmbedding()))
    Y = pipeline.fit_transform(short.X, short.actions)
    restored = pickle.loads(pickle.dumps(pipeline))
    np.testing.assert_allclose(restored.transform(short.X), Y, atol=1e-2 * Y.max())
    labels = np.arange(len(Y))
    routed = pipeline.fit_transform(
        short.X, labels, actionrespectingembedding__actions=short.actions
    )
    np.testing.assert_array_equal(routed, Y)


def test_the_forecast_counts_the_constraints_that_the_fit_has():
    walk = image_walk()
    model = ActionRespectingEmbedding()
    cost = model.estimate_cost(walk.X, walk.actions)
    assert not hasattr(model, "n_features_in_")
    model.fit(walk.X, walk.actions)
    problem = model._problem(model.graph_, walk.actions)
    assert cost == sdp.estimate_cost(problem.n_points, problem.n_rows, "at_most", "interior_point")
    assert problem.n_rows >= len(model.edges_) + model.n_action_rows_ > len(model.edges_)
