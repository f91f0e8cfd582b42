from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import orthogonal_procrustes
from scipy.spatial.distance import pdist

from mvu_engine import MVU
from mvu_engine.datasets import load_dataset
from mvu_engine.eigen.kernel_pca import Factor
from mvu_engine.sdp import Iterate, Step
from mvu_engine.trajectory import Recorder, principal_components, view_3d

X = load_dataset("s_curve", 80).X


@pytest.fixture(scope="module")
def run():
    recorder, kernels = Recorder(), []

    def watch(iterate):
        kernels.append(np.array(iterate.kernel())[np.ix_(iterate.rows, iterate.rows)])
        recorder(iterate)

    model = MVU(3, solver="interior_point").fit(X, callback=watch)
    return model, recorder.trajectory(model), kernels


def test_each_frame_is_an_iterate_of_the_solver(run):
    model, trajectory, kernels = run
    assert [step.iteration for step in trajectory.steps] == list(range(model.report_.iteration + 1))
    center = np.eye(len(X)) - 1 / len(X)
    for frame, eigenvalues, kernel in zip(
        trajectory.frames, trajectory.eigenvalues, kernels, strict=True
    ):
        values, vectors = np.linalg.eigh(center @ kernel @ center)
        leading = vectors[:, -3:] * np.sqrt(values[-3:])
        np.testing.assert_allclose(pdist(frame), pdist(leading), atol=1e-6)
        np.testing.assert_allclose(eigenvalues, values[::-1][:6], atol=1e-6)


def test_no_turn_or_flip_brings_a_frame_closer_to_the_next(run):
    frames = run[1].frames
    for frame, following in pairwise(frames):
        rotation, _ = orthogonal_procrustes(frame, following)
        np.testing.assert_allclose(frame @ rotation, frame, atol=1e-6)


def test_the_last_frame_is_the_embedding(run):
    np.testing.assert_array_equal(run[1].frames[-1], run[0].embedding_)


@pytest.mark.parametrize("solver", ["interior_point", "low_rank"])
def test_a_stopped_run_of_some_rows_ends_on_what_was_returned(solver):
    rows = np.arange(0, len(X), 7)
    recorder = Recorder(rows)
    model = MVU(3, solver=solver).fit(X, callback=lambda it: recorder(it) or it.step.iteration == 2)
    trajectory = recorder.trajectory(model)
    assert model.report_.status == "stopped"
    assert trajectory.steps[-1].iteration == model.report_.iteration <= 2
    np.testing.assert_array_equal(trajectory.frames[-1], model.embedding_[rows])


def test_a_long_run_is_thinned_and_iterates_after_the_best_are_dropped(run):
    model, recorder = run[0], Recorder()
    asked = []
    for iteration in range(2000):
        step = Step(iteration, 1.0, None, 1.0, 0.0, 0.0)
        recorder(Iterate(step, lambda i=iteration: asked.append(i) or Factor(X), np.ones(len(X))))
    assert asked[:25] == list(range(25)) and len(asked) < 130
    assert len(recorder.trajectory(model).steps) == model.report_.iteration + 1


@given(st.integers(2, 12), st.integers(1, 9), st.sampled_from([0.0, 1e6]))
def test_principal_components_match_the_singular_values(n, d, offset):
    rows = np.random.default_rng(n * d).normal(size=(n, d))
    coordinates, shares = principal_components(rows + offset, 10)
    squares = np.linalg.svd(rows - rows.mean(axis=0), compute_uv=False) ** 2
    np.testing.assert_allclose(shares[: len(squares)], squares / squares.sum(), atol=1e-8)
    np.testing.assert_allclose(pdist(coordinates), pdist(rows), atol=1e-6)
    assert view_3d(rows).shape == (n, min(d, 3))
