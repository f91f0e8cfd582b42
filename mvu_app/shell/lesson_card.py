"""The menu of lessons, and the card that leads through one."""

from itertools import groupby, pairwise
from urllib.parse import parse_qsl

import streamlit as st

from mvu_app.shell.lessons import LESSONS
from mvu_app.ui import url

_WANTED, _CHOICES = "lesson_wanted", "lesson_choices"


def open_step(page: str) -> str | None:
    """Set up the step that was clicked or linked to. Returns its page, if that is another one."""
    # A link that says more than the lesson and the step is someone's own variation on it.
    if (current := _current()) and set(url.parameters()) <= {"lesson", "part"}:
        st.session_state.setdefault(_WANTED, current)
    if _WANTED not in st.session_state:
        return None
    name, number = st.session_state[_WANTED]
    lesson = LESSONS[name]
    url.forget("lesson", "part")
    if lesson.page != page:
        return lesson.page
    del st.session_state[_WANTED]
    view = dict(parse_qsl(lesson.steps[number - 1].view))
    url.borrow(view | {"lesson": name} | ({"part": str(number)} if number > 1 else {}))
    return None


def menu() -> None:
    # A new key closes the menu. Setting its state loses to a browser that still reports it open.
    key = f"lessons_{st.session_state.get(_CHOICES, 0)}"
    with st.sidebar.popover(
        "Lessons", icon=":material/school:", width="stretch", key=key, on_change="rerun"
    ):
        columns = st.container(width=520).columns(2)
        for chapter, lessons in groupby(LESSONS.items(), lambda item: item[1].chapter):
            titles = {name: lesson.title for name, lesson in lessons}
            is_late = list(LESSONS).index(next(iter(titles))) >= len(LESSONS) // 2
            with columns[is_late].container(gap=None):
                st.markdown(f"**{chapter}**")
                for name, title in titles.items():
                    key = f"lesson_{name}"
                    st.button(title, key, type="tertiary", on_click=_want, args=(name, 1))


def card() -> None:
    """The question and what to notice, above the page."""
    # Always one container, so that the page below keeps its position and is not drawn anew.
    place = st.container(key="lesson_place")
    if (current := _current()) is None:
        return
    name, number = current
    lesson = LESSONS[name]
    with place.container(
        key="lesson_card", horizontal=True, vertical_alignment="center", wrap=False
    ):
        st.markdown(
            f"**{lesson.question}** ({number} of {len(lesson.steps)})  \n"
            + lesson.steps[number - 1].notice,
            width="stretch",
        )
        st.button(
            "Back", "lesson_back", disabled=number == 1, on_click=_want, args=(name, number - 1)
        )
        label, following = "Next", (name, number + 1)
        if number == len(lesson.steps):
            label, following = "Next lesson", (dict(pairwise(LESSONS)).get(name, ""), 1)
        if following[0]:
            st.button(label, "lesson_next", type="primary", on_click=_want, args=following)
        st.button("End", key="lesson_end", on_click=url.give_back)


def _current() -> tuple[str, int] | None:
    name = url.read("lesson")
    if name not in LESSONS:
        return None
    numbers = {str(number): number for number in range(1, len(LESSONS[name].steps) + 1)}
    return name, numbers.get(url.read("part") or "", 1)


def _want(name: str, number: int) -> None:
    st.session_state[_WANTED] = (name, number)
    st.session_state[_CHOICES] = st.session_state.get(_CHOICES, 0) + 1
