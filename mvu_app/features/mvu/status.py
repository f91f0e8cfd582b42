"""What the MVU page says of its graph and of how the solve went."""

import streamlit as st

from mvu_app.features.mvu.solve import DEFAULT_SOLVER, open_variant
from mvu_app.features.mvu.view import View
from mvu_app.fits import Fit
from mvu_app.ui import text, url
from mvu_app.ui.messages import SOLVERS, ending, offer
from mvu_engine.datasets import Dataset
from mvu_engine.quality import disparity
from mvu_engine.quality.rows import N_NEIGHBORS
from mvu_engine.sdp import Report
from mvu_engine.wording import count

POOR_TRUSTWORTHINESS = 0.95
_BADGE_COLORS = {"optimal": "green", "converged": "blue", "settled": "blue"}


def show(view: View) -> None:
    """Warnings with their remedies, and then the status line."""
    warned = _warn_of_short_circuits(view)
    if view.result is not None:
        if not _explain_ending(view, view.result) and not warned:
            _suggest_elastic(view.data, view.result)
        _status_line(view.data, view.result)


def _status_line(data: Dataset, result: Fit) -> None:
    """What the solver proved. How it went about that is in the tooltip."""
    model = result.model
    report: Report = model.report_
    badge = f":{_BADGE_COLORS.get(report.status, 'orange')}-badge[{ending(report)}]"
    if bridges := int(model.graph_.is_bridge.sum()):
        badge += f" :orange-badge[{bridges + 1:,} connected components joined]"
    loop = {True: ", compiled loop", False: ", NumPy loop", None: ""}[report.compiled]
    facts = [f"{data.n_rows:,} points, {len(model.edges_):,} edges"]
    meaning = (
        f"{SOLVERS[report.solver]} solver{loop}: {report.iterations:,} iterations in "
        f"{text.duration(report.seconds)}. {report.message}"
    )
    if report.gap is not None:
        meaning += f" The gap from the objective to the proven bound is {_percent(report.gap)}."
        facts += [f"within {_percent(report.gap)} of the optimum"] * (report.status != "optimal")
    if data.truth is not None:
        error = disparity(data.truth, model.embedding_[:, : data.truth.shape[1]])
        facts.append("disparity " + ("< 0.0001" if error < 1e-4 else f"{error:.4f}"))
        meaning += " Disparity compares the result with the truth: 0 is perfect, 1 no likeness."
    if report.compiled is False:
        meaning += (
            " With a C compiler at installation, the solver's loop runs several times faster."
        )
    with st.container(key="status"):
        st.caption(f"{badge} " + " · ".join(facts), help=meaning)


def _explain_ending(view: View, result: Fit) -> bool:
    """Why the solver fell short by itself, or why its optimum is the data unmoved, if either."""
    report: Report = result.model.report_
    rods = result.model.isometry == "equal"
    rigidity = (
        "In 3-D any five mutual neighbours are rigid, and overlapping groups cannot bend."
        if view.data.X.shape[1] == 3
        else "Mutual neighbours that lie nearly flat are rigid, and overlapping groups cannot bend."
    )
    if report.status in ("optimal", "converged", "settled", "stopped"):
        if not (
            rods and report.status == "optimal" and report.variance < 1.01 * view.graph.variance
        ):
            return False
        words = (
            f"**Exact lengths make the graph rigid:** the result is the data, unmoved. {rigidity}"
        )
        offer(words, "Use soft edges", {"isometry": None})
    elif rods and report.solver == "interior_point":
        words = (
            f"**Exact lengths stall the solver.** {rigidity} The problem then has no interior "
            "point, so the solver cannot converge. This is its best iterate."
        )
        offer(words, "Use soft edges", {"isometry": None})
    else:
        changed = any(url.read(name) for name in DEFAULT_SOLVER)
        words = f"{report.message} This is its best iterate."
        offer(words, "Use the default solver" if changed else None, DEFAULT_SOLVER)
    return True


def _suggest_elastic(data: Dataset, fit: Fit) -> None:
    if not data.is_table or data.n_rows <= 2 * N_NEIGHBORS or not fit.result.scores:
        return
    trust = fit.result.scores.values["trustworthiness"]
    if trust >= POOR_TRUSTWORTHINESS or fit.result.status == "stopped":
        return
    words = (
        f"**In two dimensions, many points lie beside false neighbours** (trustworthiness "
        f"{trust:.2f}). Elastic MVU, our own non-convex extension, often does better."
    )
    with offer(words, calm=True):
        if st.button("Try Elastic MVU", key="try_elastic"):
            open_variant(tab="elastic")


def _warn_of_short_circuits(view: View) -> bool:
    """Offer the repair, or say what it did. Returns whether there was anything to say."""
    graph, kept, repair = view.graph, view.kept, view.choice.repair
    # An edge tied by hand is where the user wants it.
    suspected, known = ((m & ~graph.tied).sum() for m in (graph.suspected, graph.short_circuits))
    if repair and view.result is not None:
        cut, left = int((~kept).sum()), int((graph.short_circuits & kept & ~graph.tied).sum())
        words = f"**Repaired:** Relaxed MVU cut {count(cut, 'edge')} before unfolding."
        words = words if cut else "Relaxed MVU found no short circuit to cut."
        if left:
            words += f" It missed {left:,}, red in the animation. Lower k, or use more points."
        offer(words, "Undo the repair", {"repair": None}, calm=not left)
        return bool(left)
    if suspected and not repair:
        offer(
            f"**Likely short circuits: {count(int(suspected), 'edge')}.** A short circuit jumps "
            "between folds and holds them together. Lower k, or repair the graph.",
            "Repair",
            {"repair": "1"},
        )
    elif known and not repair:
        st.warning(
            f"**Short circuits: {count(int(known), 'edge')}**, by the true coordinates. The "
            "detector cannot tell them from sound edges here. Lower k, or use more points or less "
            "noise."
        )
    return bool(suspected or known)


def _percent(share: float) -> str:
    return "< 0.001%" if share < 1e-5 else f"{share:.3%}" if share < 0.01 else f"{share:.0%}"
