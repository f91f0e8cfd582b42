"""Collecting views, with a teacher's text and questions, into a course file."""

import re
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import streamlit as st

from mvu_app import session
from mvu_app.shell.course import draft as drafts
from mvu_app.shell.course import present_view
from mvu_app.shell.course.draft import Draft
from mvu_app.shell.course.file import checked_step, course_text, parse_course
from mvu_app.shell.course.model import Parameters, Step, numbers_in, spelt
from mvu_app.shell.menu import PAGES
from mvu_app.ui import text, url
from mvu_engine.errors import InputError
from mvu_engine.wording import count

_OPEN, _EDITED, _ADDED = "course_dialog", "course_edited", "course_added"
_NAME = "course.toml"


def begin() -> None:
    """Open the dialog. For a callback."""
    st.session_state.update({_OPEN: True, _EDITED: None})


def dialog(work: session.Work | None, open_lesson: Callable[[str], None]) -> None:
    """The router calls this after the page, with the work that the page showed."""
    draft = drafts.current()
    if st.session_state.get(_OPEN):
        _dialog(draft, work, open_lesson)


@st.dialog("Your own course", width="large", on_dismiss=lambda: st.session_state.pop(_OPEN, None))
def _dialog(draft: Draft, work: session.Work | None, open_lesson: Callable[[str], None]) -> None:
    adding, listing = st.columns([3, 2], gap="medium")
    with adding:
        _form(draft, work)
    with listing:
        _steps(draft, open_lesson)
        _saving(draft)


def _form(draft: Draft, work: session.Work | None) -> None:
    """For a new step with the present view, or for the words of the step that is being edited."""
    sliders: Mapping[str, Parameters]
    n_changes, name, at = st.session_state.get(_EDITED) or (None, "", 0)
    if is_edit := n_changes == draft.n_changes:
        title, step = draft.lessons[name].title, draft.lessons[name].steps[at]
        sliders = dict.fromkeys(numbers_in(step.parameters), step.parameters)
        form, how = f"{n_changes}_{name}_{at}", None
    elif url.page() in PAGES:
        title = next((it.title for it in reversed(draft.lessons.values())), "My lesson")
        step, sliders = Step(url.page(), "", ""), present_view.sliders()
        form = f"new_{st.session_state.get(_ADDED, 0)}"
        how = "The same title adds a step to that lesson. A new one begins a lesson."
    else:
        st.info("This page has no view to add. Go to one with a picture.")
        return
    title = st.text_input("Lesson's title", title, help=how, **_kept(form, f"in_{title}")).strip()
    given = _words(step, list(sliders), f"in step {at + 1}" if is_edit else "in this view", form)
    if not is_edit and (lost := present_view.left_out(work)):
        st.caption(f"A step does not keep {', or '.join(lost)}.")
    with st.container(horizontal=True):
        is_sent = st.button("Keep the changes" if is_edit else "Add this view", type="primary")
        if is_edit:
            # Writing the step back unchanged ends the edit, and retires the fields with their text.
            st.button(
                "Cancel", on_click=draft.rewrite, args=(name, at, draft.lessons[name].title, step)
            )
    if not is_sent:
        return
    try:
        if not title or not given["notice"]:
            raise InputError("A step needs its lesson's title, and something to notice.")
        given |= _choices(given["choices"]) | {"values": _numbers(given["values"])}
        if is_edit:
            draft.rewrite(name, at, title, checked_step(given | {"view": step.view}, step.page))
        else:
            view = sliders.get(given["slider"]) or present_view.parameters()
            step = checked_step(given | {"view": present_view.link(draft, view, work)}, step.page)
            present_view.check_range(step)
            draft.add(title, step)
            st.session_state[_ADDED] = st.session_state.get(_ADDED, 0) + 1
    except InputError as error:
        st.error(text.markdown(error))
    else:
        st.rerun()


def _words(step: Step, sliders: list[str], where: str, form: str) -> dict[str, Any]:
    """Draw the fields, filled in from `step`, and return them as they are typed."""
    kept = partial(_kept, form)
    notice = st.text_area(f"What to notice {where}", step.notice, 80, **kept("notice"))
    how = "The picture and your text are held back until the student has chosen."
    ask = st.text_input("A question to ask first (optional)", step.ask, help=how, **kept("ask"))
    lines = "\n".join("* " * (it == step.answer) + it for it in step.choices)
    label = "Its choices, one on each line. Put * before the right one"
    choices = st.text_area(label, lines, 90, **kept("choices"))
    with st.container(horizontal=True):
        names = ["", *sliders]
        slider = st.selectbox(
            "A slider for (optional)",
            names,
            names.index(step.slider),
            lambda name: name or "Nothing",
            **kept("_".join(names)),
        )
        stops = ", ".join(map(spelt, step.values))
        values = st.text_input("Its values", stops, placeholder="4, 6, 8", **kept("values"))
    typed = {"notice": notice, "ask": ask, "choices": choices, "slider": slider, "values": values}
    return {key: it.strip() for key, it in typed.items()}


def _kept(form: str, name: str) -> dict[str, Any]:
    """Keywords by which a field keeps its text while the dialog is closed for a look."""
    return {"key": f"course_{form}_{name}", "persist_state": "session"}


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


def _steps(draft: Draft, open_lesson: Callable[[str], None]) -> None:
    if not draft.lessons:
        st.caption("Each view that you add becomes a step, and is listed here.")
    for name, lesson in draft.lessons.items():
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            words = f"**{text.markdown(lesson.title)}**: {count(len(lesson.steps), 'step')}"
            st.markdown(words, width="stretch")
            if st.button("Try it", f"course_try_{name}", help="See it as a student will."):
                del st.session_state[_OPEN]
                open_lesson(drafts.PREFIX + name)
                st.rerun()
        for at, step in enumerate(steps := lesson.steps):
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                words = f"{at + 1}. {PAGES[step.page]}: {text.shorten(step.ask or step.notice, 60)}"
                is_open = bool(step.ask and not step.answer)
                unmarked = " :orange-badge[No right answer is marked]" * is_open
                st.caption(text.markdown(words) + unmarked, width="stretch")
                edit = partial(st.session_state.update, {_EDITED: (draft.n_changes, name, at)})
                st.button("Edit", f"course_edit_{name}_{at}", type="tertiary", on_click=edit)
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
    files: dict[str, Callable[[], bytes | str]] = {_NAME: lambda: course_text(draft.course)}
    files |= draft.named_files
    for at, (name, content) in enumerate(files.items()):
        label, key = f"Save {text.markdown(name)}", f"course_save_{at}"
        st.download_button(
            label, content, name, key=key, icon=":material/download:", on_click="ignore"
        )
    has_files = any(step.file for *_, step in draft.course.steps())
    together = "Keep the files in one folder, under these names. " * has_files
    st.caption(
        f"Save before you close this tab. {together}Serve the course with "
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
