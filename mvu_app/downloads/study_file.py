"""The Save study button."""

import io
from functools import partial

import streamlit as st

from mvu_app import session
from mvu_app.downloads.files import stem_of
from mvu_engine.registry import METHODS


def save_study_button(key: str) -> None:
    work = session.work()
    st.download_button(
        "Save study",
        partial(study_file, work),
        f"{stem_of(work.study.data)}.mvu",
        "application/octet-stream",
        key=key,
        help="One file with your whole table, its corrections, the results and this view. Drop it "
        "on the upload field to go on from here.",
        on_click="ignore",
    )


def study_file(work: session.Work) -> bytes:
    """The study with Compare's results, and those that the present page shows."""
    study = work.study.copy()
    for result in work.shown:
        if result.run and result.method in METHODS and study.find(result.run) is None:
            study.results.append(result)
    study.save(file := io.BytesIO())
    return file.getvalue()
