"""How long a page's fits will take, and asking before long ones."""

import streamlit as st

from mvu_app import text
from mvu_engine.sdp import Cost, estimate_cost

ASK_SECONDS = 60.0
_EDGES_PER_NEIGHBOR = 0.6
"""Edges per point and unit of k: a little over a half, since most neighbours are mutual."""


def fit_cost(n_rows: int, k: int, isometry: str = "soft") -> Cost:
    """What one MVU fit should take, judged before its graph is built."""
    return estimate_cost(n_rows, round(_EDGES_PER_NEIGHBOR * n_rows * k), isometry)


def agreed(seconds: float, remedy: str) -> bool:
    """Whether to start: at once if it is quick, and otherwise after the user's word.

    `remedy` is a sentence of Markdown on what would be quicker.
    """
    if seconds <= max(ASK_SECONDS, st.session_state.get("agreed_seconds", 0.0)):
        return True
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.info(f"This will take **about {text.duration(seconds)}**. {remedy}")
        st.button(
            "Start",
            key="start_fits",
            type="primary",
            on_click=st.session_state.update,
            args=({"agreed_seconds": seconds},),
        )
    return False
