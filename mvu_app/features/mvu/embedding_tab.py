"""MVU's embedding beside the linear method's and the truth, or beside the printed problem's."""

from dataclasses import replace

import numpy as np
import streamlit as st

from mvu_app import jobs, questions
from mvu_app.charts.embedding import drawn_rows, embedding_grid
from mvu_app.charts.thumbnails import show_on_hover
from mvu_app.features.mvu.tasks import AllPairs, hold_all_pairs
from mvu_app.features.mvu.view import View, color_keys
from mvu_app.ui import controls, printed, theme
from mvu_app.ui.messages import shortfall
from mvu_engine.datasets import Dataset
from mvu_engine.datasets.dataset import take_rows
from mvu_engine.quality import align
from mvu_engine.viewer.panels import TRUTH, Panel, flat

PRINTED_ROWS = 70
"""Rows of the printed problem, which has a constraint for every pair of them."""
_KEY = "mvu_embedding"


def choose() -> tuple[bool, bool]:
    """The tab's two switches: explain the picture, and show the printed problem."""
    how = "Which columns change along MVU's picture, and in which direction."
    explained = controls.toggle("Explain the picture", "explain", help=how)
    return explained, not explained and printed.switch()


def solve_as_printed(data: Dataset) -> AllPairs | None:
    """Hold every pair to its distance, and say what comes of it."""
    rows = drawn_rows(data.n_rows, PRINTED_ROWS)
    task = (hold_all_pairs, take_rows(data.X, rows, data.metric), data.metric)
    result = jobs.background("printed", *task, label="Holding every pair", estimate=1.0)
    if result is None:
        return None
    sample = f", here on {len(rows)} rows chosen at random" * (len(rows) < data.n_rows)
    if result.embedding is None:
        outcome = (
            "The solver proves that problem **infeasible**: no points in any number of dimensions "
            "have all these distances."
        )
    else:
        error = "below 0.0001" if result.disparity < 1e-4 else f"{result.disparity:.4f}"
        outcome = (
            f"Nothing unfolds: the disparity from the same rows' linear projection is {error}."
        )
        outcome = " ".join([outcome, *shortfall(result.status)])
    with st.container(key="printed_note"):
        printed.explain(
            f"Every pair of points keeps its distance{sample}. {outcome}",
            "Only neighbours keep their distances.",
        )
    return result


def draw(view: View, all_pairs: AllPairs | None, explained: bool) -> questions.Selection | None:
    """Draw the stage, and return what is selected on it. `explained` shows the columns' trends."""
    if explained and view.result is not None:
        questions.show_trends(view.data, _lined_up(view, view.result.picture(2)))
        return None
    data, pictures = view.data, _panels(view, all_pairs)
    if view.dimensions > 2:
        with theme.stage():
            figure = embedding_grid(pictures, view.color, data.names)
            theme.show(figure, _KEY, height="stretch")
            show_on_hover(data, _KEY)
        return None
    panels = [Panel(title, flat(Y), _sampled(Y)) for title, Y in pictures.items()]
    if view.result is not None:
        panels = [
            replace(it, film=view.result.result.film) if it.title == "MVU" else it for it in panels
        ]
    selection = questions.Selection(data, panels, colors=color_keys(data))
    questions.show(selection, _KEY)
    return selection


def _sampled(Y: np.ndarray) -> str:
    n_drawn = np.isfinite(Y[:, 0]).sum()
    return f"{n_drawn:,} of {len(Y):,} rows" if n_drawn < len(Y) else ""


def _lined_up(view: View, Y: np.ndarray) -> np.ndarray:
    return Y if view.data.truth is None else align(Y, view.data.truth)


def _panels(view: View, all_pairs: AllPairs | None) -> dict[str, np.ndarray]:
    """By title, in the order in which they fill the grid."""
    data, shown = view.data, min(view.dimensions, 3)
    linear = {view.linear_name: _lined_up(view, view.graph.linear[:, :shown])}
    mvu = {} if view.result is None else {"MVU": _lined_up(view, view.result.picture(shown))}
    truth = {} if data.truth is None else {TRUTH: data.truth}
    if all_pairs is not None and all_pairs.embedding is not None:
        rows, reference = drawn_rows(data.n_rows, PRINTED_ROWS), linear[view.linear_name]
        # A sample's principal axes differ a little, so it is seen along those of all the rows.
        seen = align(all_pairs.embedding, view.graph.linear[rows])[:, :shown]
        Y = np.full_like(reference, np.nan)
        Y[rows] = align(np.pad(seen, ((0, 0), (0, shown - seen.shape[1]))), reference[rows])
        return mvu | linear | {printed.TITLE: Y}
    return truth | mvu | linear
