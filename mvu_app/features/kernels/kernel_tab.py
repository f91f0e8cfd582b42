"""One method's kernel, spectrum and embedding, above MVU's."""

import streamlit as st

from mvu_app import jobs
from mvu_app.charts.embedding import coloring
from mvu_app.features.kernels import tasks
from mvu_app.features.kernels.figures import kernel_rows_figure
from mvu_app.features.kernels.kernels import (
    KernelSettings,
    aligned,
    downloads_and_notes,
    fit_kernels,
    own_arguments,
)
from mvu_app.features.kernels.notes import FORMULAS, HEAT_MAPS, PRINTED, formula
from mvu_app.shell.picker import current_data
from mvu_app.ui import controls, printed, theme
from mvu_engine.registry import METHODS
from mvu_engine.teaching.inspection import kernel_alignment


def kernel_tab() -> None:
    data = current_data("swiss_roll")
    with st.sidebar:
        titles = {name: METHODS[name].title for name in FORMULAS}
        method = controls.choice("Method", "method", titles, "isomap")
        as_printed = method in PRINTED and printed.switch()
        settings = KernelSettings(
            data, controls.neighbors(data), {method: own_arguments(data, method)}
        )
    if refusal := METHODS[method].refusal(data.metric):
        st.info(refusal)
        return
    kernel = FORMULAS[method]
    if as_printed:
        printed.explain(*PRINTED[method])
    else:
        formula(kernel.latex, kernel.symbols)
    fits, order = fit_kernels(settings, [method] if as_printed else [method, settings.learnt])
    panels = aligned(settings, fits)
    if as_printed:
        arguments = settings.run(method).settings | {"metric": data.metric}
        task = (tasks.as_printed, data.X, method, arguments, settings.rows)
        if fit := jobs.background("printed", *task, label=printed.TITLE, estimate=1.0):
            panels[printed.TITLE] = fit
    if len(fits) == 2:
        alignment = kernel_alignment([fit.block for fit in fits.values()])[0, 1]
        st.caption(f"Alignment with the learnt kernel: **{alignment:.3f}**. {settings.sampling}")
    if fits and order is not None:
        figure = kernel_rows_figure(panels, order, coloring(data), data.names)
        theme.fill(figure, "kernel_rows")
    st.markdown(kernel.notice)
    st.markdown(
        f"{HEAT_MAPS} Every row of the figure is the same kernel PCA: coordinate $j$ is the "
        r"$j$-th eigenvector times $\sqrt{\delta_j}$, the root of its eigenvalue, and the pictures "
        r"are then rotated to match. MVU alone has no formula for $K$: it maximises "
        r"$\operatorname{tr} K$ while neighbours keep their distances."
    )
    downloads_and_notes(
        settings, fits, (lambda: settings.run(method).fit(data).kernel_) if method in fits else None
    )
