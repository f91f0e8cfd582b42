"""The Variants page's tab for relaxed MVU with conformal rescaling."""

import streamlit as st

from mvu_app.charts.embedding import Coloring, embedding_figure, embedding_grid
from mvu_app.charts.thumbnails import show_on_hover
from mvu_app.features.variants.beside_mvu import conclude, solve
from mvu_app.features.variants.figures import titled, zoom_out
from mvu_app.features.variants.notes import report
from mvu_app.features.variants.panels import panels
from mvu_app.features.variants.tasks import measure_spacing
from mvu_app.jobs import background
from mvu_app.ui import controls, printed, theme
from mvu_engine.datasets import Dataset
from mvu_engine.run import Run


def show(data: Dataset) -> None:
    """The data by its local spacing, and its embedding without and with rescaling."""
    with st.sidebar:
        k, as_printed = controls.neighbors(data), printed.switch()
    measured = background(
        "overview", measure_spacing, data.X, data.metric, k, label="Measuring the spacing"
    )
    if measured is None:
        return
    view, spacing = measured
    left, right = st.columns([2, 5])
    with left:
        figure = embedding_figure(view, Coloring(spacing, title="Local spacing, s"), data.names)
        figure.update_traces(marker_colorbar={"orientation": "h", "y": 0, "title_side": "top"})
        theme.fill(titled(zoom_out(figure, 1.5), "The data"), "spacing")
    runs = {"MVU": Run("mvu", k=k), "Rescaled": Run("conformal", k=k)}
    if as_printed:
        runs[printed.TITLE] = Run("printed_conformal", k=k)
    if not (done := solve(data, runs, right)):
        return
    views = panels(data, {name: fit.embedding for name, fit in done.items()}, "Truth")
    columns = 2 if len(views) == 4 else 3
    figure = embedding_grid(views, Coloring(spacing), data.names, columns=columns)
    with right:
        theme.fill(figure, "rescaling")
        show_on_hover(data, "rescaling")
    words = f"The spacing runs from {spacing.min():.2g} to {spacing.max():.2g} times its mean."
    conclude(data, runs, done, "Rescaling", words)
    if as_printed:
        printed.explain(
            r"Each length is multiplied by $\sqrt{s_i s_j}$, so crowded points crowd further.",
            "Each length is divided by it, which makes the sample even.",
        )
    report({name: fit.model for name, fit in done.items()}, *data.notes)
