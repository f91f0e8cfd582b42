"""The Out-of-sample page's tab that places the user's own new rows."""

import numpy as np
import streamlit as st

from mvu_app import jobs
from mvu_app.charts.embedding import row_names
from mvu_app.downloads import download_panel
from mvu_app.downloads.files import feature_columns
from mvu_app.features.out_of_sample import fits, script, tasks
from mvu_app.features.out_of_sample.figures import placement_grid
from mvu_app.features.out_of_sample.second_file import matched_rows
from mvu_app.features.out_of_sample.settings import TITLES, map_controls, settings_used
from mvu_app.ui import controls, text
from mvu_app.upload import second_table
from mvu_engine import wording
from mvu_engine.datasets import Dataset


def show(data: Dataset) -> None:
    """The rows of a second upload, or else made-up ones, on the embedding of the data."""
    if data.metric == "precomputed":
        st.info(
            "This tab matches new rows by their columns, so it needs coordinates. The data holds "
            "distances. **Held-out rows** works from those, and so does `transform` in Python."
        )
        return
    with st.sidebar:
        upload = second_table("New rows to place", "new_table")
        kind, k = controls.choice("Map", "map", TITLES), controls.neighbors(data)
        settings = map_controls([kind], k, data.metric)[kind]
    with st.container():
        new = matched_rows(data, upload)
        if not fits.may_start(data, k) or (fit := fits.fit("all", data, k)) is None:
            return
        rows = *fit.training(data.X, data.metric), new.dataset.X if new else None
        placed = jobs.background(f"place:{kind}", tasks.place, settings, *rows, label=TITLES[kind])
        if placed is None:
            return

    count, columns = len(placed.far), feature_columns(data)
    if new:
        title = wording.count(count, "new row")
        words = " ".join(["Their columns were matched by name.", *new.dataset.notes])
    else:
        title = f"{count} made-up rows"
        words = f"To place your own rows, upload them with the columns {wording.names(columns)}."
    names = row_names(new.dataset.names if new else None, np.arange(count))
    fits.warn_of_far_rows(placed.far, names, "rows" if new else "made-up rows")
    title = f"{title} · {TITLES[kind]}, {settings_used(kind, placed)}"
    with fits.picture(placement_grid(fit.embedding, {title: placed}, names), text.markdown(words)):
        download_panel(
            data,
            {"MVU": placed.coordinates} if new else {},
            snippet=script.new_rows(
                fits.model_source(data, k), settings, data, upload if new else None
            ),
            new_rows=new,
            columns={"far": placed.far},
            key="new_rows",
        )
    fits.notes(data, fit)
