"""Starting the MVU page's solve, and saying how it went."""

from bisect import bisect_left
from dataclasses import dataclass
from typing import Any

import streamlit as st

from mvu_app import jobs, text, url
from mvu_app.figures.animation import MAX_POINTS
from mvu_app.figures.embedding import drawn_rows
from mvu_app.site import page_file
from mvu_app.tasks.mvu import Neighborhoods, Unfolding, examine, unfold
from mvu_engine.datasets import Dataset
from mvu_engine.quality import disparity
from mvu_engine.sdp import Cost, Report, estimate_cost
from mvu_engine.validation import memory_budget

SOLVERS = {
    "auto": "Automatic",
    "interior_point": "Interior point",
    "low_rank": "Low rank",
    "scs": "SCS",
}
ASK_SECONDS = 30.0
"""A solve expected to take longer than this waits for the user's word."""
_QUICK_ROWS = 3_000
_DEFAULTS = {"isometry": None, "solver": None, "stiffness": None}


@dataclass(frozen=True)
class Request:
    """A method of the registry with its arguments: all that decides the solve, beside the data."""

    method: str
    arguments: dict[str, Any]


def neighborhoods(data: Dataset, k: int, pairs: bool) -> Neighborhoods | None:
    """The graph. On large data it comes first, and its suspected short circuits follow."""
    task, quick = (examine, data.X, data.truth, k, pairs), len(data.X) <= _QUICK_ROWS
    graph = jobs.background("graph", *task, quick, label="Finding neighbours")
    if graph is None or quick:
        return graph
    return jobs.background("suspects", *task, True, label="Looking for short circuits") or graph


def solve(data: Dataset, graph: Neighborhoods, request: Request) -> Unfolding | None:
    """The result, or None while it is refused, awaits consent or is running."""
    size = (graph.n_points, len(graph.edges))
    isometry = request.arguments["isometry"]
    cost = estimate_cost(*size, isometry, request.arguments["solver"])
    if not _permitted(cost, size, isometry):
        return None
    rows = drawn_rows(len(data.X), MAX_POINTS)
    task = (data.X, request.method, request.arguments, graph.edges, rows)
    return jobs.background("mvu", unfold, *task, label="Unfolding", estimate=cost.seconds)


def status(data: Dataset, result: Unfolding) -> None:
    """One line on which solver ran and what it proved."""
    report: Report = result.model.report_
    badge = {
        "optimal": ":green-badge[Proven optimal]",
        "converged": ":blue-badge[Converged, optimum not proven]",
        "stopped": ":orange-badge[Cancelled: the result so far]",
    }.get(
        report.status, f":orange-badge[{report.status.replace('_', ' ').capitalize()}: not proven]"
    )
    if bridges := int(result.model.graph_.is_bridge.sum()):
        badge += f" :orange-badge[{bridges + 1:,} pieces bridged]"
    facts = [
        f"{SOLVERS[report.solver]} solver",
        f"{len(data.X):,} points, {result.kept.sum():,} edges",
        f"{report.iterations:,} iterations in {text.duration(report.seconds)}",
    ]
    if report.gap is not None:
        facts.append(f"gap {_percent(report.gap)}")
    if data.truth is not None:
        error = disparity(data.truth, result.model.embedding_[:, : data.truth.shape[1]])
        facts.append("disparity " + ("< 0.0001" if error < 1e-4 else f"{error:.4f}"))
    with st.container(key="status"):
        st.caption(
            f"{badge} " + " · ".join(facts),
            help=f"{report.message} The gap is the distance from the objective to the proven bound."
            " Disparity compares the result with the truth: 0 is perfect, 1 no likeness.",
        )


def explain(data: Dataset, graph: Neighborhoods, result: Unfolding) -> None:
    """Why the solver fell short by itself, or why its optimum is the data unmoved."""
    report: Report = result.model.report_
    rods = result.model.isometry == "equal"
    rigidity = (
        "In 3-D any five mutual neighbours are rigid, and overlapping groups cannot bend."
        if data.X.shape[1] == 3
        else "Mutual neighbours that lie nearly flat are rigid, and overlapping groups cannot bend."
    )
    if report.status in ("optimal", "converged", "stopped"):
        if rods and report.status == "optimal" and report.variance < 1.01 * graph.variance:
            words = f"**Exact lengths lock:** the result is the data, unmoved. {rigidity}"
            _offer(words, "Use soft edges", isometry=None)
    elif rods and report.solver == "interior_point":
        words = (
            f"**Exact lengths stall the solver.** {rigidity} That leaves it no room to move in, so "
            "it cannot converge. This is its best iterate."
        )
        _offer(words, "Use soft edges", isometry=None)
    else:
        changed = any(url.read(name) for name in _DEFAULTS)
        words = f"{report.message} This is its best iterate."
        _offer(words, "Use the default solver" if changed else None, **_DEFAULTS)


def warn_of_short_circuits(graph: Neighborhoods, result: Unfolding | None, repair: bool) -> None:
    """Offer the repair, or say what it did."""
    suspected, known = int(graph.suspected.sum()), int(graph.short_circuits.sum())
    if repair and result is not None:
        cut, left = int((~result.kept).sum()), int((graph.short_circuits & result.kept).sum())
        words = f"**Repaired:** Relaxed MVU cut {_edges(cut)} before unfolding."
        words = words if cut else "Relaxed MVU found no short circuit to cut."
        if left:
            words += f" It missed {left:,}, drawn in red. Lower k, or use more points."
        _offer(words, "Undo the repair", calm=not left, repair=None)
    elif suspected and not repair:
        _offer(
            f"**Likely short circuits: {_edges(suspected)}.** They jump between folds and hold "
            "them together. Lower k, or cut them.",
            "Repair",
            repair="1",
        )
    elif known and not repair:
        st.warning(
            f"**Short circuits: {_edges(known)}**, by the true coordinates. The detector cannot "
            "tell them from sound edges here. Lower k, or use more points or less noise."
        )


def _permitted(cost: Cost, size: tuple[int, int], isometry: str) -> bool:
    """Refuse what cannot fit, and ask before a long solve; either way, name a lighter one."""
    agreed = st.session_state.setdefault("mvu_agreed_costs", set())
    if _fits(cost) and (cost.seconds <= ASK_SECONDS or cost in agreed):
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
    with _offer(words, "Switch to that" if can_switch else None, calm=_fits(cost), **_DEFAULTS):
        if not can_switch and st.button("Use landmarks", key="use_landmarks"):
            wanted = url.shared() | {"tab": "landmark", "k": url.read("k")}
            link = {name: value for name, value in wanted.items() if value is not None}
            st.switch_page(page_file("variants"), query_params=link)
        if _fits(cost):
            st.button("Solve", key="start_solve", type="primary", on_click=agreed.add, args=(cost,))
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


def _offer(words: str, button: str | None, *, calm: Any = False, **settings: str | None) -> Any:
    """A message beside a button that changes URL parameters. Returns their row."""

    def change() -> None:
        for name, value in settings.items():
            url.write(name, value)

    with (row := st.container(horizontal=True, vertical_alignment="center", wrap=False)):
        (st.info if calm else st.warning)(words)
        if button:
            st.button(button, key=button.lower().replace(" ", "_") + "_button", on_click=change)
    return row


def _edges(count: int) -> str:
    return f"{count:,} edge{'' if count == 1 else 's'}"


def _percent(share: float) -> str:
    return "< 0.001%" if share < 1e-5 else f"{share:.3%}" if share < 0.01 else f"{share:.0%}"
