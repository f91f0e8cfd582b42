"""The Out-of-sample page's tab that places the user's own new rows."""

from dataclasses import replace

import numpy as np
import streamlit as st

from mvu_app import jobs
from mvu_app.charts.embedding import row_names
from mvu_app.downloads import download_panel
from mvu_app.downloads.files import feature_columns
from mvu_app.features.out_of_sample import learnt, script, tasks
from mvu_app.features.out_of_sample.figures import placement_grid
from mvu_app.features.out_of_sample.settings import TITLES, map_controls, settings_used
from mvu_app.placing import field, outcome
from mvu_app.ui import controls, text
from mvu_engine import wording
from mvu_engine.datasets import Dataset
from mvu_engine.tables import Prepared


def show(data: Dataset) -> None:
    """The rows of a second upload, or else made-up ones, on MVU's embedding by a chosen map."""
    with st.sidebar:
        file = field.new_file(data)
        kind, k = controls.choice("Map", "map", TITLES), controls.neighbors(data)
        settings = map_controls([kind], k, data.metric)[kind]
    new, run = file.rows if file else None, learnt.run_for(data, k)
    with st.container():
        if file:
            field.show_notes(file)
        elif data.metric == "precomputed":
            st.info("Upload each new row's distances to the old ones, under their names.")
        if new is None and (file or data.metric == "precomputed"):
            return
        if not learnt.may_start(data, run) or (fit := learnt.learn(data, run)) is None:
            return
        rows = *fit.training, fit.as_new(new.X) if new else None
        with jobs.batch("Placing"):
            mapped = jobs.background(kind, tasks.place, settings, *rows, label=TITLES[kind])
            placed = outcome.place(data, [], new) if new else None
        if mapped is None or (new and placed is None):
            return

    count, columns = len(mapped.far), {}
    names = row_names(new.names if new else None, np.arange(count))
    if placed:
        mapped, title = replace(mapped, far=placed.far), wording.count(count, "new row")
        words = f"{outcome.tally(placed)} Compare shows them on every method's picture."
        columns = placed.votes() if placed.has_groups else {}
        outcome.warn_of_far_rows(placed)
    else:
        title, wanted = f"{count} made-up rows", wording.names(_wanted_columns(data))
        words = f"To place your own rows, upload them with the columns {wanted}."
        learnt.warn_of_far_rows(mapped.far, names, "made-up rows")
    title = f"{title} · {TITLES[kind]}, {settings_used(kind, mapped)}"
    with learnt.picture(placement_grid(fit.Y, {title: mapped}, names), text.markdown(words)):
        download_panel(
            data,
            {"MVU": mapped.coordinates} if new else {},
            snippet=script.new_rows(run.source(data), settings, file),
            new_rows=Prepared(new.table, new.ids, new) if new else None,
            columns={"far": mapped.far, **columns},
            key="new_rows",
        )
    if placed and placed.has_groups:
        outcome.show_table(placed)
    learnt.notes(data, run, fit)


def _wanted_columns(data: Dataset) -> list[str]:
    """Those of the file, and not what a preparation made of them."""
    return list(getattr(data.source, "features", None) or feature_columns(data))
