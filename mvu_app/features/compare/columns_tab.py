"""Which columns change across one of the pictures."""

from collections.abc import Mapping

import streamlit as st

from mvu_app import questions
from mvu_app.features.compare.results import pictures
from mvu_app.ui import controls, text
from mvu_engine.comparison import Result
from mvu_engine.datasets import Dataset
from mvu_engine.registry import mvu_for


def choose(data: Dataset, titles: Mapping[str, str]) -> str:
    """The title of the picture to explain, of those that `titles` has by their names in a link."""
    picture = controls.choice(
        "Picture", "picture", titles, mvu_for(data.n_rows), label_visibility="collapsed", width=215
    )
    st.caption("The columns that this picture accounts for best.")
    return titles[picture]


def draw(data: Dataset, results: Mapping[str, Result], title: str) -> None:
    if (Y := pictures(data, results).get(title)) is not None:
        questions.show_trends(data, Y)
    else:
        st.info(f"{text.markdown(title)} has no picture to explain.")
