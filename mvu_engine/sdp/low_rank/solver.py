"""The low-rank solver's main loop: keep the best iterate, and decide when and how the run ends."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from mvu_engine.errors import InputError
from mvu_engine.sdp.dense import one_thread
from mvu_engine.sdp.low_rank.compiled_descent import is_compiled
from mvu_engine.sdp.low_rank.form import FactoredForm
from mvu_engine.sdp.low_rank.proof import Proof
from mvu_engine.sdp.low_rank.schedule import Position, Schedule
from mvu_engine.sdp.problem import Problem
from mvu_engine.sdp.progress import Progress
from mvu_engine.sdp.report import Callback, Outlook, Report, Solution, Status, Step

_MAX_ITER = 160
_STEADY = 1e-3
# Edges × rank × steps, after which a run whose objective is steady ends without its proof.
_PROOF_WORK, _PROOF_WORK_IN_NUMPY = 2e9, 2e8
_USUAL_CYCLES, _ROUNDS_TO_SETTLE = 4, 2


@dataclass
class _Run:
    """All that the loop carries from one iterate to the next.

    best: U, its tensions and its figures. merit: its objective, or −∞ if it is infeasible.
    proven: the multipliers of the least bound. last_cycle: the objective at which that ended.
    """

    position: Position
    best: tuple[np.ndarray, np.ndarray, Step] = field(init=False)
    merit: float = -np.inf
    proven: np.ndarray | None = None
    last_cycle: float = np.inf
    status: Status | None = None


def solve(
    problem: Problem, tol: float, max_iter: int | None, callback: Callback | None
) -> Solution:
    """Maximise over K = Y Yᵀ, growing the rank of Y as needed.

    That is not convex, so the result is "optimal" only if a dual bound proves it. By default the
    proof gets a limited effort and a hard problem ends "converged", with the looser bound that
    was reached; given `max_iter`, the run goes on until it has the proof or reaches that limit.
    Extra rows are met by their multipliers.
    """
    if problem.isometry == "equal" or problem.basis is not None:
        raise InputError(
            "solver='low_rank' solves isometry='soft' or 'at_most', on all points. "
            "Choose one of those, or solver='interior_point'."
        )
    progress = Progress(callback, problem, ("low_rank", tol, max_iter))
    # The work is sparse products and short vectors, where a second thread only waits.
    with one_thread():
        return _iterate(FactoredForm(problem), tol, max_iter, progress)


def _iterate(form: FactoredForm, tol: float, max_iter: int | None, progress: Progress) -> Solution:
    run: _Run = progress.resume() or _Run(Position.start(form))
    at = run.position
    schedule, proof = Schedule(form, at), Proof(form, tol, run.proven)
    effort = _PROOF_WORK if is_compiled() else _PROOF_WORK_IN_NUMPY
    iterates, stop = iter(schedule), None
    while not (run.status or stop):
        tensions, iteration = next(iterates), len(progress.history)
        U, step, violation = form.measure(at.U, tensions, None, iteration, 0.0)
        merit = step.objective if violation <= tol else -np.inf
        ending: Status | None = "iteration_limit" if iteration == max_iter else None
        if at.ends_cycle and max_iter is None:
            others = run.last_cycle, form.bound(at.multipliers)
            change = min(abs(step.objective - other) for other in others)
            converged = change <= _STEADY * form.magnitude(step.objective) and violation <= 10 * tol
            run.last_cycle = step.objective
            if iteration >= _MAX_ITER or (converged and at.work > effort):
                ending = "converged" if converged else "iteration_limit"
        if at.ends_cycle or (ending and at.cycle):
            objective = max(merit, run.merit)
            proof.improve(
                schedule, objective if objective > -np.inf else step.objective, bool(ending)
            )
            run.proven = proof.multipliers

        step = replace(step, bound=proof.bound, seconds=progress.seconds)
        if merit >= run.merit:
            run.best, run.merit = (U, tensions, step), merit
        gap = form.gap(replace(run.best[2], bound=proof.bound))
        run.status = "optimal" if gap <= tol and run.merit > -np.inf else ending
        outlook = Outlook(_ROUNDS_TO_SETTLE, at.rounds_left(_USUAL_CYCLES)) if at.cycle else None
        stop = progress.record(step, partial(form.kernel, U), at.cycle > 0, outlook)

    if stop and run.status != "optimal":
        status = stop
    else:
        assert run.status is not None
        (U, tensions, step), status = run.best, run.status
    if status not in ("optimal", "stopped"):  # the solver that takes over may yet be paused
        progress.pause(run)
    report = Report.of(replace(step, bound=proof.bound), status, "low_rank", progress.history)
    report = replace(report, compiled=is_compiled())
    if run.proven is None:
        return Solution(form.kernel(U), form.dual(tensions).tensions, report)
    return Solution.proven(form.kernel(U), form.dual(run.proven), report)
