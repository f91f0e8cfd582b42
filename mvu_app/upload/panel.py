"""The file field, and a line on what was read."""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mvu_app import session
from mvu_app.ui import text, url
from mvu_app.upload import OPENED_AT_START, keeping
from mvu_app.upload.preview import preview
from mvu_app.upload.state import Upload
from mvu_engine import wording
from mvu_engine.datasets import Dataset
from mvu_engine.datasets.dataset import TABLE
from mvu_engine.limits import METRICS
from mvu_engine.tables import Preparation, formats, limits

_CHOSEN_METRICS = set(METRICS) - {"precomputed"}
LENT = "upload_lent"
"""In the session: by name, the files of a course that the visitor has opened."""
_MAIN, _STATE = "upload", "upload_state"
_LIMITS = (
    f"Up to {limits.MAX_MEGABYTES} MB and {limits.MAX_ROWS:,} rows. The file stays in the "
    "server's memory for your visit, and nobody else can see it."
)


def upload_panel(main: DeltaGenerator) -> Upload | None:
    """Draw the upload field, and return the visitor's file. Progress is drawn in `main`."""
    if _STATE not in st.session_state:
        st.session_state[_STATE] = None
        _arrive()
    with st.container(key=_MAIN):
        how = f"{formats.describe()}; or a saved study (.mvu).\n\n{_LIMITS}"
        # The field is also empty while its file is being replaced, so that removes nothing.
        if file := _new_file("Or upload a table or a study", _MAIN, how, lambda: None):
            _take(*file)
        upload: Upload | None = st.session_state[_STATE]
        if upload is None:
            return None
        _follow_the_link(upload)
        if not upload.in_preview:
            with main:
                upload.update(_MAIN)
        _describe(upload, _MAIN)
        if st.session_state[_widget(_MAIN)] is None:
            st.button("Remove the file", f"{_MAIN}_forget", on_click=_remove, width="stretch")
    if upload.in_preview:
        preview(upload, _MAIN, lambda: _empty(_MAIN, _remove))
    return upload


def second_table(label: str, key: str, resets: Sequence[str] = ()) -> Upload | None:
    """Draw a field for a further table, which belongs to the page's study. Return it once read.

    `resets` names the link's parameters that count its rows, and so go when the file does.
    """
    held = session.work().held

    def remove() -> None:
        held.pop(key, None)
        url.forget(*resets)

    with st.container(key=key):
        # Each study has a field of its own, so that none shows a file that is not in use.
        field = f"{key}_{id(session.work())}"
        # A field forgets its file when it is hidden, and would look empty while that is in use.
        if is_kept := key in held and st.session_state.get(_widget(field)) is None:
            st.markdown(f":small[{label}]")
        elif file := _new_file(label, field, f"{formats.describe()}.\n\n{_LIMITS}", remove):
            remove()
            held[key] = Upload.of(*file, as_dataset=False)
        upload: Upload | None = held.get(key)
        if upload is None:
            return None
        if not upload.in_preview:
            upload.update(key)
        _describe(upload, key)
        if is_kept:
            st.button("Remove the file", f"{key}_forget", on_click=remove, width="stretch")
    if upload.in_preview:
        preview(upload, key, lambda: _empty(field, remove))
    return upload if upload.table is not None and not upload.is_busy else None


def upload_of(data: Dataset) -> Upload | None:
    """The upload that a page's data comes from, if any."""
    uploads = (st.session_state.get(_STATE), *st.session_state.get(LENT, {}).values())
    return next((it for it in uploads if it and it.work and it.work.study.data.X is data.X), None)


def row_numbers(data: Dataset) -> np.ndarray:
    """(n,) each row's number, from 1, counting the rows that are not embedded."""
    return 1 + data.ids


def give_up(upload: Upload) -> None:
    """Drop an upload that cannot be used, for the one that it was to replace."""
    _empty(_MAIN, _remove)
    if earlier := upload.replaced:
        st.session_state[_STATE] = earlier
        choose(earlier)


def choose(upload: Upload) -> None:
    """Turn the pages to this upload, with the settings that were last made for it."""
    url.turn_to(TABLE, session.links_of(upload.work.study) if upload.work else None)
    url.write("study", upload.link)
    url.write("metric", upload.metric)


def linked_metric() -> str | None:
    """The link's metric, if it is one that a user can choose."""
    return url.read("metric") if url.read("metric") in _CHOSEN_METRICS else None


