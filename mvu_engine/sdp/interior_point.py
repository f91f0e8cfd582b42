"""The exact solver: Mehrotra's predictor-corrector with the HKM direction.

See standard_form.py for the primal and the dual. The dual stays feasible throughout, as each
Cholesky factorisation of Z shows, so every iterate comes with a proven bound.
"""

from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from scipy import sparse
from scipy.linalg import LinAlgError

from mvu_engine.errors import InputError
from mvu_engine.sdp import dense
from mvu_engine.sdp.conic import ConicForm, times
from mvu_engine.sdp.cost import usual_iterations
from mvu_engine.sdp.problem import Problem
from mvu_engine.sdp.progress import NEAR_GAP, Progress
from mvu_engine.sdp.report import Callback, Outlook, Report, Solution, Status, Step
from mvu_engine.sdp.schur import SchurSystem
from mvu_engine.sdp.standard_form import Rows

MAX_ITER = 100
_THREADS_FROM = 2000  # constraints
_PATIENCE = 8  # iterations without real progress before the run counts as stalled


@dataclass(frozen=True)
class _Point:
    """X ≻ 0 and slacks s > 0; y and Z = A*(y) − C ≻ 0; and the Cholesky factors that prove it."""

    X: np.ndarray
    s: np.ndarray
    X_factor: np.ndarray
    y: np.ndarray
    Z: np.ndarray
    Z_factor: np.ndarray


@dataclass(frozen=True)
class _Direction:
    X: np.ndarray
    s: np.ndarray
    y: np.ndarray
    Z: Rows


@dataclass
class _Run:
    """All that the loop carries from one iterate to the next.

    proven: the y of the least bound. best: X and the figures of the iterate of least error.
    errors: each iterate's gap or violation. is_single: whether the Schur system still is.
    """

    point: _Point
    proven: np.ndarray
    best: tuple[np.ndarray, Step] = field(init=False)
    errors: list[float] = field(default_factory=list)
    is_single: bool = True
    status: Status | None = None


def solve(
    problem: Problem, tol: float, max_iter: int | None, callback: Callback | None
) -> Solution:
    """Follow the central path until the gap and every hard constraint are within `tol`."""
    progress = Progress(callback, problem, ("interior_point", tol, max_iter))
    # On a small problem more threads gain a little when idle, and lose a lot beside other work.
    with dense.one_thread() if problem.n_rows < _THREADS_FROM else nullcontext():
        return _follow_path(ConicForm(problem), tol, max_iter, progress)


def _follow_path(form: ConicForm, tol: float, max_iter: int | None, progress: Progress) -> Solution:
    run: _Run = progress.resume() or _Run(start := _starting_point(form), start.y)
    schur, errors = SchurSystem(form, run.is_single), run.errors
    stop = None
    while not (run.status or stop):
        try:
            point = run.point = _advance(form, schur, run.point, tol) if errors else run.point
        except LinAlgError:
            run.status = "stalled"
            break
        run.proven = min(run.proven, point.y, key=form.bound)
        shrinkage = form.shrinkage(form.apply(point.X))
        X = point.X if shrinkage == 1 else shrinkage * point.X
        bound = form.bound(run.proven)
        step, violation = form.measure(X, point.y, bound, len(errors), progress.seconds)
        errors.append(max(form.gap(step), violation))
        if errors[-1] <= min(errors):
            run.best = X, step

        if errors[-1] <= tol:
            run.status = "optimal"
        elif _proves_infeasible(form, point.y):
            run.status = "infeasible"
        elif step.iteration >= (max_iter or MAX_ITER):
            run.status = "iteration_limit"
        elif _has_stalled(errors):
            run.status = "stalled"
        left = max(usual_iterations(form.problem.isometry) - step.iteration, 2)
        near_end, outlook = errors[-1] <= NEAR_GAP, Outlook(max(left - 3, 1), left)
        stop = progress.record(step, partial(form.kernel, X), near_end, outlook)

    if stop and run.status != "optimal":
        status = stop
        if stop == "settled":
            run.is_single = schur.is_single
            progress.pause(run)
    else:
        assert run.status is not None
        (X, step), status = run.best, run.status
    step = replace(step, bound=form.bound(run.proven))
    report = Report.of(step, status, "interior_point", progress.history)
    return Solution.proven(form.kernel(X), form.dual(run.proven), report)


def _starting_point(form: ConicForm) -> _Point:
    # C was scaled so that any constant tension above 1 is strictly feasible.
    X, y = form.start(), form.on_edges(2.0)
    Z = form.slack(y)
    X_factor, Z_factor = dense.cholesky(X), dense.cholesky(Z)
    if X_factor is None or Z_factor is None:
        raise InputError(
            "The edge lengths span too many orders of magnitude for double precision. "
            "Standardise the columns or remove extreme outliers."
        )
    return _Point(X, (form.rhs - form.apply(X))[: form.n_slacks], X_factor, y, Z, Z_factor)


