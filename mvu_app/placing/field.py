"""The field for new rows, and their matching to the study's columns."""

from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from mvu_app import session
from mvu_app.ui import text
from mvu_app.upload import second_table
from mvu_app.upload.state import Upload
from mvu_engine.datasets import Dataset
from mvu_engine.errors import InputError
from mvu_engine.out_of_sample.matching import matched_rows

_FIELD, _MATCH = "new_table", "new_table matched"


@dataclass(frozen=True, eq=False)
class NewFile:
    """A file of new rows. While it is being read it has neither `rows` nor a `problem`.

    Attributes
    ----------
    options : what the user has chosen for `matched_rows`.
    rows : prepared as the study's are.
    source : what they were made from, so that this is done once.
    """

    upload: Upload
    options: dict[str, Any] = field(default_factory=dict)
    rows: Dataset | None = None
    problem: str | None = None
    source: tuple[object, ...] = ()


def new_file(data: Dataset) -> NewFile | None:
    """Draw the field, and return its file if it has one."""
    upload, held = second_table("New rows to place", _FIELD), session.work().held
    if _FIELD not in held:
        held.pop(_MATCH, None)
        return None
    if data.metric == "precomputed" and "layout" not in held[_FIELD].reading:
        held[_FIELD].change({"layout": "rows"})  # distances to the old rows are no square matrix
        st.rerun()
    if upload is None:
        return NewFile(held[_FIELD], problem=held[_FIELD].problem)
    known, source = held.get(_MATCH), (upload.table, data.X)
    options = known.options if known and known.upload.raw is upload.raw else {}
    if not (
        known and known.source and all(a is b for a, b in zip(known.source, source, strict=True))
    ):
        known = held[_MATCH] = _matched(data, upload, options, source)
    return known


def overrule(options: dict[str, Any]) -> None:
    """Change how the rows are matched. For a callback."""
    held = session.work().held
    if known := held.get(_MATCH):
        held[_MATCH] = NewFile(known.upload, known.options | options)


def show_notes(file: NewFile) -> None:
    """Why there are no rows, or what was done to them, with the buttons that overrule it."""
    if file.problem:
        st.error(text.markdown(f"No new rows are placed. {file.problem}"))
    notes = file.rows.notes if file.rows else ()
    switches = {words: it for note in notes for words, it in getattr(note, "switches", {}).items()}
    if file.options.get("missing") == "impute" or any(it.startswith("Filled") for it in notes):
        switches["Leave out rows with gaps instead"] = {"missing": "drop"}
    elif file.problem and "missing value" in file.problem:
        switches["Impute the column's median"] = {"missing": "impute"}
    if not (notes or switches):
        return
    with st.container(horizontal=True, vertical_alignment="center", key="new_rows_notes"):
        said = text.markdown(" ".join(["New rows:", *notes]))
        if any(getattr(note, "is_doubt", False) for note in notes):
            st.warning(said)
        elif notes:
            st.caption(said, width="content")
        for words, options in switches.items():
            key = f"new_rows_{'_'.join(*options.items())}"
            st.button(text.markdown(words), key=key, on_click=overrule, args=(options,))


def _matched(
    data: Dataset, upload: Upload, options: dict[str, Any], source: tuple[object, ...]
) -> NewFile:
    try:
        return NewFile(upload, options, matched_rows(data, upload.table, **options), source=source)
    except InputError as error:
        return NewFile(upload, options, problem=str(error), source=source)
