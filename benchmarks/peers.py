"""Our exact solver against SDPA, CSDP and CVXPY with SCS: `python -m benchmarks.peers`.

All get the same scaled, centring-free problem, threads and tolerance. On Debian the peers are the
packages sdpa and coinor-csdp; install libopenblas0-pthread too, or they run on a slow BLAS.
The floor is our iterations times one double-precision Cholesky of the Schur matrix's size.
"""

import argparse
import shutil
from statistics import median
from time import perf_counter

import numpy as np
from scipy.linalg import lapack
from threadpoolctl import threadpool_limits

from benchmarks.data import reference_roll
from benchmarks.external import Run, run_external
from benchmarks.measure import measure
from mvu_engine import sdp
from mvu_engine.graph import distinct_points, neighbor_graph
from mvu_engine.sdp import scs
from mvu_engine.sdp.conic import ConicForm

TOL = 1e-4
SCS_POINTS = 100  # beyond this SCS is nowhere near the optimum after minutes


def problem_of(n_points: int, isometry: str) -> sdp.Problem:
    graph = neighbor_graph(distinct_points(reference_roll(n_points)[0]), 6)
    points = graph.points
    objective = sdp.Objective.variance(points.weights)
    return sdp.Problem(
        graph.edges, graph.squared_lengths, objective, points.data, points.weights, isometry
    )


def ours(problem: sdp.Problem, threads: int, repeats: int) -> tuple[sdp.Report, float, float]:
    """The report, and the median seconds of a solve and of its floor, measured in turns."""
    size = len(problem.edges)
    solves, factorisations = [], []
    with threadpool_limits(threads):
        for _ in range(repeats):
            began = perf_counter()
            report = sdp.solve(problem, "interior_point", TOL).report
            solves.append(perf_counter() - began)
            factorisations.append(measure_cholesky(size))
    return report, median(solves), report.iterations * median(factorisations)


def measure_cholesky(size: int) -> float:
    """The least seconds of three in-place factorisations."""
    seconds, matrix = [], np.empty((size, size), order="F")
    for _ in range(3):
        matrix[:] = 1 / size
        np.fill_diagonal(matrix, 2.0)
        began = perf_counter()
        lapack.dpotrf(matrix, lower=True, clean=False, overwrite_a=True)
        seconds.append(perf_counter() - began)
    return min(seconds)


def through_cvxpy(problem: sdp.Problem, threads: int) -> tuple[str, float, int | None, float]:
    """SCS at the common tolerance and on its own verdict; solver="scs" would demand a proof."""
    with threadpool_limits(threads):
        began, form = perf_counter(), ConicForm(problem)
        model = scs.cvxpy_model(form)[0]
        model.solve("SCS", eps=TOL)
    seconds = perf_counter() - began
    return model.status, form.scale * model.value, model.solver_stats.num_iters, seconds


def compare(n_points: int, isometry: str, options: argparse.Namespace) -> None:
    problem = problem_of(n_points, isometry)
    measured = measure(ours, problem, options.threads, options.repeats)
    report, seconds, floor = measured.value

    def show(name: str, run: Run) -> None:
        objective = "" if run.objective is None else f"{run.objective:,.1f}"
        print(
            f"  {name:<10}{run.seconds:9.3f} s{run.seconds / seconds:8.1f} × ours"
            f"{run.peak_bytes / 1e6:7.0f} MB{run.iterations or '':>7} it{objective:>12}  "
            f"{run.status}",
            flush=True,
        )

    print(f"{isometry}, {n_points:,} points, {len(problem.edges):,} edges")
    status = f"{report.status}, bound {report.bound:,.1f}"
    show("ours", Run(status, report.objective, report.iterations, seconds, measured.peak_bytes))
    print(f"  {'floor':<10}{floor:9.3f} s    ours is {seconds / floor:.2f} × the floor")
    if isometry != "at_most":  # SDPA and CSDP take no quadratic objective
        return
    for program in options.peers:
        if program == "scs" and n_points > SCS_POINTS:
            print(f"  CVXPY+SCS skipped above {SCS_POINTS} points")
        elif program == "scs":
            measured = measure(through_cvxpy, problem, options.threads)
            status, objective, iterations, taken = measured.value
            show("CVXPY+SCS", Run(status, objective, iterations, taken, measured.peak_bytes))
        elif shutil.which(program) is None:
            print(f"  {program.upper()} skipped: no {program} on the PATH")
        else:
            form = ConicForm(problem)
            show(program.upper(), run_external(program, form, TOL, options.threads, options.limit))


def main() -> None:
    peers = ["sdpa", "csdp", "scs"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, nargs="+", default=[100, 400, 1000])
    parser.add_argument("--peers", nargs="*", choices=peers, default=peers)
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--repeats", type=int, default=3, help="of our solver; the median counts")
    parser.add_argument("--limit", type=float, default=150, help="seconds for SDPA or CSDP")
    options = parser.parse_args()
    for isometry in ("at_most", "soft"):
        for n_points in options.points:
            compare(n_points, isometry, options)


if __name__ == "__main__":
    main()
