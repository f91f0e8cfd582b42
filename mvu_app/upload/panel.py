"""The file field, and a line on what was read."""

import numpy as np
import streamlit as st

from mvu_app.ui import text, url
from mvu_app.upload.preview import preview
from mvu_app.upload.state import Upload
from mvu_engine import wording
from mvu_engine.datasets import Dataset
from mvu_engine.tables import formats, limits

_MAIN = "upload"
_HELP = (
    f"{formats.describe()}.\n\nUp to {limits.MAX_MEGABYTES} MB and {limits.MAX_ROWS:,} rows. "
    "The file stays in the server's memory for your visit, and nobody else can see it."
)


def upload_panel(metric: str = "euclidean") -> Dataset | None:
    """Draw the upload field. Return the uploaded rows, ready to embed under this metric.

    Where the metric cannot measure them they stay Euclidean, and `Upload.metric_problem` says why.
    """
    upload: Upload | None = st.session_state.get(f"{_MAIN}_state")
    if upload is not None and upload.metric != metric:
        upload.change({"metric": metric})
    upload = _field("Or upload a table", _MAIN, as_dataset=True)
    return upload.prepared.dataset if upload and upload.prepared else None


def second_table(label: str, key: str) -> Upload | None:
    """Draw a field for a further table, with its own preview, and return it once it is read.

    To use it as new rows for an uploaded `data`: ``data.source.apply(upload.table)``.
    """
    upload = _field(label, key, as_dataset=False)
    return upload if upload and upload.table is not None else None


def upload_of(data: Dataset) -> Upload | None:
    """The upload that a page's data comes from, if any."""
    upload: Upload | None = st.session_state.get(f"{_MAIN}_state")
    return upload if upload and upload.prepared and upload.prepared.dataset.X is data.X else None


def row_numbers(data: Dataset) -> np.ndarray:
    """(n,) each row's number, from 1. An upload's count the rows left out of the embedding."""
    upload = upload_of(data)
    return 1 + (upload.prepared.rows if upload and upload.prepared else np.arange(data.n_rows))


def _field(label: str, key: str, as_dataset: bool) -> Upload | None:
    # A file field cannot be emptied, only replaced by one with a new key.
    widget = f"{key}_file_{st.session_state.get(f'{key}_removals', 0)}"

    def take() -> None:
        file = st.session_state[widget]
        st.session_state[f"{key}_state"] = file and Upload(file.name, file.getvalue(), as_dataset)
        if as_dataset:
            url.forget("metric")

    def remove() -> None:
        st.session_state[f"{key}_state"] = None
        st.session_state[f"{key}_removals"] = st.session_state.get(f"{key}_removals", 0) + 1

    with st.container(key=key):
        st.file_uploader(
            label, key=widget, on_change=take, help=_HELP, max_upload_size=limits.MAX_MEGABYTES
        )
        upload: Upload | None = st.session_state.get(f"{key}_state")
        if upload is None:
            return None
        if upload.needs_reading or upload.needs_preparing:
            with st.spinner("Reading the file"):
                upload.update()
        if upload.problem:
            st.error(text.markdown(upload.problem))
        else:
            st.caption(_outcome(upload))
        n_doubts = len(upload.doubts)
        if st.button(
            f"Preview: {wording.count(n_doubts, 'thing')} to check"
            if n_doubts
            else "Preview and adjust",
            key=f"{key}_preview",
            icon=":material/warning:" if n_doubts else None,
            width="stretch",
        ):
            upload.in_preview = True
    if upload.in_preview:
        preview(upload, key, remove)
    return upload


def _outcome(upload: Upload) -> str:
    assert upload.table is not None
    # Named, because the page may be showing other data.
    name = text.markdown(text.shorten(upload.name))
    if upload.prepared is None:
        return f"{name}: {text.markdown(upload.table.summary)}."
    data = upload.prepared.dataset
    n_rows, n_features = data.X.shape
    features = wording.count(n_features, "feature")
    if data.metric == "precomputed":
        outcome = f"{upload.table.dialect.layout} among {n_rows:,} samples"
    elif data.image_shape:
        outcome = f"{n_rows:,} images of {data.image_shape[1]} × {data.image_shape[0]} pixels"
    elif upload.table.dialect.layout == "columns":
        outcome = f"{n_rows:,} samples in columns, {features}"
    else:
        outcome = f"{n_rows:,} rows, {features}"
    if upload.prepared.preparation.scaling != "none":
        outcome += ", scaled"
    if n_lost := len(upload.table) - n_rows:
        outcome += f". **{wording.count(n_lost, 'row')} left out**"
    return f"{name}: {outcome}."
