"""Starting the MVU page's solve, once it is known to fit and the user has agreed to its time."""

from bisect import bisect_left

import streamlit as st

from mvu_app import fits, jobs, session
from mvu_app.features.mvu.tasks import ModelChoice, Neighborhoods, examine
from mvu_app.shell.menu import page_file
from mvu_app.ui import forecast, text, url
from mvu_app.ui.messages import SOLVERS, offer
from mvu_engine.datasets import Dataset
from mvu_engine.sdp import Cost, estimate_cost
from mvu_engine.validation import memory_budget

DEFAULT_SOLVER = {"isometry": None, "solver": None, "stiffness": None}
"""The URL parameters that return to soft edges and the automatic solver."""
_QUICK_ROWS, _QUICK_SECONDS = 3_000, 4.0
_GRAPH_ARGUMENTS = ("n_neighbors", "connect_neighbors")


def neighborhoods(data: Dataset, choice: ModelChoice) -> Neighborhoods | None:
    """The graph. On large data it comes first, and its suspected short circuits follow."""
    of_graph = {n: v for n, v in choice.arguments.items() if n in _GRAPH_ARGUMENTS}
    searches = session.study().searches
    task = examine, fits.for_jobs(data), ModelChoice(of_graph, edits=choice.edits), searches
    quick = data.n_rows <= _QUICK_ROWS
    jobs.start("graph", *task, quick)
    _start_if_quick(data, choice)
    graph = jobs.background("graph", *task, quick, label="Finding neighbours")
    if graph is None or quick:
        return graph
    return jobs.background("suspects", *task, True, label="Looking for short circuits") or graph


def solve(data: Dataset, graph: Neighborhoods, choice: ModelChoice) -> fits.Fit | None:
    """The result, or None while it is refused, awaits consent or is running."""
    size = (graph.n_points, len(graph.edges))
    isometry = choice.arguments["isometry"]
    cost = estimate_cost(*size, isometry, choice.arguments["solver"])
    if not _permitted(cost, size, isometry):
        return None
    return fits.fit("mvu", data, choice.run(), label="Unfolding", estimate=cost.seconds)


def open_variant(**parameters: str | None) -> None:
    """Go to the Variants page with the same data."""
    link = url.shared() | {name: value for name, value in parameters.items() if value is not None}
    st.switch_page(page_file("variants"), query_params=link)


def _start_if_quick(data: Dataset, choice: ModelChoice) -> None:
    """A solve that is quick even with the most edges that k allows need not wait for the graph."""
    arguments = choice.arguments
    most_edges = data.n_rows * arguments["n_neighbors"]
    cost = estimate_cost(data.n_rows, most_edges, arguments["isometry"], arguments["solver"])
    is_plain = not choice.edits and "connect_neighbors" not in arguments
    if is_plain and cost.seconds <= _QUICK_SECONDS and _fits(cost):
        fits.start("mvu", data, choice.run())


def _permitted(cost: Cost, size: tuple[int, int], isometry: str) -> bool:
    """Refuse what cannot fit, and ask before a long solve; either way, name a lighter one."""
    if _fits(cost) and forecast.may_start(cost.seconds):
        return True
    solver = "SCS" if cost.solver == "scs" else SOLVERS[cost.solver].lower().replace(" ", "-")
    job = f"On {size[0]:,} points and {size[1]:,} edges, the {solver} solver"
    lighter = estimate_cost(*size)
    can_switch = lighter.seconds < cost.seconds / 2 and _fits(lighter)
    remedy = (
        f"Soft edges with the automatic solver would take about {text.duration(lighter.seconds)}."
        if can_switch
        else "A lower k needs less, and Landmark MVU, an approximation, far less."
    )
    if _fits(cost):
        words = f"{job} will take **about {text.duration(cost.seconds)}**. {remedy}"
    else:
        most = _most_points(size, isometry, cost.solver)
        words = (
            f"{job} would need about {cost.bytes / 1e9:,.1f} GB of memory. "
            f"**It has room here for about {most:,} points** at this k. {remedy}"
        )
    with offer(words, "Switch to that" if can_switch else None, DEFAULT_SOLVER, calm=_fits(cost)):
        if not can_switch and st.button("Use landmarks", key="use_landmarks"):
            open_variant(tab="landmark", k=url.read("k"))
        if _fits(cost):
            forecast.start_button(cost.seconds)
    return False


def _fits(cost: Cost) -> bool:
    return cost.bytes <= memory_budget()


def _most_points(size: tuple[int, int], isometry: str, solver: str) -> int:
    """The most points that fit, with as many edges to a point, rounded down to two figures."""
    n_points, n_edges = size

    def too_many(count: int) -> bool:
        return not _fits(estimate_cost(count, count * n_edges // n_points, isometry, solver))

    most = bisect_left(range(1, n_points), True, key=too_many)
    return most - most % 10 ** max(len(str(most)) - 2, 0)
