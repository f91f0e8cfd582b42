"""The Variants page's tab for relaxed MVU that cuts short circuits."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from mvu_app.charts.embedding import coloring, embedding_grid
from mvu_app.charts.graph import graph_figure
from mvu_app.charts.thumbnails import show_on_hover
from mvu_app.features.variants.beside_mvu import conclude, solve
from mvu_app.features.variants.figures import scores_figure, titled
from mvu_app.features.variants.notes import report
from mvu_app.features.variants.panels import panels, view_title
from mvu_app.features.variants.tasks import Suspects, find_suspects
from mvu_app.jobs import background
from mvu_app.ui import controls, printed, theme
from mvu_engine.datasets import Dataset
from mvu_engine.run import Run
from mvu_engine.unfolding.relaxed import DEFAULT_SHARE

CUTS = {"auto": "Automatic", "biharmonic": "By biharmonic score", "deviation": "By deviation score"}
PERCENTAGES = (0.0, 0.1, 0.2, 0.3, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 5.0, 7.5, 10.0, 15.0, 20.0)


def show(data: Dataset) -> None:
    """The graph with its suspect edges, their scores, and the embedding before and after the cut.

    As printed, the edges are also ranked by deviation, and equally many are cut by that ranking.
    """
    with st.sidebar:
        k, (prune, share) = controls.neighbors(data), _cut_controls()
        as_printed = prune != "deviation" and printed.switch()
    if (found := _suspects("suspects", data, k, prune, share)) is None:
        return
    runs = {"Before": Run("mvu", k=k)}
    if found.cut.any():
        rule = {} if prune == "auto" else {"prune": prune, "threshold": found.threshold}
        runs["After"] = Run("relaxed", k=k, **rule)
    deviant = None
    if as_printed:
        as_many = (found.cut.sum() + 0.5) / max(len(found.cut) - 1, 1)
        deviant = _suspects("deviations", data, k, "deviation", min(float(as_many), 1.0))
    if deviant and deviant.cut.any():
        runs[printed.TITLE] = Run("relaxed", k=k, prune="deviation", threshold=deviant.threshold)

    left, middle, right = st.columns([4 if deviant else 5, 4, 4])
    kind = "deviation" if prune == "deviation" else "biharmonic"
    with left if deviant else middle:
        theme.fill(scores_figure(found, kind, f"{kind.capitalize()} scores"), "scores")
    with middle if deviant else left:
        if deviant:
            title = f"{printed.TITLE}: deviation scores"
            theme.fill(scores_figure(deviant, "deviation", title), "deviations")
        else:
            theme.fill(_graph_figure(data, found), "suspects")
    if not (done := solve(data, runs, right)):
        return
    views = panels(data, {name: fit.embedding for name, fit in done.items()})
    figure = embedding_grid(views, coloring(data), data.names, columns=1)
    with right:
        theme.fill(figure.update_layout(showlegend=False), "repair")
        show_on_hover(data, "repair")
    conclude(data, runs, done, "The cut", _tally(found))
    if deviant:
        printed.explain(
            f"Edges are ranked by deviation, and as many are cut. {_depth(deviant)}",
            f"They are ranked by the biharmonic score. {_depth(found)}",
        )
    report({name: fit.model for name, fit in done.items()}, *data.notes)


def _cut_controls() -> tuple[str, float]:
    prune = controls.choice("Cut", "cut", CUTS, style="radio")
    percentage = controls.steps(
        "Edges above the threshold",
        "above",
        PERCENTAGES,
        100 * DEFAULT_SHARE.get(prune, DEFAULT_SHARE["biharmonic"]),
        format_func="{:g}%".format,
        disabled=prune == "auto",
        help="Cut by a score to move the threshold. The automatic cut needs none.",
    )
    return prune, 0.0 if prune == "auto" else percentage / 100


def _suspects(slot: str, data: Dataset, k: int, prune: str, share: float) -> Suspects | None:
    arguments = data.X, data.metric, data.truth, k, prune, share
    return background(slot, find_suspects, *arguments, label="Scoring the edges")


def _graph_figure(data: Dataset, found: Suspects) -> go.Figure:
    figure = graph_figure(
        found.view,
        found.edges,
        coloring(data),
        data.names,
        highlight=found.cut,
        highlight_name="Cut",
    )
    return titled(figure, view_title(data, "The graph"))


def _tally(found: Suspects) -> str:
    n_cut = found.cut.sum()
    words = f"Edges cut: {n_cut:,} of {len(found.cut):,}." if n_cut else "No edge is cut."
    if found.true is None:
        return words
    if not found.true.any():
        return f"{words} By the true coordinates, the graph has no short circuit."
    caught = (found.cut & found.true).sum()
    return f"{words} True short circuits caught: {caught:,} of {found.true.sum():,}."


def _depth(found: Suspects) -> str:
    """How far down the ranking a threshold must go to catch every true short circuit."""
    if found.true is None or not found.true.any():
        return ""
    depth = np.count_nonzero(found.scores >= found.scores[found.true].min())
    return f"Catching every short circuit takes the top {depth:,}."
