"""The dialog that shows how a file was understood, and lets the user correct it."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from mvu_app.charts.thumbnails import thumbnail
from mvu_app.ui import text
from mvu_app.ui.frames import show_frame
from mvu_app.upload.guesses import show_guesses, show_switches
from mvu_app.upload.reading import ROLES
from mvu_app.upload.settings import Settings
from mvu_app.upload.state import Upload
from mvu_app.upload.steps import Steps
from mvu_engine.tables import Table
from mvu_engine.tables.writer import written_columns

PREVIEW_ROWS, PREVIEW_COLUMNS = 100, 60
_HEIGHT = 180
# No column of a table ends in a space, so a user's links are never fetched as images.
_IMAGE = "image "


def preview(upload: Upload, key: str, remove: Callable[[], None]) -> None:
    def close() -> None:
        upload.in_preview = False

    @st.dialog(text.markdown(text.shorten(upload.name, 70)), width="large", on_dismiss=close)
    def dialog() -> None:
        controls, result = st.columns([2, 3], gap="medium")
        with result, st.container():
            upload.update(key)
        with controls:
            _controls(upload, key)
            with st.container(horizontal=True):
                done = st.button("Done", key=f"{key}_done", type="primary")
                st.button("Undo changes", key=f"{key}_reset", on_click=upload.reset)
                removed = st.button("Remove the file", key=f"{key}_remove")
        with result:
            _result(upload, key)
        if removed:
            remove()
        if done or removed:
            close()
            st.rerun()

    dialog()


def _controls(upload: Upload, key: str) -> None:
    settings = Settings(upload, key)
    if not upload.as_dataset:
        settings.file_format()
        return
    titles = ["Columns", "Steps", "File format", "Labels file"]
    unread = "Labels file" if upload.labels_file else "File format"
    columns, steps, file_format, labels = st.tabs(
        titles, default=unread if upload.table is None else None
    )
    if upload.table is not None:
        with columns:
            settings.columns(upload.table)
        with steps:
            Steps(upload, key).draw(upload.table)
    for tab, draw in ((file_format, settings.file_format), (labels, settings.labels_file)):
        with tab:
            if upload.is_saved:
                st.caption(
                    "A study keeps its table as it was read. To change that, upload the file."
                )
            else:
                draw()


def _result(upload: Upload, key: str) -> None:
    if problem := upload.problem or upload.metric_problem:
        st.error(text.markdown(problem))
        with st.container(horizontal=True):
            show_switches(upload, problem, f"{key}_remedy")
    if (table := upload.table) is None:
        return
    st.markdown(f"**{text.markdown(table.summary)}**")
    rows_tab, columns_tab = st.tabs(["First rows", "All columns"])
    style: dict[str, Any] = {"hide_index": False, "height": _HEIGHT}
    with rows_tab:
        images = {_IMAGE: st.column_config.ImageColumn()}
        first = _first_rows(upload, table)
        show_frame(first, key=f"{key}_rows", placeholder="missing", column_config=images, **style)
    with columns_tab:
        show_frame(_column_overview(upload, table), key=f"{key}_columns", placeholder="", **style)
    with st.container(gap="xsmall"):
        show_guesses(upload, key)


def _first_rows(upload: Upload, table: Table) -> pd.DataFrame:
    rows = np.arange(min(len(table), PREVIEW_ROWS))
    frame = table.excerpt(rows, written_columns(table)[:PREVIEW_COLUMNS])
    if (prepared := upload.prepared) and prepared.dataset.image_shape:
        shown = prepared.rows[prepared.rows < len(rows)]
        images = [thumbnail(prepared.dataset, at) for at in range(len(shown))]
        frame.insert(0, _IMAGE, pd.Series(images, index=shown))
    return frame.set_axis(pd.Index(table.lines[rows]), axis=0)


def _column_overview(upload: Upload, table: Table) -> pd.DataFrame:
    uses = {name: f"unused ({why})" for name, why in table.left_out.items()}
    uses |= {upload.choices[role]: role for role in ROLES if upload.choices.get(role)}
    if upload.prepared:
        uses |= dict.fromkeys(upload.prepared.preparation.features, "feature")
    overview = table.describe()
    if upload.as_dataset:
        overview.insert(1, "use", [uses.get(name, "unused") for name in table.columns])
    return overview
