"""Collecting views, with a teacher's text and questions, into a course file."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import PurePath
from typing import Any
from urllib.parse import urlencode

import streamlit as st

from mvu_app import session
from mvu_app.downloads.study_file import study_file
from mvu_app.shell.course.file import checked_step, course_text, parse_course
from mvu_app.shell.course.model import FILE, FRAME, Course, Lesson, Step, numbers_in
from mvu_app.shell.menu import PAGES
from mvu_app.ui import text, url
from mvu_app.upload import upload_of
from mvu_app.upload.reading import ROLES, TREATMENTS
from mvu_app.upload.state import Upload
from mvu_engine.datasets.dataset import TABLE
from mvu_engine.errors import InputError
from mvu_engine.wording import count

_DRAFT, _OPEN = "course_draft", "course_dialog"
_NAME = "course.toml"


@dataclass
class Draft:
    """A course in the making. `files` has, by name, what each data file was made from."""

    title: str = "My course"
    lessons: dict[str, Lesson] = field(default_factory=dict)
    files: dict[str, tuple[object, Callable[[], bytes]]] = field(default_factory=dict)
    n_changes: int = 0

    @property
    def course(self) -> Course:
        return Course(self.title, self.lessons)

    def add(self, title: str, step: Step) -> None:
        name = next((name for name, it in self.lessons.items() if it.title == title), None)
        stem = "-".join(re.findall(r"[a-z0-9]+", title.lower()))[:50] or "lesson"
        name = name or _unused(stem, "", {*self.lessons, "format", "title"})
        lesson = self.lessons.get(name) or Lesson(title, ())
        self.set_steps(name, lesson, (*lesson.steps, step))

    def set_steps(self, name: str, lesson: Lesson, steps: tuple[Step, ...]) -> None:
        self.lessons[name] = replace(lesson, steps=steps)
        self.lessons = {key: it for key, it in self.lessons.items() if it.steps}
        self.n_changes += 1

    def keep_file(self, name: str, source: object, content: Callable[[], bytes]) -> str:
        """The name under which the course has this file. Other content gets another name."""
        if known := [key for key, (other, _) in self.files.items() if other == source]:
            return known[0]
        path = PurePath(re.sub(r"[^\w. -]", "_", name))
        self.files[name := _unused(path.stem, path.suffix, set(self.files))] = source, content
        return name


def begin() -> None:
    """Open the dialog. For a callback."""
    st.session_state[_OPEN] = True


def dialog(work: session.Work | None) -> None:
    """The router calls this after the page, with the work that the page showed."""
    if st.session_state.get(_OPEN):
        _dialog(work)


@st.dialog("Your own course", width="large", on_dismiss=lambda: st.session_state.pop(_OPEN, None))
def _dialog(work: session.Work | None) -> None:
    draft: Draft = st.session_state.setdefault(_DRAFT, Draft())
    adding, listing = st.columns([3, 2], gap="medium")
    with adding:
        _form(draft, work)
    with listing:
        _steps(draft)
        _saving(draft)


def _form(draft: Draft, work: session.Work | None) -> None:
    if url.page() not in PAGES:
        st.info("This page has no view to add. Go to one with a picture.")
        return
    view = {name: it for name, it in url.parameters().items() if name not in FRAME}
    titles = [lesson.title for lesson in draft.lessons.values()]
    with st.form(f"course_step_{draft.n_changes}", border=False):
        how = "The same title adds a step to that lesson. A new one begins a lesson."
        title = st.text_input("Lesson's title", titles[-1] if titles else "My lesson", help=how)
        notice = st.text_area("What to notice in this view", height=80)
        how = "The picture and your text are held back until the student has chosen."
        ask = st.text_input("A question to ask first (optional)", help=how)
        choices = st.text_area(
            "Its choices, one on each line. Put * before the right one", height=90
        )
        with st.container(horizontal=True):
            how = "Any number that the link gives. Move a control for it to be listed here."
            settings = list(numbers_in(view))
            slider = st.selectbox("A slider for (optional)", settings, None, help=how)
            values = st.text_input("Its values", placeholder="4, 6, 8")
        if not st.form_submit_button("Add this view", type="primary"):
            return
    try:
        if not title.strip() or not notice.strip():
            raise InputError("A step needs its lesson's title, and something to notice.")
        given = {"notice": notice.strip(), "ask": ask.strip(), "slider": slider or ""}
        more = _choices(choices) | {"values": _numbers(values), "view": _link(draft, view, work)}
        draft.add(title.strip(), checked_step(given | more, url.page()))
    except InputError as error:
        st.error(text.markdown(error))
    else:
        st.rerun()


def _choices(typed: str) -> dict[str, Any]:
    lines = [line.strip() for line in typed.splitlines() if line.strip()]
    right = [line[1:].strip() for line in lines if line.startswith("*")]
    if len(right) > 1:
        raise InputError("Put * before one choice only, or before none.")
    choices = [line.removeprefix("*").strip() for line in lines]
    return {"choices": choices, "answer": right[0] if right else ""}


def _numbers(typed: str) -> list[float]:
    try:
        return [float(word) for word in re.findall(r"[^\s,;]+", typed)]
    except ValueError as error:
        raise InputError("Write the slider's values as numbers, such as 4, 6, 8.") from error


def _link(draft: Draft, view: dict[str, str], work: session.Work | None) -> str:
    """The view's query string, in which an upload has become a file of the course."""
    if view.get("data", "").startswith((TABLE, FILE)):
        upload = upload_of(work.study.data) if work else None
        if upload is None or upload.work is None:
            raise InputError("This view does not show your table yet. Close this, and try again.")
        view = view | {"data": FILE + _file_of(draft, upload, upload.work)}
    return urlencode(view, safe=":,=")


