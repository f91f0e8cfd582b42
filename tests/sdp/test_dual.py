"""Every bound is checked from the multipliers that were kept, by dense algebra alone."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg, sparse

from mvu_engine import MVU, LandmarkMVU, load_dataset, sdp
from mvu_engine.sdp import fallback
from tests.sdp.helpers import cloud, problem_of, roll_problem

COMBINATIONS = [
    (solver, isometry)
    for solver in ("interior_point", "low_rank", "scs")
    for isometry in sdp.ISOMETRIES
    if (solver, isometry) != ("low_rank", "equal")
]


def laplacian(n, pairs, weights):
    A = np.eye(n)[pairs[:, 0]] - np.eye(n)[pairs[:, 1]]
    return A.T @ (weights[:, None] * A)


def checked_bound(problem, dual, space=None):
    """The bound that `dual` gives, after asserting that it is feasible on `space`."""
    n, y, C = problem.n_points, dual.tensions, problem.objective.toarray()
    space = linalg.null_space(np.ones((1, n))) if space is None else space
    Z, value = laplacian(n, problem.edges, y / problem.targets) - C / dual.scale, y.sum()
    if problem.extra is not None:
        Z += laplacian(n, problem.extra.pairs, problem.extra.combination.T @ dual.extra_tensions)
        value += dual.extra_tensions @ problem.extra.values
    values = linalg.eigvalsh(space.T @ Z @ space)
    assert values[0] >= -1e-11 * values[-1]
    if problem.isometry == "soft":
        L = space.T @ laplacian(n, problem.edges, 1 / problem.targets) @ space
        assert dual.scale == pytest.approx(linalg.eigvalsh(space.T @ C @ space, L)[-1], rel=1e-7)
        value += y @ y / (2 * problem.stiffness)
    assert problem.isometry != "at_most" or y.min() >= 0
    return dual.scale * value


def assert_proven(problem, solution):
    assert checked_bound(problem, solution.dual) == pytest.approx(solution.report.bound, rel=1e-9)
    np.testing.assert_array_equal(solution.tensions, solution.dual.tensions)


@pytest.mark.parametrize(("solver", "isometry"), COMBINATIONS)
def test_the_kept_multipliers_prove_the_reported_bound(solver, isometry):
    problem = problem_of(cloud(), 4, isometry)
    assert_proven(problem, sdp.solve(problem, solver))


@pytest.mark.parametrize("solver", ["interior_point", "low_rank", "scs"])
def test_so_do_those_of_extra_equalities(solver):
    X, pairs = cloud(), np.array([[0, 5], [3, 9], [2, 7]])
    combination = sparse.csr_array([[1.0, -2.0, 0.0], [0.0, 0.0, 3.0]])
    values = combination @ ((X[pairs[:, 0]] - X[pairs[:, 1]]) ** 2).sum(axis=1)
    problem = problem_of(X, 4, extra=sdp.ExtraRows(pairs, combination, values))
    assert_proven(problem, sdp.solve(problem, solver))


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.integers(0, 99), st.sampled_from(COMBINATIONS[:5]), st.integers(1, 30))
def test_so_do_those_of_a_run_that_is_cut_short(seed, combination, limit):
    problem = problem_of(cloud(seed=seed), 4, combination[1])
    solution = sdp.solve(problem, combination[0], max_iter=limit)
    if solution.report.bound is None:
        assert solution.dual is None
    else:
        assert_proven(problem, solution)


@pytest.mark.parametrize("stops", [False, True])
def test_so_do_those_of_two_solvers_in_turn(stops):
    problem = roll_problem(80)
    first = sdp.solve(problem, "low_rank", max_iter=16)
    assert_proven(problem, fallback.solve_again(problem, first, 1e-4, lambda iterate: stops))


def test_a_fitted_model_holds_them_in_the_order_of_its_edges():
    X = load_dataset("swiss_roll", 150).X
    models = MVU(solver="low_rank").fit(X), LandmarkMVU(n_landmarks=10).fit(X)
    for model in models:
        i, j = model.edges_.T
        problem = replace(problem_of(X, 6), edges=model.edges_, targets=((X[i] - X[j]) ** 2).sum(1))
        space = getattr(model, "reconstruction_", None)
        problem = problem if space is None else replace(problem, isometry="at_most")
        assert model.report_.status == "optimal" and model.tensions_ is model.dual_.tensions
        assert checked_bound(problem, model.dual_, space) == pytest.approx(model.report_.bound)
