"""The semidefinite programme behind MVU, and its solvers."""

from importlib import import_module

from mvu_engine.checkpoints import resuming
from mvu_engine.errors import InfeasibleError
from mvu_engine.sdp.cost import SOLVERS, Cost, estimate_cost
from mvu_engine.sdp.fallback import solve_again
from mvu_engine.sdp.objective import Objective
from mvu_engine.sdp.problem import ISOMETRIES, ExtraRows, Problem
from mvu_engine.sdp.report import Callback, Dual, Iterate, Report, Solution, Step

__all__ = [
    "ISOMETRIES",
    "SOLVERS",
    "Callback",
    "Cost",
    "Dual",
    "ExtraRows",
    "Iterate",
    "Objective",
    "Problem",
    "Report",
    "Solution",
    "Step",
    "cost_of",
    "estimate_cost",
    "resuming",
    "solve",
]


def solve(
    problem: Problem,
    solver: str = "auto",
    tol: float = 1e-4,
    max_iter: int | None = None,
    callback: Callback | None = None,
) -> Solution:
    """Solve with the named solver. "auto" takes the faster, and the other if that proves nothing.

    Raises TooLargeError before starting what cannot fit in memory, and InfeasibleError on proof
    that the constraints contradict each other.
    """
    cost, exact = cost_of(problem, solver, tol), cost_of(problem, "interior_point")
    cost.require()
    # One module per solver, loaded on demand: CVXPY alone takes a second to import.
    solution = import_module(f"{__name__}.{cost.solver}").solve(problem, tol, max_iter, callback)
    unproven = solution.report.status in ("converged", "iteration_limit") and max_iter is None
    if unproven and (solver, cost.solver) == ("auto", "low_rank") and exact.is_affordable:
        solution = solve_again(problem, solution, tol, callback)
    if solution.report.status == "infeasible":
        raise InfeasibleError(
            "No embedding satisfies all the constraints: the required lengths contradict each "
            "other. isometry='soft' lets edges give way."
        )
    return solution


def cost_of(problem: Problem, solver: str = "auto", tol: float = 1e-4) -> Cost:
    """The solver that `solve` would start with, and what that should cost."""
    size = problem.n_points, problem.n_rows, problem.isometry
    exact = estimate_cost(*size, "interior_point")
    # The low-rank solver takes no basis, and is slow to meet equalities or a fine tolerance.
    is_rigid = problem.extra is not None and problem.isometry != "soft"
    needs_exact = problem.basis is not None or is_rigid or (tol < 1e-5 and exact.is_affordable)
    return exact if solver == "auto" and needs_exact else estimate_cost(*size, solver)
