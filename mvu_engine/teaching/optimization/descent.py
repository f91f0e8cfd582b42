"""Gradient descent and Newton's method, with or without equality constraints."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mvu_engine.errors import InputError
from mvu_engine.teaching.optimization.functions import Smooth


@dataclass(frozen=True)
class Descent:
    """Every iterate, (k + 1, d), the function there, (k + 1,), and whether the test was met."""

    points: np.ndarray
    values: np.ndarray
    converged: bool

    @property
    def n_steps(self) -> int:
        return len(self.points) - 1


@dataclass(frozen=True)
class KKTSystem:
    """[[∇²f, Aᵀ], [A, 0]] · [step, multipliers] = [−∇f, b − Ax], and its solution."""

    matrix: np.ndarray
    right_side: np.ndarray
    step: np.ndarray
    multipliers: np.ndarray


def gradient_descent(
    function: Smooth, start: ArrayLike, tol: float = 1e-12, max_iter: int = 500
) -> Descent:
    """Step along −∇f until ‖∇f‖² ≤ tol."""
    return _descend(function, start, lambda x: -function.gradient(x), tol, max_iter)


def newton(function: Smooth, start: ArrayLike, tol: float = 1e-12, max_iter: int = 100) -> Descent:
    """Step along −(∇²f)⁻¹∇f until the squared Newton decrement ∇fᵀ(∇²f)⁻¹∇f ≤ tol."""

    def direction(x: np.ndarray) -> np.ndarray:
        return -np.linalg.solve(function.hessian(x), function.gradient(x))

    return _descend(function, start, direction, tol, max_iter)


def kkt_system(function: Smooth, x: np.ndarray, A: np.ndarray, b: np.ndarray) -> KKTSystem:
    """The Newton system at x for minimising f subject to Ax = b, with A of shape (p, d)."""
    matrix = np.block([[function.hessian(x), A.T], [A, np.zeros((len(A), len(A)))]])
    right_side = np.concatenate([-function.gradient(x), b - A @ x])
    solution = np.linalg.solve(matrix, right_side)
    return KKTSystem(matrix, right_side, solution[: len(x)], solution[len(x) :])


def constrained_newton(
    function: Smooth,
    start: ArrayLike,
    A: np.ndarray,
    b: np.ndarray,
    tol: float = 1e-12,
    max_iter: int = 100,
) -> Descent:
    """Minimise f subject to Ax = b, from the feasible point nearest to `start`."""
    if np.linalg.matrix_rank(A) < len(A):
        raise InputError("The rows of A depend on each other. Leave out the redundant ones.")
    x = np.asarray(start, dtype=float)
    x = x + np.linalg.lstsq(A, b - A @ x)[0]
    return _descend(function, x, lambda x: kkt_system(function, x, A, b).step, tol, max_iter)


def _descend(
    function: Smooth,
    start: ArrayLike,
    direction: Callable[[np.ndarray], np.ndarray],
    tol: float,
    max_iter: int,
) -> Descent:
    points = [np.asarray(start, dtype=float)]
    if not np.isfinite(function.value(points[0])):
        raise InputError("The function is not finite at the start. Start inside its domain.")
    while True:
        x = points[-1]
        step = direction(x)
        decrease = float(-function.gradient(x) @ step)
        if decrease <= tol or len(points) > max_iter:
            break
        length = _backtrack(function, x, step, decrease)
        if length == 0:
            break
        points.append(x + length * step)
    path = np.array(points)
    return Descent(path, function.value(path), converged=abs(decrease) <= tol)


def _backtrack(function: Smooth, x: np.ndarray, step: np.ndarray, decrease: float) -> float:
    """Halve the step until f falls by a tenth of what its slope promises (Armijo's rule)."""
    value = function.value(x)
    for length in 0.5 ** np.arange(60):
        if function.value(x + length * step) < value - 0.1 * length * decrease:
            return float(length)
    return 0.0
