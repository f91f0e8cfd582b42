"""Save figure: the panels, as they are coloured and selected, for a paper."""

from functools import partial

import streamlit as st

from mvu_app.downloads.files import stem_of
from mvu_app.questions.selection import Selection
from mvu_engine.viewer import Panel
from mvu_engine.viewer.figure_limits import FONT_SIZES, FORMATS, WIDTHS, size_notes


def figure_button(selection: Selection) -> None:
    done = {it.title: it for it in selection.panels if it.Y is not None}
    with st.popover("Save figure", key="figure_menu", disabled=not done):
        # Without a key, the choice starts afresh whenever the panels change.
        titles = st.multiselect("Panels", list(done), list(done))
        with st.container(horizontal=True):
            width = st.number_input("Width, mm", *WIDTHS, 180, 5, key="figure_width")
            font_size = st.number_input("Font size, pt", *FONT_SIZES, 8, key="figure_font")
        chosen = [done[title] for title in titles]
        with st.container(horizontal=True):
            for format in FORMATS:
                st.download_button(
                    format.upper(),
                    partial(_figure, selection, chosen, format, width, font_size),
                    f"{stem_of(selection.data)}-figure.{format}",
                    key=f"figure_{format}",
                    disabled=not chosen,
                    on_click="ignore",
                )
        notes = size_notes(selection.data.n_rows * len(chosen), "svg")
        st.caption(" ".join(notes) or "In SVG and PDF, the points and the text are vectors.")


def _figure(
    selection: Selection, panels: list[Panel], format: str, width: int, font_size: int
) -> bytes:
    from mvu_engine.viewer.figure import draw_figure  # Matplotlib is slow to load.

    return draw_figure(selection.columns, panels, selection.view, format, width, font_size)[0]
