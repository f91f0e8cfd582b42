"""The Out-of-sample page's tab for process monitoring."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
import streamlit as st

from mvu_app import jobs
from mvu_app.downloads import download_panel
from mvu_app.downloads.files import feature_columns
from mvu_app.features.out_of_sample import script
from mvu_app.features.out_of_sample.monitor_figures import MAX_POINTS, monitor_figure
from mvu_app.features.out_of_sample.monitor_tasks import Checked, check_rows
from mvu_app.features.out_of_sample.second_file import matched_rows
from mvu_app.ui import controls, forecast, text, theme
from mvu_app.ui.messages import ending, shortfall, show_notes
from mvu_app.upload import row_numbers, second_table
from mvu_engine.datasets import Dataset
from mvu_engine.datasets.process import FAULTS, reactor
from mvu_engine.validation import dense

N_CHECKED, ONSET = 300, 101
"""The simulated run's rows, and the number of its first faulty one."""
RATES = (0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0)
SURFACES = {"auto": "Automatic", "linear": "A plane", "kernel": "A curved surface"}

example = cache(reactor)


def show(chosen: Dataset) -> None:
    """Control charts of the rows to check, by MVU, PCA and the Mahalanobis distance."""
    if chosen.is_table:
        _show_upload(chosen)
        return
    if chosen.name != example().name:
        title = text.markdown(chosen.title)
        st.info(f"{title} is not a process, so this is the simulated reactor.")
    with st.sidebar:
        fault = controls.choice("Fault", "fault", FAULTS)
    run, onset = reactor(N_CHECKED, fault, ONSET - 1, seed=1), 0 if fault == "none" else ONSET
    if found := _check(example(), run, np.arange(1, N_CHECKED + 1), onset):
        checked, arguments, row = found
        with row:
            _offer_downloads(run, checked, script.simulated_monitor(arguments))
        _show_notes(example(), checked)


def _show_upload(normal: Dataset) -> None:
    if normal.metric != "euclidean":
        remedy = "Choose the Euclidean metric in the sidebar."
        if normal.metric == "precomputed":
            remedy = "Upload a table with a column for each sensor."
        st.warning(f"A monitor needs coordinates, since it rebuilds each variable. {remedy}")
        return
    with st.sidebar:
        upload = second_table("Rows to check", "check_table")
    new = matched_rows(normal, upload)
    if upload and not new:
        return
    run, times = (new.dataset, new.rows + 1) if new else (normal, row_numbers(normal))
    with st.sidebar:
        meaning = "It is marked in the charts, and separates false alarms from true ones."
        label = "First faulty row, or 0 if unknown"
        onset = controls.number(label, "onset", 0, int(times[-1]), 0, help=meaning) if new else 0
    if upload is None:
        st.info(
            "Your table is taken as normal running. The charts show its own rows, which are no "
            "test: upload others under **Rows to check**."
        )
    if found := _check(normal, run, times, onset):
        checked, arguments, row = found
        with row:
            code = script.monitor(arguments, normal, upload)
            _offer_downloads(normal, checked, code, new_rows=new)
        _show_notes(normal, checked, *(new.dataset.notes if new else ()))


def _check(
    normal: Dataset, run: Dataset, times: np.ndarray, onset: int
) -> tuple[Checked, dict[str, Any], Any] | None:
    """Draw the controls and the charts. Return the result, its arguments and its summary's row."""
    with st.sidebar:
        arguments = _monitor_controls(normal)
        meaning = "Show the variables' shares of this row's T² and Q, in place of all alarms'."
        with st.expander("Advanced"):
            label = "Q is measured from"
            arguments["regression"] = controls.choice(label, "surface", SURFACES)
            label = "Row to explain, or 0 for all alarms"
            number = controls.number(label, "row", 0, int(times[-1]), 0, help=meaning)
    seconds = forecast.fit_cost(normal.n_rows, arguments["n_neighbors"]).seconds
    if not forecast.agreed(seconds, "Fewer normal rows or a lower k would be quicker."):
        return None
    task = check_rows, normal.X, run.X, arguments
    checked = jobs.background("monitor", *task, label="Learning normal running", estimate=seconds)
    if checked is None:
        return None
    shares, title = checked.shares, "MVU: what raised the alarms"
    if number in times:
        parts = checked.monitor.contributions(dense(run.X[times == number]))[0]
        parts /= checked.monitor.limits_[:, None]
        shares, title = parts / (parts.sum() or 1.0), f"MVU: shares in row {number:,}"
    elif not shares.any():
        title = "MVU raised no alarm"
    figure = monitor_figure(checked.charts, times, onset, shares, feature_columns(normal), title)
    theme.show(figure.update_layout(height=theme.HEIGHT), "control_charts")
    row = st.container(horizontal=True, vertical_alignment="center", wrap=False)
    row.markdown(summary(checked.alarms(), times, onset), width="stretch")
    return checked, arguments, row


def _monitor_controls(normal: Dataset) -> dict[str, Any]:
    rate_help = "The share of normal rows that should raise an alarm, by T² and Q together."
    rate = controls.steps(
        "False alarm rate", "rate", RATES, 1.0, format_func="{:g}%".format, help=rate_help
    )
    width_help = "Dimensions of the embedding. T² measures along them, and Q across them."
    most = min(20, normal.X.shape[1] - 1)
    return {
        "n_components": controls.slider("Components", "dims", 1, most, 2, help=width_help),
        "n_neighbors": controls.neighbors(normal),
        "false_alarm_rate": rate / 100,
    }


def summary(alarms: Mapping[str, np.ndarray], times: np.ndarray, onset: int) -> str:
    """Each monitor's share of alarms in Markdown, after and before the onset if that is known."""

    def rates(rows: np.ndarray) -> str:
        return ", ".join(
            f"{name} {100 * found[rows].mean():.3g}%" for name, found in alarms.items()
        )

    faulty = times >= onset
    if not onset:
        return f"**Rows with an alarm:** {rates(faulty)}."
    before = "" if faulty.all() else f"  \n**False alarms before the fault:** {rates(~faulty)}."
    return f"**Faulty rows detected:** {rates(faulty)}.{before}"


def _offer_downloads(data: Dataset, checked: Checked, code: str, **extra: Any) -> None:
    columns = {f"{it.monitor} {it.statistic.replace('²', '2')}": it.values for it in checked.charts}
    columns |= {f"{name} alarm": alarms for name, alarms in checked.alarms().items()}
    embeddings = {"MVU": checked.projection}
    download_panel(data, embeddings, snippet=code, columns=columns, key="monitor", **extra)


def _show_notes(normal: Dataset, checked: Checked, *further: str) -> None:
    monitor = checked.monitor
    notes = [
        f"Learnt from {normal.n_rows:,} normal rows. MVU: {ending(monitor.report_).lower()}. "
        f"Its Q is measured from {SURFACES[monitor.regression_].lower()}, and PCA's from a plane."
    ]
    if len(checked.projection) > MAX_POINTS:
        notes.append(
            f"The run is cut into {MAX_POINTS:,} stretches, each drawn by its highest row."
        )
    show_notes(
        [*notes, *shortfall(monitor.report_.status), *monitor.notes_, *normal.notes, *further]
    )
