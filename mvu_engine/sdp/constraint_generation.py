"""Constraint generation: solve with a few of the inequalities, add the violated ones, repeat."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from scipy import linalg

from mvu_engine.eigen.kernel_pca import Factor, centered
from mvu_engine.graph.points import squared_distances
from mvu_engine.sdp import dense, interior_point
from mvu_engine.sdp.cost import estimate_cost
from mvu_engine.sdp.objective import incidence
from mvu_engine.sdp.problem import Problem
from mvu_engine.sdp.progress import NEAR_GAP, Progress
from mvu_engine.sdp.report import Callback, Dual, Outlook, Report, Solution, Status, Step

MAX_ROUNDS = 60
_USUAL_ROUNDS = 12
_BATCH = 5  # constraints added in a round, per dimension of the variable
_CANDIDATES = 20  # the batch is picked from this many times as many of the worst violations
_ALIKE = 0.9  # the cosine above which two constraints count as the same
_SLACK = 0.15  # constraints with more room than this are dropped, once each


@dataclass(frozen=True)
class Round:
    """One solve on `n_constraints` edges, whose `objective` left `n_violated` others too long."""

    n_constraints: int
    n_violated: int
    objective: float
    seconds: float


@dataclass
class _Run:
    """All that the loop carries from one round to the next.

    first: the edges that are never dropped. working, was_dropped: (m,) masks of edges.
    best: the coordinates and figures of the best round. dual: what proves the least `bound`.
    """

    first: np.ndarray
    working: np.ndarray
    was_dropped: np.ndarray
    best: tuple[np.ndarray, Step] = field(init=False)
    dual: Dual = field(init=False)
    bound: float = np.inf
    rounds: list[Round] = field(default_factory=list)
    status: Status | None = None


def solve_by_constraint_generation(
    problem: Problem, tol: float, max_iter: int | None, callback: Callback | None
) -> tuple[Solution, list[Round]]:
    """Solve an "at_most" problem that has a basis. An iterate is the outcome of one round.

    Leaving constraints out can only raise the optimum, so each round's bound holds for the whole
    problem. Each round's answer is shrunk until it satisfies every edge, and measured then.
    """
    assert problem.basis is not None and problem.isometry == "at_most"
    progress = Progress(callback, problem, ("constraint_generation", tol, max_iter))
    size, limits = problem.basis.shape[1], problem.divisors
    run: _Run = progress.resume() or _first_run(problem)
    working, rounds = run.working, run.rounds
    # In coordinates along the first edges, landmarks that nearly coincide do no harm.
    along = linalg.solve(_unit_rows(problem, run.first).T, problem.basis.T).T
    problem = replace(problem, basis=np.ascontiguousarray(along / np.sqrt(np.median(limits))))
    stop = None
    while not (run.status or stop):
        estimate_cost(size, working.sum(), "at_most", "interior_point").require()
        part = replace(problem, edges=problem.edges[working], targets=limits[working])
        found = interior_point.solve(part, tol / 2, None, None)
        assert isinstance(found.kernel, Factor) and found.report.bound is not None and found.dual
        if found.report.bound < run.bound:
            run.bound, run.dual = found.report.bound, replace(found.dual, tensions=0 * limits)
            run.dual.tensions[working] = found.tensions
        ratios = squared_distances(found.kernel.Y, problem.edges) / limits
        violated = np.flatnonzero(ratios > 1 + tol / 2)
        shrinkage = 1 / max(1.0, float(ratios.max()))
        Y = centered(found.kernel.Y, problem.weights) * np.sqrt(shrinkage)
        objective, variance = shrinkage * found.report.objective, shrinkage * found.report.variance
        step = Step(len(rounds) + 1, objective, run.bound, variance, 0.0, progress.seconds)
        if not rounds or objective >= run.best[1].objective:
            run.best = Y, step
        rounds.append(Round(len(part.edges), len(violated), found.report.objective, step.seconds))

        if run.bound - run.best[1].objective <= tol * run.bound:
            run.status = "optimal"
        elif not violated.size:
            run.status = "stalled"
        elif len(rounds) >= (max_iter or MAX_ROUNDS):
            run.status = "iteration_limit"
        else:
            # The tight rows alone hold the same optimum; dropping each only once rules out cycles.
            loose = working & (ratios < 1 - _SLACK) & ~run.was_dropped
            loose[run.first] = False
            run.was_dropped |= loose
            working &= ~loose
            working[_varied(problem, violated, ratios[violated], _BATCH * size)] = True
        left, near_end = (
            max(_USUAL_ROUNDS - len(rounds), 1),
            objective >= (1 - NEAR_GAP) * run.bound,
        )
        stop = progress.record(step, partial(Factor, Y), near_end, Outlook(left, left))

    status = "optimal" if run.status == "optimal" else stop or run.status
    assert status is not None
    if status == "settled":
        progress.pause(run)
    Y, step = run.best
    report = Report.of(replace(step, bound=run.bound), status, "interior_point", progress.history)
    return Solution.proven(Factor(Y), run.dual, report), list(rounds)


def _first_run(problem: Problem) -> _Run:
    first, (working, was_dropped) = _first_edges(problem), np.zeros((2, len(problem.edges)), bool)
    working[first] = True
    return _Run(first, working, was_dropped)


def _unit_rows(problem: Problem, chosen: np.ndarray | slice) -> np.ndarray:
    """The edges in the basis, each divided by its length."""
    differences = incidence(problem.n_points, problem.edges[chosen]) @ problem.basis
    differences /= np.sqrt(problem.divisors[chosen, None])
    return differences


def _first_edges(problem: Problem) -> np.ndarray:
    """Edges that span every direction, by pivoted QR, so that the first round is bounded."""
    rows = _unit_rows(problem, slice(None))
    return linalg.qr(rows.T, mode="r", pivoting=True, overwrite_a=True)[1][: rows.shape[1]]


def _varied(problem: Problem, violated: np.ndarray, ratios: np.ndarray, count: int) -> np.ndarray:
    """The worst violations, passing over those that nearly repeat one already taken.

    In a dense graph the very worst are all neighbours, and say the same thing.
    """
    if len(violated) <= count:
        return violated
    candidates = violated[np.argsort(-ratios, kind="stable")]
    head = count * _CANDIDATES // 2
    if len(candidates) > 2 * head:
        spaced = np.linspace(head, len(candidates) - 1, head).astype(np.intp)
        candidates = np.r_[candidates[:head], candidates[spaced]]
    rows = _unit_rows(problem, candidates)
    rows /= linalg.norm(rows, axis=1, keepdims=True)
    open_ = np.ones(len(rows), dtype=bool)
    taken: list[np.intp] = []
    while open_.any() and len(taken) < count:
        taken.append(np.argmax(open_))
        open_ &= np.abs(dense.product(rows, rows[taken[-1], :, None])[:, 0]) < _ALIKE
    return candidates[taken]