def _advance(form: ConicForm, schur: SchurSystem, point: _Point, tol: float) -> _Point:
    """One predictor-corrector step. Raises LinAlgError where rounding allows no further one."""
    X, s, y, bounded = point.X, point.s, point.y, slice(form.n_slacks)
    Z_inverse = dense.inverse(point.Z_factor)
    diagonal = form.compliance.copy()
    diagonal[bounded] = s / y[bounded]
    schur.factorize(X, Z_inverse, diagonal)

    def direction(rhs: np.ndarray, Z_target: np.ndarray | None, s_target: np.ndarray) -> _Direction:
        """Newton's step towards Z X = Z_target and y s = s_target."""
        dy = schur.solve(rhs, tol if Z_target is None else tol / 10)
        dZ = form.adjoint(dy)
        change = times(dZ, X)
        if Z_target is not None:
            change -= Z_target
        dX = dense.symmetrize(dense.product(Z_inverse, change))
        dX += X
        dX *= -1
        return _Direction(dX, (s_target - s * dy[bounded]) / y[bounded] - s, dy, dZ)

    rhs = -form.rhs - form.compliance * y
    predictor = direction(rhs, None, np.zeros_like(s))
    primal, dual = (min(1.0, length) for length in _longest_steps(point, predictor, 8))
    mu = _target_complementarity(form, point, predictor, primal, dual)

    Z_target = times(predictor.Z, predictor.X)
    Z_target *= -1
    np.einsum("ii->i", Z_target)[:] += mu
    s_target = mu - predictor.s * predictor.y[bounded]
    rhs += form.apply_product(Z_inverse, Z_target)
    rhs[bounded] += s_target / y[bounded]
    corrector = direction(rhs, Z_target, s_target)

    lengths = _longest_steps(point, corrector, 12)
    share = 0.7 + 0.25 * min(1.0, *lengths)  # keep further from the boundary when steps are short
    primal, dual = (min(1.0, share * length) for length in lengths)
    primal, X, X_factor = _backtrack(lambda length: point.X + length * corrector.X, primal)
    dual, Z, Z_factor = _backtrack(lambda length: form.slack(y + length * corrector.y), dual)
    return _Point(X, s + primal * corrector.s, X_factor, y + dual * corrector.y, Z, Z_factor)


def _target_complementarity(
    form: ConicForm, point: _Point, predictor: _Direction, primal: float, dual: float
) -> float:
    """Mehrotra's μ: the further the predictor's steps would close ⟨X, Z⟩ + sᵀy, the smaller."""
    bounded = slice(form.n_slacks)
    overlap = dense.inner(point.X, point.Z)
    now = overlap + (point.s * point.y[bounded]).sum()
    predicted = (
        overlap
        + primal * dense.inner(predictor.X, point.Z)
        + dual * (predictor.y * (form.apply(point.X) + primal * form.apply(predictor.X))).sum()
        + ((point.s + primal * predictor.s) * (point.y + dual * predictor.y)[bounded]).sum()
    )
    centering = np.clip(predicted / now, 0, 1) ** max(2.0, 3 * min(primal, dual) ** 2)
    return float(centering * now / (form.size + form.n_slacks))


def _longest_steps(point: _Point, direction: _Direction, effort: int) -> tuple[float, float]:
    """How far the primal and the dual can each move before they leave their cones."""

    def to_zero(values: np.ndarray, changes: np.ndarray) -> float:
        return float((values[changes < 0] / -changes[changes < 0]).min(initial=np.inf))

    bounded = slice(len(point.s))
    dZ = direction.Z.dot if sparse.issparse(direction.Z) else dense.symmetric_action(direction.Z)
    primal = dense.longest_step(point.X_factor, dense.symmetric_action(direction.X), effort)
    dual = dense.longest_step(point.Z_factor, dZ, effort)
    return (
        min(primal, to_zero(point.s, direction.s)),
        min(dual, to_zero(point.y[bounded], direction.y[bounded])),
    )


def _backtrack(
    matrix_at: Callable[[float], np.ndarray], length: float
) -> tuple[float, np.ndarray, np.ndarray]:
    """The first of ever shorter steps whose matrix has a Cholesky factor, with both."""
    for shortening in (1.0, 0.85, 0.7, 0.5, 0.25, 0.1, 0.01):
        matrix = matrix_at(shortening * length)
        if (factor := dense.cholesky(matrix)) is not None:
            return shortening * length, matrix, factor
    raise LinAlgError("No step stays inside the cone.")


def _has_stalled(errors: list[float]) -> bool:
    """Whether the recent iterations have all failed to improve on what came before them."""
    settling = 3 * _PATIENCE  # the gap of the first iterates says little
    return len(errors) > settling and min(errors[-_PATIENCE:]) > 0.9 * min(errors[:-_PATIENCE])


def _proves_infeasible(form: ConicForm, y: np.ndarray) -> bool:
    """Farkas: with A*(y) ⪰ 0 on the hard rows, any feasible X would give βᵀy ≥ 0."""
    ray = np.where(form.compliance > 0, 0.0, y)
    if (form.rhs * ray).sum() >= -1e-9 * np.abs(form.rhs * ray).sum():
        return False
    return dense.cholesky(form.slack(ray) + form.C) is not None