def _arrive() -> None:
    """A new session takes the upload that its link names, or the study of ``mvu open``."""
    path = Path(os.environ.get(OPENED_AT_START, ""))
    if upload := keeping.recall(url.read("study") or ""):
        st.session_state[_STATE] = upload
        if url.read("data") == TABLE and upload.work:
            for page, settings in (session.links_of(upload.work.study) or {}).items():
                url.pages().setdefault(page, settings)
    elif path.is_file() and url.read("data") in (None, TABLE) and url.read("lesson") is None:
        raw = path.read_bytes()
        if url.read("study") in (None, keeping.name_in_links(raw)):  # Or it asks for another.
            _take(path.name, raw)


def _take(name: str, raw: bytes) -> None:
    earlier: Upload | None = st.session_state[_STATE]
    st.session_state[_STATE] = upload = Upload.of(name, raw, link=keeping.name_in_links(raw))
    upload.replaced = earlier and (earlier if earlier.work else earlier.replaced)
    # The file that a link asks for gets the link's view.
    if earlier or (url.read("data"), url.read("study") or upload.link) != (TABLE, upload.link):
        choose(upload)


def _follow_the_link(upload: Upload) -> None:
    if url.read("data") == TABLE:
        if url.read("study") not in (None, upload.link):
            st.toast("That view was of another file, which is no longer loaded.")
            choose(upload)
        wanted = linked_metric()
        if wanted != upload.metric and not upload.is_unshown:
            upload.change({"metric": wanted})
    url.write("study", upload.link)
    keeping.offer(upload)


def _remove() -> None:
    if upload := st.session_state[_STATE]:
        keeping.withdraw(upload)
    st.session_state[_STATE] = None
    if url.read("data") == TABLE:
        url.turn_to(None)
    url.write("study", None)


def _widget(key: str) -> str:
    return f"{key}_file_{st.session_state.get(f'{key}_removals', 0)}"


def _empty(key: str, then: Callable[[], None]) -> None:
    """A file field cannot be emptied, only replaced by one with a new key."""
    st.session_state[f"{key}_removals"] = st.session_state.get(f"{key}_removals", 0) + 1
    then()


def _new_file(
    label: str, key: str, help: str, emptied: Callable[[], None]
) -> tuple[str, bytes] | None:
    """Draw a file field. Return the name and bytes of its file, the first time that it has it."""
    widget = _widget(key)
    file = st.file_uploader(
        label,
        key=widget,
        on_change=lambda: None if st.session_state[widget] else emptied(),
        help=help,
        max_upload_size=limits.MAX_MEGABYTES,
    )
    # Not in the callback, which is lost if its run is overtaken by the next.
    if file is None or file.file_id == st.session_state.get(f"{key}_taken"):
        return None
    st.session_state[f"{key}_taken"] = file.file_id
    return file.name, file.getvalue()


def _describe(upload: Upload, key: str) -> None:
    if upload.problem and not upload.as_dataset:
        st.error(text.markdown(upload.problem))
    else:
        # Named, because the page may be showing other data.
        st.caption(f"{text.markdown(text.shorten(upload.name))}: {_outcome(upload)}.")
    if upload.is_saved and upload.table is None:
        return
    n_doubts = len(upload.doubts)
    st.button(
        f"Preview: {wording.count(n_doubts, 'thing')} to check"
        if n_doubts
        else "Preview and adjust",
        key=f"{key}_preview",
        icon=":material/warning:" if n_doubts else None,
        width="stretch",
        on_click=setattr,
        args=(upload, "in_preview", True),
    )


def _outcome(upload: Upload) -> str:
    if upload.needs_reading or upload.problem:
        return "**cannot be used as it is**" if upload.problem else "not read yet"
    table, data = upload.table, upload.data
    if data is None:
        assert table is not None
        return text.markdown(table.summary)
    n_rows, steps = data.n_rows, data.source if isinstance(data.source, Preparation) else None
    features = wording.count(steps.n_values if steps else data.X.shape[1], "feature")
    if steps and steps.text:
        outcome = f"{n_rows:,} texts"
    elif data.metric == "precomputed":
        outcome = f"{table.dialect.layout if table else 'distances'} among {n_rows:,} samples"
    elif data.image_shape:
        outcome = f"{n_rows:,} images of {data.image_shape[1]} × {data.image_shape[0]} pixels"
    elif table and table.dialect.layout == "columns":
        outcome = f"{n_rows:,} samples in columns, {features}"
    else:
        outcome = f"{n_rows:,} rows, {features}"
    if steps and not steps.text:
        outcome += {"none": "", "counts": ", as counts"}.get(steps.transform, ", transformed")
        outcome += ", scaled" * (steps.scaling != "none")
        outcome += f", reduced to {data.X.shape[1]:,}" * (data.X.shape[1] < steps.n_values)
    if table and (n_lost := len(table) - n_rows):
        outcome += f". **{wording.count(n_lost, 'row')} left out**"
    return outcome
