"""One look for every page: a colour-blind-safe palette that reads on white and on black.

Figures leave backgrounds, fonts and grids unset, so that they follow the visitor's theme.
"""

from pathlib import Path
from typing import Any

import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mvu_app.ui import legibility, url
from mvu_engine.viewer import colors

BLUE, ORANGE, GREEN, PINK = colors.BLUE, colors.ORANGE, colors.GREEN, colors.PINK
SKY, VERMILION, GREY, ALERT = colors.SKY, colors.VERMILION, colors.GREY, colors.ALERT
CLASSES, SEQUENTIAL, DIVERGING = colors.CLASSES, colors.SEQUENTIAL, colors.DIVERGING

ASSETS = Path(__file__).parent / "assets"

FAINT = "rgba(140, 146, 156, 0.4)"
"""For edges, guides and whatever else is only context."""

HEIGHT = 440
"""The tallest figure that fits under a heading and a row of tabs at 1280 × 720."""


def apply() -> None:
    """Style the page, and keep every 3-D chart's camera where the user leaves it."""
    style, *scripts = (
        (ASSETS / name).read_text("utf-8")
        for name in ("page.css", "one_entry.js", "keep_camera.js", "fit_stage.js", "keys.js")
    )
    st.logo(ASSETS / "logo.svg", icon_image=ASSETS / "icon.svg", size="medium")
    st.html(f"<style>{style}{(ASSETS / 'lesson.css').read_text('utf-8')}</style>")
    with st.container(key="page_script"):
        # Streamlit drops the whole script if any part has a "<" right before a letter.
        st.html(f"<script>{''.join(scripts)}</script>", unsafe_allow_javascript=True)


def heading(title: str, summary: str = "") -> None:
    """A page's title and one line about it, in little height. Both are Markdown."""
    with st.container(key="page_heading", horizontal=True, vertical_alignment="bottom"):
        st.title(title, anchor=False, width="content")
        if summary:
            st.caption(summary, width="content")


def is_presenting() -> bool:
    """Whether a lesson is in the presenter view, which has no sidebar."""
    return bool(url.read("present"))


def stage(name: str = "") -> DeltaGenerator:
    """A container that fills the rest of the window. Several, side by side, each need a `name`.

    A figure that shares it with other things takes ``show(figure, key, height="stretch")``.
    """
    return st.container(key=f"stage_{name}" if name else "stage", height=HEIGHT, border=False)


def fill(figure: go.Figure, key: str) -> None:
    """Draw a figure on a stage of its own."""
    with stage(key):
        show(figure, key, height="stretch")


def show(figure: go.Figure, key: str, **extra: Any) -> Any:
    """Draw a figure; further keywords, such as ``on_select``, go to ``st.plotly_chart``.

    A 3-D camera is remembered by `key`, so it holds when the figure changes.
    """
    if figure.layout.colorway is None:
        figure.update_layout(colorway=CLASSES)
    if extra.get("height") == "stretch":
        figure.layout.height = None
    if width := legibility.least_width(figure):
        # On a narrower screen it scrolls sideways. An exported page takes the width from `meta`.
        figure.layout.meta = {"least_width": width}
        st.html(f"<style>.st-key-{key} {{ --least-width: {width}px; }}</style>")
    if is_presenting():
        legibility.enlarge_text(figure)
    config = {
        "displaylogo": False,
        "showSendToCloud": False,
        "toImageButtonOptions": {"filename": key, "scale": 2},
    }
    return st.plotly_chart(figure, key=key, config=config | extra.pop("config", {}), **extra)
