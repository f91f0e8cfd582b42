"""The low-rank solver's schedule: unfold, then cycles of settling, proving and tightening."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from time import perf_counter

import numpy as np
from threadpoolctl import threadpool_limits

from mvu_engine.sdp.low_rank.certificate import proven_bound
from mvu_engine.sdp.low_rank.descent import Descent
from mvu_engine.sdp.low_rank.form import FactoredForm
from mvu_engine.sdp.problem import Problem
from mvu_engine.sdp.report import Callback, Iterate, Report, Solution, Status, Step

T = dict(r0=6, settle=25, tight=250, prove=1.0, inner=15, grow=3e-4, grow2=1e-5, log=0, un=10.0, cont=1)
_MAX_RANK = 48
_ROUND = 60  # steps between reported iterates, once the unfolding is over
_UNFOLDING = (1, 1, 2, 2, 2, 3, 3, 4, 5, 7, 10, 20)
_MAX_CYCLES = 5
_PROOF_WORK = 1.5e8  # edges × rank × steps that may go into a proof that nobody insisted on


@dataclass(frozen=True)
class _State:
    """`work` is edges × rank × steps so far. `cycle` counts from 1 and is set where one ends."""

    U: np.ndarray
    y: np.ndarray
    bound: float | None
    work: float
    cycle: int = 0


def solve(
    problem: Problem, tol: float, max_iter: int | None, callback: Callback | None
) -> Solution:
    """Maximise over K = Y Yᵀ, growing the rank of Y as needed.

    That is not convex, so the result is "optimal" only if a dual bound proves it. By default the
    proof gets a limited effort and a large problem ends "converged", with the looser bound that
    was reached; given `max_iter`, the run goes on until it has the proof or reaches that limit.
    Extra rows are met by their multipliers.
    """
    if problem.isometry != "soft" or problem.basis is not None:
        raise ValueError(
            "solver='low_rank' solves isometry='soft' on all points only. "
            "Choose that isometry, or solver='interior_point'."
        )
    began = perf_counter()
    # The work is sparse products and short vectors, where a second thread only waits.
    with threadpool_limits(1, "blas"):
        form = FactoredForm(problem)
        history: list[Step] = []
        best_merit, last_cycle = -np.inf, np.inf
        status: Status | None = None
        states = _states(form, tol)
        while status is None:
            state = next(states)
            seconds = perf_counter() - began
            step, violation = form.measure(state.U, state.bound, len(history), seconds)
            history.append(step)
            iterate = Iterate(step, partial(form.kernel, state.U), problem.weights)
            stop = callback and callback(iterate)
            merit = step.objective if violation <= tol else -np.inf
            if stop or merit >= best_merit:
                kept, best, best_merit = state, step, merit
            best = replace(best, bound=state.bound)

            if form.gap(best) <= tol and best_merit > -np.inf:
                status = "optimal"
            elif stop:
                status = "stopped"
            elif max_iter is not None:
                status = "iteration_limit" if step.iteration >= max_iter else None
            elif state.cycle:
                steady = abs(step.objective - last_cycle) <= 1e-3 * abs(step.objective)
                settled = (steady or form.gap(best) <= 5e-3) and violation <= 10 * tol
                last_cycle = step.objective
                if settled and (state.work > _PROOF_WORK or not form.factorizes):
                    status = "converged"
                elif state.cycle >= _MAX_CYCLES:
                    status = "converged" if settled else "iteration_limit"
            if T["log"] and state.cycle:
                print(f"   cyc {state.cycle} it {step.iteration} r {state.U.shape[1]} sh {form.weakest_share(state.U):.0e} obj {step.objective:.7g} gap {form.gap(best):.1e} steps*r {state.work/form.n_edges:.0f}")
    report = Report.of(best, status, "low_rank", history)
    return Solution(form.kernel(kept.U), kept.y[: form.n_edges], report)


def _states(form: FactoredForm, tol: float) -> Iterator[_State]:
    """The iterates, without end. Each cycle is twice as long as the one before."""
    max_rank = min(_MAX_RANK, form.size)
    rank = min(max_rank, T["r0"] if form.problem.start.shape[1] <= 3 else 2 * T["r0"])
    descent = Descent(form, form.start(rank), form.on_edges(0.0), T["un"])
    bound: float | None = None
    work = 0.0

    def advance(walker: Descent, steps: int, between_updates: int | None) -> np.ndarray:
        """Take the steps; return the multipliers' mean over them, which is less noisy."""
        nonlocal work
        work += steps * form.n_edges * walker.U.shape[1]
        seen = []
        for _ in range(steps // (between_updates or steps)):
            walker.run(between_updates or steps)
            seen.append(walker.tensions)
            if between_updates:
                walker.update_multipliers()
        return np.mean(seen, axis=0)

    def state(cycle: int = 0) -> _State:
        return _State(descent.U.copy(), descent.tensions, bound, work, cycle)

    yield state()
    for steps in _UNFOLDING:
        y = advance(descent, steps, None)
        yield state()

    for cycle in count(1):
        rounds = 2 ** min(cycle, _MAX_CYCLES)
        tension = descent.typical_tension
        descent = Descent(form, descent.U, y, T["settle"] * tension)
        for index in range(rounds + 1):
            crowded = T["grow"] if index or cycle <= 2 else T["grow2"]
            if rank < max_rank and index < rounds and form.weakest_share(descent.U) > crowded:
                rank = min(max_rank, rank + (rank + 1) // 2)
                descent = Descent(form, form.widened(descent.U, rank), descent.y, descent.penalty)
            y = advance(descent, _ROUND, T["inner"])
            yield state()

        if form.factorizes:
            # With very soft springs the minimum is found accurately, and at an exact minimum of
            # full enough rank the tensions are dual feasible.
            prover = Descent(form, descent.U, y, T["prove"] * tension)
            for _ in range(rounds):
                candidate = advance(prover, _ROUND, None)
            found = proven_bound(form, candidate, form.bound(candidate) * (1 + tol / 3))
            if T["log"]: print("      dual %.7g bound %.7g tension %.2g"%(form.bound(candidate), found, tension))
            bound = min((b for b in (bound, found) if b is not None), default=None)

        descent = Descent(form, descent.U, y, T["tight"] * tension)
        for index in range(rounds // 2, 0, -1):
            advance(descent, _ROUND, _ROUND)
            yield state(cycle if index == 1 else 0)
