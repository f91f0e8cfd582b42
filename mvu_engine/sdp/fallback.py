"""Finishing with the interior-point solver a problem that the low-rank solver could not prove."""

from dataclasses import replace

from mvu_engine.sdp import interior_point
from mvu_engine.sdp.problem import Problem
from mvu_engine.sdp.progress import Progress
from mvu_engine.sdp.report import Callback, Iterate, Report, Solution, Status, Step


def solve_again(
    problem: Problem, first: Solution, tol: float, callback: Callback | None
) -> Solution:
    """The second run is reported as a continuation of the first.

    It starts from the data again, so its iterates would seem to undo the unfolding. Until it ends
    the callback is therefore shown the first result, under the best bound so far.
    """
    report = first.report
    progress = Progress(callback, problem, earlier=report.history)
    stop: Status | None = None

    def continued(shown: Step, second: Step) -> Step:
        bound = min(bound for bound in (report.bound, second.bound) if bound is not None)
        figures = shown.objective, bound, shown.variance, shown.edge_error
        return Step(len(progress.history), *figures, report.seconds + second.seconds)

    def relay(iterate: Iterate) -> bool:
        nonlocal stop
        stop = progress.record(
            continued(report, iterate.step), lambda: first.kernel, True, iterate.outlook
        )
        return stop is not None

    second = interior_point.solve(problem, tol, None, relay)
    bounded = (one for one in (second, first) if one.report.bound is not None)
    prover = min(bounded, key=lambda one: one.report.bound or 0.0)
    assert prover.dual is not None
    if second.report.status in ("optimal", "infeasible"):
        last = continued(second.report, second.report)
        progress.record(last, lambda: second.kernel, True)
        merged = Report.of(last, second.report.status, "interior_point", progress.history)
        return Solution.proven(second.kernel, prover.dual, merged)
    last = replace(progress.history[-1], bound=prover.report.bound)
    merged = Report.of(last, stop or report.status, "low_rank", progress.history)
    return Solution.proven(first.kernel, prover.dual, replace(merged, compiled=report.compiled))
