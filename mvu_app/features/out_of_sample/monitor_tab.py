"""The Out-of-sample page's tab for process monitoring."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from mvu_app import jobs, session
from mvu_app.downloads import download_panel
from mvu_app.features.out_of_sample import script
from mvu_app.features.out_of_sample.monitor_figures import MAX_POINTS, monitor_figure
from mvu_app.features.out_of_sample.monitor_tasks import Checked, check_rows
from mvu_app.ui import controls, forecast, text, theme
from mvu_app.ui.messages import ending, shortfall, show_notes
from mvu_app.upload import second_table
from mvu_app.upload.settings import MAX_LISTED_COLUMNS
from mvu_engine import wording
from mvu_engine.datasets import Dataset
from mvu_engine.datasets.process import FAULTS, reactor
from mvu_engine.errors import InputError
from mvu_engine.monitoring import Diagnosis, sensor_readings
from mvu_engine.monitoring.base import clocks
from mvu_engine.tables import Prepared

N_CHECKED, ONSET = 300, 101
"""The simulated run's rows, and the number of its first faulty one."""
RATES = (0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0)
SURFACES = {"auto": "Automatic", "linear": "A plane", "kernel": "A curved surface"}

example = cache(reactor)


def show(chosen: Dataset) -> None:
    """The answer in a sentence, over control charts by MVU, PCA and the Mahalanobis distance."""
    if chosen.is_table:
        _show_upload(chosen)
        return
    if chosen.name != example().name:
        title = text.markdown(chosen.title)
        st.info(f"{title} is not a process, so this is the simulated reactor.")
    with st.sidebar:
        fault = controls.choice("Fault", "fault", FAULTS)
    run, onset = reactor(N_CHECKED, fault, ONSET - 1, seed=1), 0 if fault == "none" else ONSET
    frames = (pd.DataFrame(it.X, columns=it.feature_names) for it in (example(), run))
    if found := _check(example(), *frames, onset=onset):
        checked, arguments, row = found
        with row:
            _offer_downloads(run, checked, script.simulated_monitor(arguments))
        _show_notes(example(), checked)


def _show_upload(data: Dataset) -> None:
    if data.metric != "euclidean":
        remedy = "Choose the Euclidean metric in the sidebar."
        if data.metric == "precomputed":
            remedy = "Upload a table with a column for each sensor."
        st.warning(f"A monitor needs coordinates, since it rebuilds each variable. {remedy}")
        return
    with st.sidebar:
        upload = second_table("Rows to check", "check_table", resets=("onset", "row"))
    held = session.work().held
    if upload is None and (unread := held.get("check_table")):
        if unread.problem:
            st.error(text.markdown(f"No rows are checked. {unread.problem}"))
        return
    table = upload.table if upload and upload.table is not None else data.table
    try:
        normal, run = sensor_readings(data, table)
    except InputError as error:
        st.error(text.markdown(f"The rows to check do not match the normal ones. {error}"))
        return
    with st.sidebar:
        meaning = "It is marked in the charts, and separates false alarms from true ones."
        label = "First faulty row, or 0 if unknown"
        onset = controls.number(label, "onset", 0, len(run), 0, help=meaning) if upload else 0
        ignore = _ignored(normal, held)
    if upload is None:
        st.info(
            "Your table is taken as normal running. The charts show its own rows, which are no "
            "test: upload others under **Rows to check**."
        )
    if found := _check(data, normal, run, onset=onset, ignore=ignore):
        checked, arguments, row = found
        with row:
            whole = Dataset(data.name, table.name, run.to_numpy(), table=table)
            rows = Prepared(table, whole.ids, whole)
            _offer_downloads(data, checked, script.monitor(arguments, upload), new_rows=rows)
        _show_notes(data, checked)


def _ignored(normal: pd.DataFrame, held: dict[str, Any]) -> str | list[str]:
    """Draw the choice of columns to leave out. It stays with the study, and out of the link."""
    guessed = [*normal.columns[clocks(normal.to_numpy())]]
    chosen = [name for name in held.get("not monitored", guessed) if name in normal]
    st.session_state["not_monitored"] = chosen
    st.multiselect(
        "Not monitored",
        [*dict.fromkeys([*normal.columns[:MAX_LISTED_COLUMNS], *chosen])],
        key="not_monitored",
        on_change=lambda: held.update({"not monitored": st.session_state["not_monitored"]}),
        placeholder="None",
        help="A column that only rises or only falls is taken for a time, and starts here.",
    )
    return "auto" if chosen == guessed else chosen


