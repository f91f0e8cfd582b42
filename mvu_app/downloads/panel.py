"""The Download button and its menu."""

import json
import re
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path, PurePath

import numpy as np
import streamlit as st

from mvu_app import text
from mvu_app.downloads import files
from mvu_app.downloads.snippet import script
from mvu_app.upload import current_upload
from mvu_engine.datasets import Dataset
from mvu_engine.tables import Prepared
from mvu_engine.tables.writer import coordinate_columns

MAX_KERNEL_ROWS = 3_000
_FIGURE_SCRIPT = Path(__file__).with_name("figures.js").read_text(encoding="utf-8")


def download_panel(
    data: Dataset | Prepared,
    embeddings: Mapping[str, np.ndarray],
    *,
    kernel: np.ndarray | Callable[[], np.ndarray] | None = None,
    figures: Mapping[str, str] | None = None,
    snippet: str | Mapping[str, str] | None = None,
    rows: np.ndarray | None = None,
    columns: Mapping[str, np.ndarray] | None = None,
    key: str,
) -> None:
    """Draw one small button that opens the page's downloads.

    Parameters
    ----------
    data : the page's data as `current_data` gave it, or a second table's prepared rows.
    embeddings : by name, (n, k) coordinates. One gives dim1, dim2; several give "NAME dim1".
    kernel : (n, n), or a function without arguments that builds it.
    figures : by title, the `key` of a chart on the page. By default every chart now showing.
        The browser saves it as it is on screen: camera, frame and theme.
    snippet : by name, the constructor call of each embedding, as ``Method.source`` writes it;
        or Python code that goes on from ``data`` (the Dataset) and ``X``. Imports from
        mvu_engine and the lines that load the data are added.
    rows : the rows of ``data.X`` that the embeddings and the kernel cover, if not all.
    columns : by name, further (n,) numbers or flags to write after the coordinates.
    """
    upload = current_upload()
    dataset = data.dataset if isinstance(data, Prepared) else data
    prepared = data if isinstance(data, Prepared) else None
    if upload and upload.prepared and files.same_rows(upload.prepared.dataset, dataset):
        prepared = upload.prepared
    else:
        upload = None
    stem = PurePath(dataset.title).stem if prepared else dataset.name
    stem = re.sub(r"[^\w-]+", "_", stem)[:60].strip("_") or "table"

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
        if embeddings:
            st.caption("Every row with its columns and coordinates")
            added = coordinate_columns(embeddings) | dict(columns or {})
            with st.container(horizontal=True):
                for label, format in (("CSV", "csv"), ("Excel workbook", "xlsx")):
                    build = partial(files.rows_file, prepared or dataset, added, rows, format)
                    refusal = files.refusal(prepared or dataset, len(added), format)
                    offer(label, f"embedding.{format}", build, refusal)
        if kernel is not None or snippet:
            st.caption("To carry on elsewhere")
            with st.container(horizontal=True):
                if kernel is not None:
                    too_large = len(dataset.X if rows is None else rows) > MAX_KERNEL_ROWS
                    refusal = f"Past {MAX_KERNEL_ROWS:,} rows, use kernel_ in Python." * too_large
                    offer(
                        "Kernel as CSV", "kernel.csv", partial(files.kernel_file, kernel), refusal
                    )
                if snippet:
                    build_script = partial(
                        script, dataset, snippet, upload, f"{stem}-embedding.csv"
                    )
                    offer("Python script", "script.py", build_script)
        st.caption("Figures, as they are on screen")
        _figure_buttons(figures, stem, key)


def _figure_buttons(figures: Mapping[str, str] | None, stem: str, key: str) -> None:
    place = re.sub(r"\W", "_", f"{key}_figures")
    settings = json.dumps({"place": place, "stem": stem, "figures": figures and dict(figures)})
    # With "<" escaped, no title can end the script early.
    call = f"({_FIGURE_SCRIPT})({settings.replace('<', chr(92) + 'u003c')})"
    st.html(f'<div id="{place}"></div><script>{call}</script>', unsafe_allow_javascript=True)
