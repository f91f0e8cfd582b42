"""Kernel completion: hide entries of a kernel, and restore them."""

import numpy as np
import streamlit as st

from mvu_app import jobs
from mvu_app.charts.embedding import Coloring, class_codes, coloring, drawn_rows, row_names
from mvu_app.downloads import download_panel
from mvu_app.features.sdp.layout import lay_out
from mvu_app.features.sdp.learning_figures import completion_figure, spectra_figure
from mvu_app.features.sdp.learning_tasks import COMPLETION_SETTINGS, hide_and_complete
from mvu_app.shell.picker import current_data
from mvu_app.ui import controls
from mvu_app.ui.messages import show_notes
from mvu_engine.datasets import Dataset
from mvu_engine.datasets.dataset import take_rows

ROWS = 60


def completion_tab() -> None:
    data = current_data("trefoil", n_samples=ROWS)
    with st.sidebar:
        share = controls.slider("Pairs hidden", "missing", 0, 95, 60, 5, format="%d%%") / 100
        meaning = "The kernel is that of the data's first r principal components."
        rank = controls.slider("Rank of the kernel, r", "rank", 1, 20, 3, help=meaning)
        seed = controls.number("Seed of the hidden pairs", "draw", 0, 999_999, 0)
    rows, color = _ordered_sample(data)
    task = (take_rows(data.X, rows, data.metric), data.metric, rank, share, seed)
    label = "Completing the kernel"
    result = jobs.background("completion", hide_and_complete, *task, label=label, estimate=0.5)
    if result is None:
        return
    size, found = len(rows), int(np.linalg.matrix_rank(result.whole, hermitian=True))
    lay_out(
        "completion",
        completion_figure(result, color, row_names(data.names, rows)),
        r"\begin{aligned} \min_{K \succeq 0} \;\; & \operatorname{tr} K \\ \text{s.t.} \;\; &"
        r"K_{ij} = \tilde K_{ij} \quad \text{for each known entry} \end{aligned}",
        spectra_figure(result),
        {
            "Error, hidden entries": f"{result.error:.1%}",
            "Known entries": f"{np.count_nonzero(np.triu(~np.isnan(result.given))):,}",
            "Unknowns": f"{size * found - found * (found - 1) // 2:,}",
        },
        f"A kernel of rank $r = {found}$ on $n = {size}$ rows has only $nr - r(r-1)/2$ unknowns, "
        "and few other positive semidefinite matrices share many of its entries. The diagonal "
        "stays known here, so the trace is fixed and $K \\succeq 0$ alone restores the rest. Once "
        "too many are hidden, many kernels fit, and the solver returns one of higher rank.",
        "Hide more pairs until the error leaves zero. Then raise the rank: it happens sooner."
        if result.completion.converged
        else "Move the slider either way. **This completion is approximate:** the solver reached "
        "its iteration limit, as it does where the known entries only just determine the kernel.",
    )
    download_panel(data, {}, snippet=_script(rows, rank, share, seed), key="completion")
    notes = [f"The kernel is that of {ROWS} random rows of {data.n_rows:,}."] * (size < data.n_rows)
    notes += [f"These rows span only {found} dimensions, so the rank is {found}."] * (found < rank)
    show_notes([*notes, *data.notes])


def _ordered_sample(data: Dataset) -> tuple[np.ndarray, Coloring | None]:
    """Up to `ROWS` rows, in the order of their colours, and those colours."""
    rows, color = drawn_rows(data.n_rows, ROWS), coloring(data)
    if color is None:
        return rows, None
    keys = class_codes(color.values)[0] if color.categorical else color.values
    rows = rows[np.argsort(keys[rows], kind="stable")]
    return rows, Coloring(color.values[rows], color.categorical)


def _script(rows: np.ndarray, rank: int, share: float, seed: int) -> str:
    settings = ", ".join(f"{name}={value!r}" for name, value in COMPLETION_SETTINGS.items())
    lines = [
        "from mvu_engine.datasets.dataset import take_rows",
        "from mvu_engine.teaching.kernel_examples import hide_pairs, low_rank_kernel",
        "",
        f"rows = {rows.tolist()}",
        f"whole = low_rank_kernel(take_rows(X, rows, data.metric), {rank}, data.metric)",
        f"completed = complete_kernel(hide_pairs(whole, {share}, {seed}), {settings})",
        'print("Largest error:", abs(completed - whole).max())',
    ]
    return "\n".join(lines)
