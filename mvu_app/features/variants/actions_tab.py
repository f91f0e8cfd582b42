"""The Variants page's tab for action respecting embedding."""

from dataclasses import replace
from functools import cache

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mvu_app import fits
from mvu_app.charts.thumbnails import show_on_hover, thumbnail
from mvu_app.downloads import download_panel
from mvu_app.features.variants.figures import equalities_figure, paths_figure
from mvu_app.features.variants.notes import report
from mvu_app.features.variants.panels import panels, verdict
from mvu_app.features.variants.tasks import measure_actions, project
from mvu_app.jobs import background, batch
from mvu_app.ui import controls, forecast, printed, text, theme, url
from mvu_app.upload import upload_of
from mvu_engine.datasets import Dataset
from mvu_engine.datasets.walk import ACTIONS, DEFAULT_WALK, image_walk
from mvu_engine.errors import InputError
from mvu_engine.run import Run

# Title: the walk and the step, where they are not the defaults.
PRESETS = {
    "Two squares": (None, None),
    "Small steps": (None, "4"),
    "Move and zoom": ("right 6, zoom in 6, left 6, zoom out 6", None),
    "Full turn": ("turn left 30", None),
}
STRIP = 11

example = cache(image_walk)


def show(chosen: Dataset) -> None:
    """The frames, and their path by the truth, ARE, MVU and PCA."""
    data = _sequence(chosen)
    window_help = "A frame's neighbours are those in the smallest ball that holds this many steps."
    with st.sidebar:
        window = controls.slider("Window", "window", 1, 6, 3, help=window_help)
        if data is None:
            return
        current = controls.slider("Marked frame", "frame", 0, data.n_rows - 1, 0)
        as_printed = printed.switch()
    if data.image_shape is not None:
        _frame_strip(data, current)
    width = 2 if data.truth is None else max(2, data.truth.shape[1])
    run = Run("are", window=window, n_components=width)
    if not forecast.agreed(run.cost(data) or 0, "Fewer rows or a smaller window take less."):
        return
    baseline = "PCA" if data.metric == "euclidean" else "MDS"
    with st.container(), batch("Unfolding"):
        respecting = fits.fit("are", data, run, label="ARE")
        # Actions that are all different constrain nothing, which leaves MVU.
        unlike = replace(data, actions=np.arange(data.n_rows - 1))
        plain = fits.fit("plain", unlike, run, label="MVU") if respecting else None
        linear = background("linear", project, data.X, data.metric, width, label=baseline)
    if respecting is None or plain is None or linear is None:
        return
    are, plain.model.notes_ = respecting.model, []
    embeddings = {"ARE": respecting.embedding, "MVU": plain.embedding, baseline: linear}
    paths = panels(data, embeddings, "True path")
    main, side = st.columns([2, 1]) if as_printed else (st.container(), None)
    with main:
        theme.fill(paths_figure(paths, data.names, current), "paths")
        show_on_hover(data, "paths")
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        outcome = verdict(data, embeddings["ARE"], embeddings["MVU"], "Knowing the actions")
        st.markdown(f"{outcome} Action equalities: {are.n_action_rows_:,}.", width="stretch")
        snippet = {"ARE": run}
        download_panel(data, embeddings, kernel=lambda: are.kernel_, snippet=snippet, key="are")
    if side:
        _show_printed(data, baseline, side)
    cropped = [f"The path has {width} dimensions; two are drawn."] if width > 2 else []
    met = [_equalities(are.action_error_)] if are.n_action_rows_ else []
    report({"ARE": are, "MVU": plain.model}, *met, *cropped, *data.notes)


def _equalities(error: float) -> str:
    how = "to within rounding" if error < 1e-8 else f"to a relative error of {error:.0e}"
    return f"Equal actions keep distances {how}."


def _show_printed(data: Dataset, baseline: str, place: DeltaGenerator) -> None:
    """With every distance fixed, the action equalities are statements about the data: test them."""
    with place:
        task = measure_actions, data.X, data.metric, data.actions
        if (distances := background("equalities", *task, label="Measuring")) is None:
            return
        before, after = distances.T
        broken = np.count_nonzero(~np.isclose(before, after, atol=1e-9 * distances.max(initial=0)))
        if len(distances):
            title = f"{printed.TITLE}: {'no solution' if broken else baseline}"
            theme.fill(equalities_figure(distances, title), "equalities")
    consequence = (
        f"That breaks {broken:,} of the {len(distances):,} action equalities, the dots off the "
        "line, so **the problem is infeasible**."
        if broken
        else "Here that breaks no action equality, so the actions add nothing."
    )
    printed.explain(
        f"All pairs keep their distance, which leaves only {baseline}'s embedding. {consequence}",
        "Only neighbours are constrained, and their distances may shrink.",
    )


def _sequence(chosen: Dataset) -> Dataset | None:
    """The chosen data if it has actions, or else the walk as edited; None if that is faulty."""
    if chosen.name != "walk":
        if chosen.actions is not None:
            return chosen
        remedy = (
            "Choose its action column in the upload's preview"
            if chosen.is_table
            else "To use your own, upload rows in time order with a column named *action*"
        )
        title = text.markdown(text.shorten(chosen.title))
        if problem := getattr(upload_of(chosen), "actions_problem", None):
            st.warning(f"{text.markdown(problem)} Until then, this is the example walk.")
        else:
            st.info(f"{title} has no action column, so this is the example walk. {remedy}.")
    walk = controls.text(
        "The walk: edit it and press Enter",
        "walk",
        DEFAULT_WALK,
        help=f"Actions with their counts, separated by commas: {', '.join(ACTIONS)}.",
    )
    with st.sidebar:
        st.caption("Walks to try")
        with st.container(horizontal=True, gap="xsmall"):
            for index, (title, preset) in enumerate(PRESETS.items()):
                st.button(title, key=f"preset_{index}", on_click=_use_preset, args=preset)
        stride_help = "Pixels for a move, degrees for a turn, and half as many per cent for a zoom."
        stride = controls.slider("Size of a step", "stride", 1, 20, 12, help=stride_help)
    try:
        return image_walk(walk, stride)
    except InputError as error:
        st.warning(text.markdown(error))
        return None


def _use_preset(walk: str | None, stride: str | None) -> None:
    for name, value in (("walk", walk), ("stride", stride), ("frame", None), ("window", None)):
        url.write(name, value)


def _frame_strip(data: Dataset, current: int) -> None:
    """The frames round the current one, each under the action that led to it."""
    first = max(0, min(current - STRIP // 2, data.n_rows - STRIP))
    with st.container(horizontal=True, wrap=False, gap="xsmall", key="frames"):
        for row in range(first, min(first + STRIP, data.n_rows)):
            name = text.markdown(row if data.names is None else text.shorten(data.names[row], 16))
            st.image(thumbnail(data, row), f"**{name}**" if row == current else name, width=76)
