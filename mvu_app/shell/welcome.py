"""For a newcomer: three ways in on the first page, and the page of help."""

from pathlib import Path

import streamlit as st

from mvu_app.shell.course import card
from mvu_app.shell.lessons import served
from mvu_app.ui import text, theme, url

_HAS_BEGUN = "welcome_over"


def ways_in() -> None:
    """Shown until the visitor does anything else. keys.js answers the first and the last."""
    # Always one container, so that the page below keeps its position and is not drawn anew.
    place = st.container(key="welcome_place")
    if url.page() != "mvu" or url.parameters():
        st.session_state[_HAS_BEGUN] = True
    if st.session_state.get(_HAS_BEGUN):
        return
    name, lesson = next(iter(served().lessons.items()))
    learn = f"**Learn:** {text.markdown(text.shorten(lesson.title))}"
    with place.container(key="welcome", horizontal=True, gap="xsmall"):
        watch = "**Watch** a rolled sheet unfold"
        st.button(watch, "way_watch", icon=":material/play_circle:", width="stretch")
        st.button(
            learn,
            "way_learn",
            icon=":material/school:",
            width="stretch",
            on_click=card.want,
            args=(name,),
        )
        st.button(
            "**Bring a table** of your own", "way_table", icon=":material/upload:", width="stretch"
        )


def help_page() -> None:
    theme.heading("Help")
    st.container(width=860).markdown(Path(__file__).with_name("help.md").read_text("utf-8"))
