import cvxpy as cp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import approx_fprime

from mvu_engine.teaching.optimization import (
    SHAPES,
    Bowl,
    LogBarrier,
    Valley,
    constrained_newton,
    gradient_descent,
    kkt_system,
    newton,
)
from mvu_engine.teaching.optimization.functions import direction

starts = st.tuples(st.floats(-3, 3), st.floats(-2, 2))


@pytest.mark.parametrize(
    ("function", "x"),
    [
        (Bowl(7), [0.3, -1.2]),
        (Valley(7), [0.3, -1.2]),
        (LogBarrier(SHAPES["elliptope"], np.array([1.0, -2, 0.5]), 3), [0.3, -0.2, 0.1]),
    ],
)
def test_derivatives_match_finite_differences(function, x):
    x = np.array(x)
    assert function.gradient(x) == pytest.approx(approx_fprime(x, function.value), abs=1e-5)
    assert function.hessian(x) == pytest.approx(approx_fprime(x, function.gradient), abs=1e-5)


@given(starts, st.floats(1, 20), st.sampled_from([Bowl, Valley]))
def test_both_methods_go_downhill_to_the_known_minimum(start, condition, kind):
    for method in (gradient_descent, newton):
        run = method(kind(condition), start)
        assert run.converged
        assert tuple(run.points[0]) == start
        assert np.all(np.diff(run.values) < 0)
        assert run.points[-1] == pytest.approx([0, 0], abs=2e-6)


def test_newton_solves_a_quadratic_in_one_step():
    assert newton(Bowl(100), [3, 2]).n_steps == 1


def test_newton_doubles_its_digits_near_the_minimum():
    errors = newton(Valley(7), [0.5, 0.5]).values
    assert len(errors) > 3
    assert np.all(errors[1:] <= errors[:-1] ** 2)


def test_narrowness_slows_gradient_descent_alone():
    def steps(method):
        return [method(Valley(condition), [-2.8, 1.5]).n_steps for condition in (3, 56)]

    assert steps(gradient_descent)[1] > 5 * steps(gradient_descent)[0]
    assert max(steps(newton)) < 10


def test_running_out_of_iterations_is_not_convergence():
    run = gradient_descent(Bowl(100), [3, 2], max_iter=5)
    assert (run.n_steps, run.converged) == (5, False)


def test_kkt_step_on_a_quadratic_is_the_closed_form():
    # Minimising ½(x₁² + 3x₂²) on x₁ + x₂ = 4 gives (3, 1), where ∇f = (3, 3) = −Aᵀν.
    x = np.array([0.0, 4.0])
    system = kkt_system(Bowl(3), x, np.ones((1, 2)), np.array([4.0]))
    assert x + system.step == pytest.approx([3, 1])
    assert system.multipliers == pytest.approx([-3])


@given(starts, st.floats(0, 360), st.floats(-1.5, 1.5))
def test_constrained_newton_matches_cvxpy(start, angle, offset):
    A, b = direction(angle)[None], np.array([offset])
    x = cp.Variable(2)
    line = A @ x == b
    objective = cp.exp(x[0]) - x[0] - 1 + cp.exp(x[1]) + cp.exp(-x[1]) - 2
    optimum = cp.Problem(cp.Minimize(objective), [line]).solve(solver="CLARABEL")

    run = constrained_newton(Valley(2), start, A, b)
    assert run.converged
    assert run.points @ A[0] == pytest.approx(offset, abs=1e-12)
    assert run.values[-1] == pytest.approx(optimum, abs=1e-6)
    multipliers = kkt_system(Valley(2), run.points[-1], A, b).multipliers
    assert multipliers == pytest.approx(line.dual_value, abs=1e-3)


def test_bad_input_is_explained():
    with pytest.raises(ValueError, match="not finite at the start"):
        newton(LogBarrier(SHAPES["cube"], np.ones(3), 1), [2, 0, 0])
    with pytest.raises(ValueError, match="depend on each other"):
        constrained_newton(Bowl(), [0, 0], np.ones((2, 2)), np.ones(2))
