"""Choosing two columns of an upload as an embedding of the user's own."""

import streamlit as st

from mvu_app import questions
from mvu_app.ui import controls, text
from mvu_app.upload import upload_of
from mvu_engine import wording
from mvu_engine.datasets import Dataset


def choose(data: Dataset) -> tuple[str, ...]:
    """The columns for x and y, or none until both are chosen."""
    upload, frame = upload_of(data), questions.frame_of(data)
    numbers = frame.select_dtypes("number").columns
    if upload is None or upload.table is None or len(numbers) < 2:
        return ()
    options = {"none": "None"} | questions.column_options(data, ["None"], numbers)
    with st.expander("Your own embedding"):
        st.caption("Two columns of your file become a panel, and are scored like the rest.")
        values = [controls.choice(f"Column for {axis}", f"own_{axis}", options) for axis in "xy"]
    columns = tuple(filter(None, map(questions.column_name, values)))
    if len(columns) < 2:
        return ()
    if embedded := [name for name in dict.fromkeys(columns) if name in frame.attrs["features"]]:
        st.warning(
            f"The features include {text.markdown(wording.names(embedded))}, which flatters your "
            "embedding's scores."
        )
        if rest := [name for name in upload.features() if name not in columns]:
            label = "Leave them out of the features"
            st.button(
                label, key="own_leave_out", on_click=upload.change, args=({"features": rest},)
            )
    return columns
