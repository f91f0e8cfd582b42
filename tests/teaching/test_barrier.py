import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mvu_engine.teaching.optimization import (
    SHAPES,
    Spectrahedron,
    central_path,
    polytope,
    unfold_chain,
)
from mvu_engine.teaching.optimization.functions import direction
from mvu_engine.teaching.optimization.spectrahedron import POLYGON, corners

T = np.logspace(-1, 7, 9)
pulls = st.builds(direction, st.floats(0, 360), st.floats(-90, 90))


def assert_closes_in_on(optimum, path):
    assert all(run.converged for run in path.centerings)
    assert path.costs[-1] == pytest.approx(optimum, abs=1e-6)
    assert np.all(path.costs - path.gaps <= optimum + 1e-7)
    assert np.all(np.diff(path.costs) < 0)


def test_central_path_of_an_interval_is_the_closed_form():
    # The derivative of t·x − log(1 − x²) vanishes at x = (1 − √(1 + t²)) / t.
    path = central_path(polytope(np.array([[1.0], [-1.0]])), [1], T)
    assert path.points[:, 0] == pytest.approx((1 - np.sqrt(1 + T**2)) / T, abs=1e-6)


@given(st.floats(0, 360))
def test_linear_program_matches_cvxpy_and_the_best_corner(angle):
    cost, x = direction(angle), cp.Variable(2)
    optimum = cp.Problem(cp.Minimize(cost @ x), [POLYGON @ x <= 1]).solve(solver="CLARABEL")
    assert_closes_in_on(optimum, central_path(polytope(POLYGON), cost, T))
    assert (corners(POLYGON) @ cost).min() == pytest.approx(optimum, abs=1e-6)


@given(pulls)
def test_elliptope_optimum_matches_cvxpy(cost):
    X = cp.Variable((3, 3), PSD=True)
    objective = cp.Minimize(cost @ cp.hstack([X[0, 1], X[0, 2], X[1, 2]]))
    optimum = cp.Problem(objective, [cp.diag(X) == 1]).solve(solver="CLARABEL")
    assert_closes_in_on(optimum, central_path(SHAPES["elliptope"], cost, T))


@pytest.mark.slow
@given(pulls)
def test_cube_and_cylinder_optima_are_the_closed_forms(cost):
    assert_closes_in_on(-np.abs(cost).sum(), central_path(SHAPES["cube"], cost, T))
    optimum = -np.hypot(*cost[:2]) - abs(cost[2])
    assert_closes_in_on(optimum, central_path(SHAPES["cylinder"], cost, T))


def test_a_centre_matches_cvxpy():
    region, cost, x = SHAPES["elliptope"], direction(40, 20), cp.Variable(3)
    matrix = cp.bmat([[1, x[0], x[1]], [x[0], 1, x[2]], [x[1], x[2], 1]])
    cp.Problem(cp.Minimize(5 * cost @ x - cp.log_det(matrix))).solve(solver="CLARABEL")
    assert central_path(region, cost, 5).points[0] == pytest.approx(x.value, abs=1e-4)


@pytest.mark.parametrize(("sign", "point", "rank"), [(-1, 1, 1), (1, -0.5, 2)])
def test_the_optimum_loses_rank(sign, point, rank):
    # Three unit vectors agree most when equal, and least at 120° to each other.
    region = SHAPES["elliptope"]
    optimum = central_path(region, [sign] * 3, T).points[-1]
    assert optimum == pytest.approx([point] * 3, abs=1e-5)
    assert region.rank(optimum) == rank


@pytest.mark.parametrize(
    ("name", "volume"), [("elliptope", np.pi**2 / 2), ("cylinder", 2 * np.pi), ("cube", 8)]
)
def test_mesh_lies_on_the_boundary_and_holds_the_known_volume(name, volume):
    region = SHAPES[name]
    vertices, triangles = region.mesh()
    assert region.eigenvalues(vertices)[:, -1] == pytest.approx(0, abs=1e-12)
    assert region.eigenvalues(region.wires())[..., -1] == pytest.approx(0, abs=1e-12)
    assert np.linalg.det(vertices[triangles]).sum() / 6 == pytest.approx(volume, rel=0.005)


def test_bad_input_is_explained():
    with pytest.raises(ValueError, match="3 finite numbers"):
        central_path(SHAPES["cube"], [1, 2], T)
    with pytest.raises(ValueError, match="t must be positive"):
        central_path(SHAPES["cube"], [1, 2, 3], [0])
    with pytest.raises(ValueError, match="unbounded"):
        Spectrahedron(np.ones((3, 1, 1))).mesh()


@pytest.mark.parametrize("n_points", range(3, 13))
def test_the_chain_straightens_between_its_bounds(n_points):
    run = unfold_chain(n_points)
    assert run.report.status == "optimal"
    assert len(run.shapes) == len(run.report.history)
    for step in run.report.history:
        assert step.objective <= run.optimum * (1 + 1e-9) <= step.bound * (1 + 2e-9)
    assert run.report.objective == pytest.approx(run.optimum, rel=1e-6)
    ends = run.shapes[-1][[0, -1]]
    assert np.linalg.norm(ends[1] - ends[0]) == pytest.approx(1.1 * (n_points - 1), rel=1e-5)
