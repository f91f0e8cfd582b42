"""A course in the making. It is the same in all of a browser's tabs, and outlasts a reload."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from weakref import WeakValueDictionary

import streamlit as st

from mvu_app.shell.course.model import Course, Lesson, Step
from mvu_app.shell.lessons import served
from mvu_app.upload import keeping

_KEY = "course_draft"
PREFIX = "draft:"
"""Before the names of a draft's lessons in links. No course file can have such a name."""


@dataclass
class Draft:
    """`files` has, by name, what each data file was made from."""

    title: str = "My course"
    lessons: dict[str, Lesson] = field(default_factory=dict)
    files: dict[str, tuple[object, Callable[[], bytes]]] = field(default_factory=dict)
    n_changes: int = 0

    @property
    def course(self) -> Course:
        return Course(self.title, self.lessons)

    @property
    def named_files(self) -> dict[str, Callable[[], bytes]]:
        """By name, what makes each file that a step still shows."""
        named = {step.file for *_, step in self.course.steps()}
        return {name: content for name, (_, content) in self.files.items() if name in named}

    def add(self, title: str, step: Step) -> None:
        name = next((name for name, it in self.lessons.items() if it.title == title), None)
        stem = "-".join(re.findall(r"[a-z0-9]+", title.lower()))[:50] or "lesson"
        name = name or _unused(stem, "", {*self.lessons, "format", "title"})
        lesson = self.lessons.get(name) or Lesson(title, ())
        self.set_steps(name, lesson, (*lesson.steps, step))

    def rewrite(self, name: str, at: int, title: str, step: Step) -> None:
        """Replace one step, and give its lesson this title."""
        lesson = replace(self.lessons[name], title=title)
        self.set_steps(name, lesson, (*lesson.steps[:at], step, *lesson.steps[at + 1 :]))

    def set_steps(self, name: str, lesson: Lesson, steps: tuple[Step, ...]) -> None:
        self.lessons[name] = replace(lesson, steps=steps)
        self.lessons = {key: it for key, it in self.lessons.items() if it.steps}
        self.n_changes += 1

    def keep_file(
        self, name: str, source: object, content: Callable[[], bytes], taken: set[str]
    ) -> str:
        """The name under which the course has this file. Other content gets another name."""
        if known := [key for key, (other, _) in self.files.items() if other == source]:
            return known[0]
        path = PurePath(re.sub(r"[^\w. -]", "_", name))
        self.files[name := _unused(path.stem, path.suffix, {*self.files, *taken})] = source, content
        return name


# Only sessions keep a draft alive, and Streamlit holds that of a closed tab for two minutes.
_drafts: WeakValueDictionary[str, Draft] = WeakValueDictionary()


def current() -> Draft:
    """This browser's. Every run asks for it, to take it over while the old session lasts."""
    if _KEY not in st.session_state:
        st.session_state[_KEY] = _drafts.setdefault(keeping.browser(), Draft())
    return st.session_state[_KEY]


def with_served() -> Course:
    """The course that this visitor sees: the served one, and then their own to try out."""
    own = current().lessons.items()
    lessons = {PREFIX + name: replace(it, chapter="Your draft") for name, it in own}
    return replace(served(), lessons={**served().lessons, **lessons})


def _unused(stem: str, suffix: str, taken: set[str]) -> str:
    names = (f"{stem}-{at}{suffix}" if at > 1 else stem + suffix for at in range(1, len(taken) + 2))
    return next(name for name in names if name not in taken)
