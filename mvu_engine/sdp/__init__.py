"""The semidefinite programme behind MVU, and its solvers."""

from importlib import import_module

from mvu_engine.errors import InfeasibleError
from mvu_engine.sdp.cost import SOLVERS, Cost, estimate_cost
from mvu_engine.sdp.objective import Objective
from mvu_engine.sdp.problem import ISOMETRIES, ExtraRows, Problem
from mvu_engine.sdp.report import Callback, Iterate, Report, Solution, Step

__all__ = [
    "ISOMETRIES",
    "SOLVERS",
    "Callback",
    "Cost",
    "ExtraRows",
    "Iterate",
    "Objective",
    "Problem",
    "Report",
    "Solution",
    "Step",
    "estimate_cost",
    "solve",
]


def solve(
    problem: Problem,
    solver: str = "auto",
    tol: float = 1e-4,
    max_iter: int | None = None,
    callback: Callback | None = None,
) -> Solution:
    """Solve with the named solver; "auto" is exact while that is quick, and low rank beyond.

    Raises TooLargeError before starting what cannot fit in memory, and InfeasibleError on proof
    that the constraints contradict each other.
    """
    cost = estimate_cost(problem.n_points, problem.n_rows, problem.isometry, solver)
    cost.require()
    # One module per solver, loaded on demand: CVXPY alone takes a second to import.
    solution = import_module(f"{__name__}.{cost.solver}").solve(problem, tol, max_iter, callback)
    if solution.report.status == "infeasible":
        raise InfeasibleError(
            "No embedding satisfies all the constraints: the required lengths contradict each "
            "other. isometry='soft' lets edges give way."
        )
    return solution
