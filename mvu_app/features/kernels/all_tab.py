"""Every method's kernel as a heat map, or every embedding."""

import streamlit as st

from mvu_app.charts.embedding import coloring, embedding_grid
from mvu_app.features.kernels.figures import gallery_figure
from mvu_app.features.kernels.kernels import (
    KernelSettings,
    aligned,
    downloads_and_notes,
    fit_kernels,
)
from mvu_app.features.kernels.notes import FORMULAS, HEAT_MAPS
from mvu_app.shell.picker import current_data
from mvu_app.ui import controls, theme
from mvu_engine.registry import METHODS


def all_tab() -> None:
    data = current_data("swiss_roll")
    with st.sidebar:
        views = {"kernels": "Kernels", "embeddings": "Embeddings"}
        show = controls.choice("Show", "show", views, style="buttons")
        settings = KernelSettings.of_every_kernel(data)
    fits, order = fit_kernels(settings, [*FORMULAS, settings.learnt])
    titled = aligned(settings, fits)
    if show == "embeddings":
        st.caption("One kernel PCA made all of these, rotated to match. Only the kernel differs.")
    else:
        st.caption(f"{HEAT_MAPS} {settings.sampling}")
    if fits and order is not None:
        if show == "embeddings":
            panels = {title: fit.embedding for title, fit in titled.items()}
            figure = embedding_grid(panels, coloring(data), data.names, columns=5)
        else:
            figure = gallery_figure({title: fit.block for title, fit in titled.items()}, order)
        theme.fill(figure, "kernel_gallery")
    rows = [
        f"| {METHODS[name].title} | ${r.latex}$ | {r.symbols} |" for name, r in FORMULAS.items()
    ]
    st.markdown("\n".join(["| Method | Kernel | In words |", "|---|---|---|", *rows]))
    downloads_and_notes(settings, fits)
