"""The Download button and its menu."""

import json
import re
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

import numpy as np
import streamlit as st

from mvu_app.downloads import files
from mvu_app.downloads.snippet import script
from mvu_app.downloads.study_file import save_study_button
from mvu_app.ui import printed, text
from mvu_app.upload import upload_of
from mvu_engine.datasets import Dataset
from mvu_engine.run import Run
from mvu_engine.tables import Prepared
from mvu_engine.tables.writer import coordinate_columns

MAX_KERNEL_ROWS = 3_000
_FIGURE_SCRIPT = Path(__file__).with_name("figures.js").read_text(encoding="utf-8")


def download_panel(
    data: Dataset,
    embeddings: Mapping[str, np.ndarray],
    *,
    kernel: Callable[[], np.ndarray] | None = None,
    snippet: str | Mapping[str, Run | str] | None = None,
    new_rows: Prepared | None = None,
    columns: Mapping[str, np.ndarray] | None = None,
    key: str,
    with_study: bool = True,
) -> None:
    """Draw one small button that opens the page's downloads.

    The browser saves any chart now showing as it is on screen: camera, frame and theme.

    Parameters
    ----------
    data : the page's data as `current_data` gave it.
    embeddings : by name, (n, k) coordinates. One gives dim1, dim2; several give "NAME dim1".
    kernel : builds the (n, n) kernel.
    snippet : by name, the run of each embedding;
        or Python code that goes on from ``data`` (the Dataset) and ``X``. Imports from
        mvu_engine and the lines that load the data are added.
    new_rows : a second table's rows, if the embeddings are of those instead.
    columns : by name, further (n,) numbers or flags to write after the coordinates.
    with_study : also offer Save study.
    """
    upload = upload_of(data)
    rows = new_rows.dataset if new_rows else data
    is_printed, holds_printed = st.session_state.get("printed") is True, printed.TITLE in embeddings
    stem = files.stem_of(rows) + "-corrected" * (is_printed and not holds_printed)

    def offer(label: str, suffix: str, build: Callable[[], bytes | str], refusal: str = "") -> None:
        st.download_button(
            label,
            build,
            f"{stem}-{suffix}",
            key=f"{key}_{suffix.replace('.', '_')}",
            help=text.markdown(refusal) or None,
            disabled=bool(refusal),
            on_click="ignore",
        )

    with st.popover("Download", icon=":material/download:", key=f"{key}_downloads"):
        if is_printed:
            st.caption(
                f'Columns named "{printed.TITLE}" hold that result. All else here is the '
                "corrected one."
                if holds_printed
                else "These files hold the corrected result, not the one as printed."
            )
        if embeddings:
            st.caption("Every row with its columns and coordinates")
            added = coordinate_columns(embeddings) | dict(columns or {})
            with st.container(horizontal=True):
                for label, format in (
                    ("CSV", "csv"),
                    ("Excel workbook", "xlsx"),
                    ("Parquet", "parquet"),
                ):
                    build = partial(files.rows_file, rows, added, format)
                    refusal = files.refusal(rows, len(added), format)
                    offer(label, f"embedding.{format}", build, refusal)
        if kernel is not None or snippet:
            st.caption("To carry on elsewhere")
            with st.container(horizontal=True):
                if kernel is not None:
                    too_large = data.n_rows > MAX_KERNEL_ROWS
                    refusal = f"Past {MAX_KERNEL_ROWS:,} rows, use kernel_ in Python." * too_large
                    offer(
                        "Kernel as CSV", "kernel.csv", partial(files.kernel_file, kernel), refusal
                    )
                if snippet:
                    build_script = partial(script, data, snippet, upload, f"{stem}-embedding.csv")
                    offer("Python script", "script.py", build_script)
        if with_study:
            st.caption("To go on here later")
            save_study_button(f"{key}_study")
        st.caption("Figures, as they are on screen")
        _figure_buttons(files.stem_of(rows), key)


def _figure_buttons(stem: str, key: str) -> None:
    place = re.sub(r"\W", "_", f"{key}_figures")
    # Both hold only letters, digits, "_" and "-", so neither can end the script early.
    call = f"({_FIGURE_SCRIPT})({json.dumps({'place': place, 'stem': stem})})"
    st.html(f'<div id="{place}"></div><script>{call}</script>', unsafe_allow_javascript=True)