def _check(
    data: Dataset, normal: pd.DataFrame, run: pd.DataFrame, *, onset: int, ignore: Any = "auto"
) -> tuple[Checked, dict[str, Any], Any] | None:
    """Draw the controls and the charts. Return the result, its arguments and its summary's row."""
    with st.sidebar:
        arguments = _monitor_controls(data) | ({} if ignore == "auto" else {"ignore": ignore})
        meaning = "Show the variables' shares of this row's T² and Q, in place of all alarms'."
        with st.expander("Advanced"):
            label = "Q is measured from"
            arguments["regression"] = controls.choice(label, "surface", SURFACES)
            label = "Row to explain, or 0 for all alarms"
            number = controls.number(label, "row", 0, len(run), 0, help=meaning)
    seconds = forecast.fit_cost(data.n_rows, arguments["n_neighbors"]).seconds
    if not forecast.agreed(seconds, "Fewer normal rows or a lower k would be quicker."):
        return None
    task = check_rows, [*normal], normal.to_numpy(), run.to_numpy(), arguments
    checked = jobs.background("monitor", *task, label="Learning normal running", estimate=seconds)
    if checked is None:
        return None
    _answer(checked.diagnoses)
    shares, title = _shares(checked, run, number)
    figure = monitor_figure(checked.charts, onset, shares, [*normal], title)
    theme.fill(figure, "control_charts")
    row = st.container(horizontal=True, vertical_alignment="center", wrap=False)
    row.markdown(summary(checked.diagnoses, onset), width="stretch")
    return checked, arguments, row


def _answer(diagnoses: Mapping[str, Diagnosis]) -> None:
    """MVU's finding. No run is called healthy while another monitor sees a fault in it."""
    ours = diagnoses["MVU"]
    words, is_calm = text.markdown(ours.sentence), ours.is_calm
    others = [name for name, found in diagnoses.items() if found.stretches]
    if others and not ours.stretches:
        theirs = text.markdown(diagnoses[others[-1]].sentence)
        words, is_calm = f"**{others[-1]}:** {theirs}  \n**MVU:** {words}", False
    if ours.warnings:
        words = f"**{text.markdown(' '.join(ours.warnings))}**  \n{words}"
    with st.container(key="diagnosis"):
        (st.success if is_calm else st.warning)(words)


def _shares(checked: Checked, run: pd.DataFrame, number: int) -> tuple[np.ndarray, str]:
    ours = checked.diagnoses["MVU"]
    if not number:
        alarms = "the alarms" if ours.stretches else "the scattered alarms"
        title = f"MVU: shares in {alarms}" if ours.shares.any() else "MVU raised no alarm"
        return ours.shares, title
    if not ours.checked[number - 1]:
        return 0 * ours.shares, f"Row {number:,} has a blank"
    parts = checked.monitor.contributions(run.iloc[[number - 1]].fillna(0))[0]
    parts /= checked.monitor.limits_[:, None]
    return parts / (parts.sum() or 1.0), f"MVU: shares in row {number:,}"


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


def summary(diagnoses: Mapping[str, Diagnosis], onset: int) -> str:
    """Each monitor's share of alarms in Markdown, after and before the onset if that is known."""
    checked = diagnoses["MVU"].checked
    faulty = np.arange(1, len(checked) + 1) >= onset
    kinds = {"Faulty rows detected": faulty, "False alarms before the fault": ~faulty}
    lines = []
    for title, rows in (kinds if onset else {"Rows with an alarm": faulty}).items():
        if (counted := rows & checked).any():
            rates = (
                f"{name} {100 * it.alarms[counted].mean():.3g}%" for name, it in diagnoses.items()
            )
            lines.append(f"**{title}:** {', '.join(rates)}.")
    return "  \n".join(lines)


def _offer_downloads(data: Dataset, checked: Checked, code: str, **extra: Any) -> None:
    columns = {f"{it.monitor} {it.statistic.replace('²', '2')}": it.values for it in checked.charts}
    for name, found in checked.diagnoses.items():
        columns[f"{name} alarm"] = np.where(found.checked, found.alarms, np.nan)
    embeddings = {"MVU": checked.projection}
    download_panel(data, embeddings, snippet=code, columns=columns, key="monitor", **extra)


def _show_notes(normal: Dataset, checked: Checked) -> None:
    monitor = checked.monitor
    notes = [
        f"Learnt from {normal.n_rows:,} normal rows. MVU: {ending(monitor.report_).lower()}. "
        f"Its Q is measured from {SURFACES[monitor.regression_].lower()}, and PCA's from a plane. "
        "Rows count from 1, below the header."
    ]
    if len(checked.projection) > MAX_POINTS:
        notes.append(
            f"The run is cut into {MAX_POINTS:,} stretches, each drawn by its highest row."
        )
    show_notes([*notes, *shortfall(monitor.report_.status), *monitor.notes_, *_row_notes(normal)])


def _row_notes(normal: Dataset) -> list[str]:
    """A monitor takes the sensors as measured, so the notes on scaling do not apply to it."""
    notes = [note for note in normal.notes if note.startswith(("Left out", "Filled", "Far out"))]
    left_out = normal.table.left_out if normal.table else {}
    times = [name for name, why in left_out.items() if why in ("time", "dates", "running number")]
    times = [name for name in times if name not in (normal.feature_names or ())]
    return notes + [f"Taken for a time, and not monitored: {wording.names(times)}."] * bool(times)
