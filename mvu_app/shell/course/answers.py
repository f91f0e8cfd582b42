"""A visitor's choices. A reload keeps them, and a lesson that is opened afresh asks again."""

from dataclasses import dataclass
from weakref import WeakValueDictionary

import pandas as pd
import streamlit as st

from mvu_app.shell.course.model import Course
from mvu_app.ui.frames import frame_file
from mvu_app.upload import keeping

ANSWERS, _VISIT = "lesson_answers", "lesson_visit"
SKIPPED = ""
"""The choice of a presenter who goes on to the picture without one."""

Place = tuple[str, int]
"""A lesson's name, and a step's number from 1."""


@dataclass
class _Visit:
    place: Place | None
    answers: dict[Place, str]


# Each browser's latest. Only its session keeps it alive, for two minutes after the tab closes.
_visits: WeakValueDictionary[str, _Visit] = WeakValueDictionary()


def chosen() -> dict[Place, str]:
    return st.session_state.setdefault(ANSWERS, {})


def arrive(place: Place | None) -> None:
    """Note where the visitor is. A new session at the very place of the last one is a reload."""
    earlier = _visits.get(browser := keeping.browser())
    if _VISIT not in st.session_state and earlier and earlier.place == place:
        chosen().update(earlier.answers)
    _visits[browser] = st.session_state[_VISIT] = _Visit(place, chosen())


def table(course: Course, answers: dict[Place, str]) -> pd.DataFrame:
    """Every question of the lessons that have been begun, with the choice that was made."""
    begun, rows = {name for name, _ in answers}, []
    for name, number, step in course.steps():
        if step.ask and name in begun:
            choice = answers.get((name, number), "")
            right = ("yes" if choice == step.answer else "no") if choice and step.answer else ""
            rows.append((course.lessons[name].title, number, step.ask, choice, right))
    return pd.DataFrame(rows, columns=["lesson", "step", "question", "choice", "right"])


def save_button(course: Course, key: str) -> None:
    answers = dict(chosen())  # The file is made on a click, outside the session.
    st.download_button(
        "My answers",
        lambda: frame_file(table(course, answers)),
        "answers.csv",
        "text/csv",
        key=key,
        icon=":material/download:",
        on_click="ignore",
    )
