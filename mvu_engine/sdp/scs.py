"""The same problem through CVXPY and SCS: slow, but an independent check on the other solvers."""

import warnings
from contextlib import redirect_stdout, suppress
from functools import partial
from io import StringIO
from time import perf_counter

import cvxpy as cp
import numpy as np
from scipy import linalg, sparse
from scs import SIGINT

from mvu_engine.errors import InfeasibleError, InputError
from mvu_engine.sdp import dense
from mvu_engine.sdp.conic import ConicForm
from mvu_engine.sdp.problem import Problem
from mvu_engine.sdp.report import MEANINGS, Callback, Iterate, Report, Solution, Status

MAX_ITER = 100_000


def solve(
    problem: Problem, tol: float, max_iter: int | None, callback: Callback | None
) -> Solution:
    """SCS shows no iterates, so the callback sees only its answer.

    Its own verdict is not taken on trust: the answer is made feasible, on both sides, and is
    "optimal" only if the gap that then remains is within `tol`.
    """
    began = perf_counter()
    form = ConicForm(problem)
    model, variable, constraints = cvxpy_model(form)
    iterations, limit = 0, max_iter or MAX_ITER
    status: Status = "inaccurate"
    # SCS's tolerance is on residuals, which can leave a wider gap; so tighten it until proven.
    for accuracy in tol * np.array([1e-1, 1e-2, 1e-3, 1e-4]):
        iterations += _run(model, accuracy, limit - iterations)
        if model.status == cp.INFEASIBLE:
            raise InfeasibleError(MEANINGS["infeasible"] + " isometry='soft' lets edges give way.")
        if variable.value is None:
            raise InputError(
                f"SCS had no answer after {iterations:,} iterations. "
                "Raise max_iter, or use solver='interior_point'."
            )
        X = _nearest_semidefinite(variable.value)
        X *= form.shrinkage(form.apply(X))
        y = _feasible_dual(form, np.concatenate([row.dual_value for row in constraints]))
        step, violation = form.measure(X, y, form.bound(y), iterations, perf_counter() - began)
        if max(form.gap(step), violation) <= tol:
            status = "optimal"
            break
        if iterations >= limit:
            status = "iteration_limit"
            break
    if callback:
        callback(Iterate(step, partial(form.kernel, X), problem.weights))
    return Solution.proven(form.kernel(X), form.dual(y), Report.of(step, status, "scs", [step]))


def _run(model: cp.Problem, accuracy: float, limit: int) -> int:
    """`model.solve`, in its three steps. Returns the iterations taken.

    SCS catches Ctrl+C itself, and prints its failures. CVXPY would report all as SolverError.
    """
    options = {"eps": accuracy, "max_iters": limit}
    data, chain, inverse = model.get_problem_data(cp.SCS, solver_opts=options)
    with redirect_stdout(StringIO()):
        answer = chain.solve_via_data(model, data, warm_start=True, solver_opts=options)
    if answer["info"]["status_val"] == SIGINT:
        raise KeyboardInterrupt
    with warnings.catch_warnings(), suppress(cp.SolverError):  # the variables keep their values
        warnings.filterwarnings("ignore", "Solution may be inaccurate")  # the status says so
        model.unpack_results(answer, chain, inverse)
    return int(answer["info"]["iter"]) if answer["info"]["iter"] > 0 else limit


def cvxpy_model(form: ConicForm) -> tuple[cp.Problem, cp.Variable, list[cp.Constraint]]:
    """The standard form as a CVXPY problem, with its variable X and its constraints."""
    X = cp.Variable((form.size, form.size), PSD=True)
    rows = sparse.csr_array(form.rows)
    operator = sparse.vstack([sparse.kron(rows[[e]], rows[[e]]) for e in range(rows.shape[0])])
    if form.mixing is not None:
        operator = form.mixing @ operator
    residual = sparse.csr_array(operator) @ cp.vec(X, order="C") - form.rhs
    strains, objective = residual[: form.n_edges], cp.sum(cp.multiply(form.C, X))
    if form.problem.isometry == "soft":
        stretch = cp.Variable(form.n_edges)
        objective -= form.problem.stiffness / 2 * cp.sum_squares(stretch)
        constraints = [strains - stretch == 0]
    else:
        constraints = [strains <= 0 if form.n_slacks else strains == 0]
    if form.mixing is not None:
        constraints.append(residual[form.n_edges :] == 0)
    return cp.Problem(cp.Maximize(objective), constraints), X, constraints


def _nearest_semidefinite(matrix: np.ndarray) -> np.ndarray:
    values, vectors = linalg.eigh(matrix)
    return dense.product(vectors * np.maximum(values, 0), vectors.T)


def _feasible_dual(form: ConicForm, y: np.ndarray) -> np.ndarray:
    """y with the least constant added to every edge's tension that makes Z ⪰ 0."""
    y[: form.n_slacks] = np.maximum(y[: form.n_slacks], 0)
    reduced = linalg.lapack.dsygst(form.slack(y), form.laplacian_factor, lower=True)[0]
    values = linalg.eigvalsh(reduced, lower=True)
    y[: form.n_edges] += max(0.0, 1e-12 * np.abs(values).max() - values[0])
    return y
