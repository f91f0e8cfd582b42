"""The Out-of-sample page's tab that holds rows out, places them, and compares with a refit."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from mvu_app import jobs
from mvu_app.charts.embedding import row_names
from mvu_app.downloads import download_panel
from mvu_app.features.out_of_sample import learnt, script, tasks
from mvu_app.features.out_of_sample.figures import placement_grid
from mvu_app.features.out_of_sample.learnt import Learnt
from mvu_app.features.out_of_sample.settings import (
    TITLES,
    WIDTH_CONTROLS,
    WIDTH_NAMES,
    map_controls,
    settings_used,
    split_controls,
)
from mvu_app.features.out_of_sample.tasks import MapSettings
from mvu_app.ui import controls, printed, text
from mvu_app.ui.frames import show_frame
from mvu_engine.datasets import Dataset
from mvu_engine.datasets.dataset import take_rows
from mvu_engine.out_of_sample.holdout import (
    Placement,
    align_refit,
    held_out_rows,
    merged,
    relative_error,
)
from mvu_engine.teaching.printed.out_of_sample import WIDTHS
from mvu_engine.validation import Matrix

UNSTABLE = 0.1
"""A refit that moves the training rows by more than this share is no longer the same picture."""
PRINTED_STOPS = (0.01, 0.05, 0.1, 0.3, 0.5, 1.0, 2.0, 4.0, 8.0)


def show(data: Dataset) -> None:
    """The held-out rows by each map, and on request by each map as the survey prints it."""
    with st.sidebar:
        k = controls.neighbors(data)
        if printed.switch():
            settings = {kind: MapSettings(kind, k, data.metric) for kind in TITLES}
            as_printed = {kind: _printed_control(it) for kind, it in settings.items()}
        else:
            settings, as_printed = map_controls([*TITLES], k, data.metric), {}
        share, seed = split_controls()
    if not learnt.may_start(data, run := learnt.run_for(data, k), n_fits=2):
        return
    held = held_out_rows(data.X, share, seed, metric=data.metric)
    with jobs.batch("Unfolding and placing"):
        trained, refit = learnt.learn(data, run, held), learnt.learn(data, run)
        if trained is None:
            return
        rows = *trained.training, trained.as_new(take_rows(data.X, held, data.metric, ~held))
        placed: dict[str, Placement] = _each(tasks.place, settings, rows)
        wrong: dict[str, np.ndarray] = _each(tasks.place_printed, as_printed, rows, ", as printed")
    if refit is None or not placed:
        return

    Y = trained.Y
    target = align_refit(refit.Y, Y, held)
    names, far = row_names(data.names, np.flatnonzero(held)), next(iter(placed.values())).far
    errors = {kind: relative_error(it.coordinates, target[held], Y) for kind, it in placed.items()}
    panels = {}
    for kind, it in placed.items():
        panels[f"{TITLES[kind]} · error {errors[kind]:.2%}"] = it
        if kind in wrong:
            title = _printed_title(as_printed[kind], wrong[kind], target[held], Y)
            panels[title] = replace(it, coordinates=wrong[kind])
    learnt.warn_of_far_rows(far, names)
    if (moved := relative_error(Y, target[~held], Y)) > UNSTABLE:
        st.info(
            f"**The refit found another shape:** it moves even the training rows by {moved:.0%}. "
            "The held-out rows changed the neighbour graph, which adds to the errors below."
        )
    with learnt.picture(
        placement_grid(Y, panels, names, target[held]),
        f"MVU learnt from {len(Y):,} rows, and each map placed the other {held.sum():,}. "
        f"Solving again with all of them took {_time(refit.result.seconds)}.",
    ):
        embeddings = {TITLES[kind]: merged(held, Y, it.coordinates) for kind, it in placed.items()}
        embeddings["Refit"] = target
        flags = {"held_out": held, "far": merged(held, np.zeros(len(Y), bool), far)}
        titled = {TITLES[kind]: settings[kind] for kind in placed}
        code = script.held_out(run.source(data), titled, share, seed)
        download_panel(data, embeddings, snippet=code, columns=flags, key="held_out")
    if as_printed:
        printed.explain(
            "The bandwidth is not stated, and γ is only called *small*. The values here are "
            "examples: move them in the sidebar. A small γ puts each row on its nearest training "
            "row, or gives 0/0, and a large one can make the fit unstable.",
            "Both are chosen by validation, and the weights are normalised in log space.",
        )
    _show_scores(placed, errors, refit)
    st.caption(
        "The error is the RMS distance from a full refit, as a share of the embedding's RMS "
        f"radius. The refit also moves the training rows, by {moved:.2%}, which no map can foresee."
    )
    learnt.notes(data, run, trained, refit)


def _printed_control(settings: MapSettings) -> MapSettings:
    label, name, meaning = WIDTH_CONTROLS[settings.kind]
    unit = "the mean distance to the k-th" if name == "bandwidth" else "the distance to the nearest"
    width = controls.steps(
        f"{label}, as printed",
        f"printed_{name}",
        PRINTED_STOPS,
        WIDTHS[settings.kind],
        help=f"{meaning}, in units of {unit} neighbour.",
    )
    return replace(settings, width=width)


def _each(
    task: Callable[..., Any],
    maps: Mapping[str, MapSettings],
    rows: tuple[Matrix, ...],
    how: str = "",
) -> dict[str, Any]:
    """By kind of map, the task's results that are ready."""
    found = {
        kind: jobs.background(f"{kind}{how}", task, it, *rows, label=f"{TITLES[kind]}{how}")
        for kind, it in maps.items()
    }
    return {kind: it for kind, it in found.items() if it is not None}


def _printed_title(
    settings: MapSettings, placed: np.ndarray, target: np.ndarray, Y: np.ndarray
) -> str:
    parts = [f"{printed.TITLE}, {WIDTH_NAMES[settings.kind].lower()} = {settings.width:g}"]
    known = np.isfinite(placed).all(axis=1)
    if known.any():
        parts.append(f"error {relative_error(placed[known], target[known], Y):,.2%}")
    if not known.all():
        parts.append(f"0/0 for {(~known).sum():,} of {len(known):,}")
    return " · ".join(parts)


def _show_scores(
    placed: Mapping[str, Placement], errors: Mapping[str, float], refit: Learnt
) -> None:
    rows = [
        {
            "Method": TITLES[kind],
            "Error": f"{errors[kind]:.2%}",
            "Time to place": _time(it.placing_seconds),
            "Time to tune, once": _time(it.tuning_seconds),
            "Settings": settings_used(kind, it),
        }
        for kind, it in placed.items()
    ]
    rows.append({"Method": "Full refit", "Time to place": _time(refit.result.seconds)})
    show_frame(pd.DataFrame(rows).fillna(""))


def _time(seconds: float) -> str:
    return f"{1000 * seconds:.0f} ms" if seconds < 1 else text.duration(seconds)