def _file_of(draft: Draft, upload: Upload, work: session.Work) -> str:
    """The table as it came; or a study, if it was corrected, cut down or given groups."""
    data, table = work.study.data, upload.table
    plain = TREATMENTS | {role: getattr(table, role, None) for role in ROLES}
    is_corrected = any(it != plain.get(name) for name, it in upload.choices.items())
    is_changed = upload.reading or upload.labels_file or upload.ranges or is_corrected
    if not (upload.is_saved or is_changed or data.added or work.study.parent):
        return draft.keep_file(upload.name, upload.link, upload.raw.tobytes)
    # As it is now, since the teacher goes on working.
    name, frozen = f"{PurePath(upload.name).stem}.mvu", work.copy()
    return draft.keep_file(name, data, partial(study_file, frozen))


def _steps(draft: Draft) -> None:
    if not draft.lessons:
        st.caption("Each view that you add becomes a step, and is listed here.")
    for name, lesson in draft.lessons.items():
        st.markdown(f"**{text.markdown(lesson.title)}**: {count(len(lesson.steps), 'step')}")
        for at, step in enumerate(steps := lesson.steps):
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                words = f"{at + 1}. {PAGES[step.page]}: {text.shorten(step.ask or step.notice, 60)}"
                st.caption(text.markdown(words), width="stretch")
                changes = {"Remove": steps[:at] + steps[at + 1 :]}
                if at:
                    changes["Up"] = (*steps[: at - 1], step, steps[at - 1], *steps[at + 1 :])
                for label, changed in reversed(changes.items()):
                    change = partial(draft.set_steps, name, lesson, changed)
                    st.button(
                        label, f"course_{label}_{name}_{at}", type="tertiary", on_click=change
                    )


def _saving(draft: Draft) -> None:
    if not draft.lessons:
        _resume(draft)
        return
    draft.title = st.text_input("Course's title", draft.title)
    named = dict.fromkeys(step.file for *_, step in draft.course.steps() if step.file)
    files: dict[str, Callable[[], bytes | str]] = {_NAME: lambda: course_text(draft.course)}
    files |= {name: draft.files[name][1] for name in named if name in draft.files}
    for at, (name, content) in enumerate(files.items()):
        label, key = f"Save {text.markdown(name)}", f"course_save_{at}"
        st.download_button(
            label, content, name, key=key, icon=":material/download:", on_click="ignore"
        )
    together = "Keep the files in one folder, under these names. " * bool(named)
    st.caption(
        f"Save before you reload or leave. {together}Serve the course with "
        f"`mvu --course {_NAME}`, or make pages that need no server with "
        f"`mvu course {_NAME} -o pages`."
    )


def _resume(draft: Draft) -> None:
    file = st.file_uploader("Or add to a course that you saved", "toml", max_upload_size=1)
    if file is None:
        return
    try:
        course = parse_course(file.getvalue().decode("utf-8-sig", "replace"))
    except InputError as error:
        st.error(text.markdown(f"{file.name}, {error}"))
        return
    draft.title, draft.lessons = course.title, dict(course.lessons)
    st.rerun()


def _unused(stem: str, suffix: str, taken: set[str]) -> str:
    names = (f"{stem}-{at}{suffix}" if at > 1 else stem + suffix for at in range(1, len(taken) + 2))
    return next(name for name in names if name not in taken)
