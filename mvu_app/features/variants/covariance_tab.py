"""The Variants page's tab for maximum covariance unfolding."""

import re
from collections.abc import Sequence
from functools import cache

import numpy as np
import streamlit as st

from mvu_app.charts.embedding import coloring
from mvu_app.charts.thumbnails import show_on_hover
from mvu_app.downloads import download_panel
from mvu_app.downloads.files import feature_columns
from mvu_app.downloads.snippet import PRINTING
from mvu_app.features.variants.covariance_figures import partners_figure, views_figure
from mvu_app.features.variants.covariance_tasks import Pair, Unfolded, unfold_views
from mvu_app.features.variants.notes import report
from mvu_app.features.variants.panels import rounded
from mvu_app.jobs import background
from mvu_app.ui import controls, forecast, text, theme
from mvu_engine import wording
from mvu_engine.datasets import Dataset
from mvu_engine.datasets.views import roll_and_s_curve
from mvu_engine.quality import align, disparity

MAX_LISTED = 40
"""Columns that can be chosen one by one. A wider table is split at one column."""

example = cache(roll_and_s_curve)


def show(chosen: Dataset) -> None:
    """The two views, and how MCU and CCA lay them on each other."""
    data = _with_columns(chosen)
    columns = feature_columns(data)
    with st.sidebar:
        first, second = _choose_views(columns)
        k = controls.neighbors(data)
        ranks_help = "Partners are ranked in this many dimensions. The first two are drawn."
        width = controls.slider("Components", "dims", 2, 10, 2, help=ranks_help)
    if not first or not second:
        st.info("Choose at least one column for each view, in the sidebar.")
        return
    seconds = forecast.fit_cost(2 * data.n_rows, k).seconds
    if not forecast.agreed(seconds, "Fewer rows or a lower k would be quicker."):
        return
    arguments = {"n_components": width, "n_neighbors": k, "metric": data.metric}
    task = unfold_views, data.X[:, first], data.X[:, second], arguments
    result = background("covariance", *task, label="Unfolding both views", estimate=seconds)
    if result is None:
        return

    left, right = st.columns([5, 6])
    with left:
        wide = ", on principal axes" if max(len(first), len(second)) > 3 else ""
        figure = views_figure(result.views, coloring(data), data.names, f"The two views{wide}")
        theme.fill(figure, "views")
    with right:
        panels = dict(_panel(data, name, pair) for name, pair in result.places.items())
        theme.fill(partners_figure(panels, coloring(data), data.names), "partners")
        show_on_hover(data, "partners")
    _conclude(data, result, _script(first, second, arguments))
    listed = [wording.names([columns[at] for at in view]) for view in (first, second)]
    views = [f"First view: {listed[0]}.", f"Second view: {listed[1]}."]
    views.append("The ranks are of the rows that were fitted, which flatters both methods.")
    if shared := len(set(first) & set(second)):
        views.append(f"{wording.count(shared, 'column')} in both views: partners match easily.")
    report({"MCU": result.model}, *views, *result.notes, *data.notes)


def guess_boundary(columns: Sequence[str]) -> int:
    """How many columns the first view has: up to the one change of first word, or else half."""
    words = np.array([re.split(r"[\W\d_]", name, maxsplit=1)[0] for name in columns])
    (changes,) = np.nonzero(words[1:] != words[:-1])
    return int(changes[0]) + 1 if len(changes) == 1 else len(columns) // 2


def _with_columns(chosen: Dataset) -> Dataset:
    """The chosen data if it can be split into two views, or else the example."""
    if chosen.metric == "precomputed":
        reason = "holds distances, and the two views are groups of columns"
    elif chosen.X.shape[1] < (2 if chosen.is_table else 4):
        reason = "has too few columns for two views"
    else:
        return chosen
    st.info(f"{text.markdown(text.shorten(chosen.title))} {reason}, so this is the example.")
    return example()


def _choose_views(columns: Sequence[str]) -> tuple[list[int], list[int]]:
    """The indices of each view's columns."""
    boundary, count = guess_boundary(columns), len(columns)
    guess = "The split is first guessed from the columns' names, or else made in the middle."
    if count > MAX_LISTED:
        label = "Columns in the first view"
        words = f"The other columns are the second view. {guess}"
        boundary = controls.number(label, "boundary", 1, count - 1, boundary, help=words)
        return [*range(boundary)], [*range(boundary, count)]
    options = {str(number): text.shorten(name) for number, name in enumerate(columns, 1)}
    numbers = [*options]
    first = controls.choices("First view", "first", options, numbers[:boundary], help=guess)
    second = controls.choices("Second view", "second", options, numbers[boundary:])
    return [int(number) - 1 for number in first], [int(number) - 1 for number in second]


def _panel(data: Dataset, name: str, pair: Pair) -> tuple[str, Pair]:
    """The title, and both views in two dimensions, turned together to lie like the truth."""
    both, title = np.vstack(pair)[:, :2], name
    if data.truth is not None:
        title += f": disparity {_disparity(data.truth, pair)}"
        both = align(both, np.vstack([data.truth] * 2))
    return title, (both[: data.n_rows], both[data.n_rows :])


def _disparity(truth: np.ndarray, pair: Pair) -> str:
    """That of the worse view."""
    return rounded(max(disparity(truth, view) for view in pair))


def _conclude(data: Dataset, result: Unfolded, script: str) -> None:
    medians = {name: np.median(ranks) for name, ranks in result.ranks.items()}
    lines = [
        f"**The partner's median rank** among the other view's {data.n_rows:,} rows, nearest "
        f"first: {medians['MCU']:,g} by MCU, {medians['CCA']:,g} by CCA."
    ]
    if data.truth is not None:
        ours, linear = (_disparity(data.truth, pair) for pair in result.places.values())
        lines.insert(0, f"**Disparity from the true coordinates:** {ours} by MCU, {linear} by CCA.")
    embeddings = {
        f"{name} {view}": places
        for name, pair in result.places.items()
        for view, places in zip(("first", "second"), pair, strict=True)
    }
    ranks = {f"{name} partner rank": ranks for name, ranks in result.ranks.items()}
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown("  \n".join(lines), width="stretch")
        download_panel(data, embeddings, snippet=script, columns=ranks, key="covariance")


def _script(first: list[int], second: list[int], arguments: dict[str, object]) -> str:
    listed = ", ".join(f"{name}={value!r}" for name, value in arguments.items())
    lines = [
        f"model = MaximumCovarianceUnfolding({listed})",
        f"model.fit(X[:, {_index(first)}], X[:, {_index(second)}])",
        'embeddings = {"MCU first": model.x_embedding_, "MCU second": model.y_embedding_}',
    ]
    return "\n".join([*lines, "", PRINTING])


def _index(columns: list[int]) -> str:
    is_range = columns == [*range(columns[0], columns[-1] + 1)]
    return f"{columns[0]}:{columns[-1] + 1}" if is_range else repr(columns)
