"""The frame that all tabs of the SDP background page share."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from mvu_app.ui import theme
from mvu_engine.datasets import Dataset


def lay_out(
    key: str,
    picture: go.Figure,
    formula: str,
    chart: go.Figure | str,
    readings: Mapping[str, str],
    idea: str,
    experiment: str,
) -> None:
    """The picture, beside a formula, a chart or more LaTeX, numbers and something to try.

    The `idea` goes below them. It and the `experiment` are Markdown.
    """
    left, right = st.columns([5, 4], gap="medium")
    with left:
        theme.fill(picture, f"{key}_picture")
    # The experiment needs the sidebar, so a presenter's chart takes its room.
    fills = theme.is_presenting()
    with right, theme.stage(f"{key}_side") if fills else st.container():
        st.latex(formula)
        if isinstance(chart, str):
            st.latex(chart)
        else:
            theme.show(chart, f"{key}_chart", height="stretch" if fills else "content")
        with st.container(horizontal=True):
            for label, value in readings.items():
                st.metric(label, value)
        if not fills:
            st.container(key="experiment").markdown(f"**Try it.** {experiment}")
    st.markdown(idea)


def latex_matrix(values: np.ndarray, decimals: int = 2) -> str:
    """A matrix, or a vector as a column."""
    # Adding zero turns −0.0 into 0.0.
    rows = np.round(values, decimals).reshape(len(values), -1) + 0.0
    body = r" \\ ".join(" & ".join(f"{entry:g}" for entry in row) for row in rows)
    return rf"\begin{{bmatrix}} {body} \end{{bmatrix}}"


def scaling_notes(data: Dataset) -> list[str]:
    """A note for data that a tab can only use through `Dataset.coordinates`."""
    if isinstance(data.X, np.ndarray) and data.metric in ("euclidean", "cosine", "correlation"):
        return []
    return [
        "This tab needs dense coordinates. It uses up to ten from classical scaling of the "
        f"{data.metric} distances, which keep those distances only approximately."
    ]
