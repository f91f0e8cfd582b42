"""The menu of lessons, and the card that leads through one."""

import html
from functools import partial
from itertools import pairwise

import streamlit as st

from mvu_app.shell.course import answers, authoring, draft, prose
from mvu_app.shell.course.answers import SKIPPED, Place
from mvu_app.shell.course.file import instead
from mvu_app.shell.course.model import FRAME, Step, numbers_in, spelt, with_number
from mvu_app.ui import controls, text, theme, url
from mvu_engine.wording import quote

WANTED = "lesson_wanted"
"""In the session: the step to open, and its slider's value."""
_MENUS, _REMARKS = "lesson_menus", "lesson_remarks"


def open_step(page: str, is_link: bool) -> str | None:
    """Set up the step that was clicked or linked to. Returns its page, if that is another one."""
    # A link that says more than the lesson and the step is someone's own variation on it.
    if is_link and (linked := _place()) and set(url.parameters()) <= set(FRAME):
        st.session_state.setdefault(WANTED, (*linked, url.read("slide")))
    if WANTED not in st.session_state:
        return None
    name, number, slide = st.session_state[WANTED]
    step = _step((name, number))
    if step.page != page:
        return step.page
    del st.session_state[WANTED]
    kept = {key: value for key in ("present", "study") if (value := url.read(key))}
    if url.read("lesson"):  # A lesson's view, even one from a link, is not what End goes back to.
        url.give_back()
    url.borrow(step.parameters | kept | {"lesson": name})
    url.write("part", str(number) if number > 1 else None)
    url.write("slide", slide)
    return None


def want(name: str, number: int = 1) -> None:
    """Go to a step. For a callback."""
    st.session_state[WANTED] = (name, number, None)
    _close_menu()


def menu() -> None:
    key = f"lessons_{st.session_state.get(_MENUS, 0)}"
    course = draft.with_served()
    with st.popover(
        "Lessons", icon=":material/school:", width="stretch", key=key, on_change="rerun"
    ):
        with st.container(horizontal=True):
            label = "Add this view to a lesson"
            st.button(label, "course_add", icon=":material/add:", on_click=_add_view)
            if answers.chosen():
                answers.save_button(course, "answers_menu")
                st.button("Forget my answers", "answers_forget", on_click=answers.chosen().clear)
        n_columns = min(4, len(chapters := course.chapters()))
        columns, n_listed = st.container(width=270 * n_columns).columns(n_columns), 0
        for chapter, lessons in chapters.items():
            middle = n_listed + len(lessons) / 2
            with columns[int(n_columns * middle / len(course.lessons))].container(gap=None):
                st.markdown(f"**{text.markdown(chapter or course.title)}**")
                for name, lesson in lessons.items():
                    title, key = text.markdown(lesson.title), f"lesson_of_{name}"
                    st.button(title, key, type="tertiary", on_click=want, args=(name,))
            n_listed += len(lessons)


def card() -> bool:
    """The question and what to notice, above the page. Returns whether the page may be drawn."""
    # Always one container, so that the page below keeps its position and is not drawn anew.
    holder = st.container(key="lesson_place")
    answers.arrive(place := _place())
    if place is None:
        url.forget("present")
        return True
    lesson, step = draft.with_served().lessons[place[0]], _step(place)
    chosen = answers.chosen().get(place)
    is_held = bool(step.ask) and chosen not in (*step.choices, SKIPPED)
    with holder.container(key="lesson_card", horizontal=True, vertical_alignment="center"):
        with st.container(key="lesson_words", gap=None):
            count = f"({place[1]} of {len(lesson.steps)})"
            said = "" if is_held else prose.as_html(step.notice)
            if not is_held and step.ask and (verdict := step.verdict(chosen or SKIPPED)):
                kind = step.judged(chosen or SKIPPED)
                said = f'<p class="verdict {kind}">{html.escape(verdict)}</p>{said}'
            heading = f"<p><b>{html.escape(lesson.heading)}</b> {count}</p>"
            mark = "mvu-presenting" if theme.is_presenting() else ""  # lesson.css looks for it.
            st.html(f'{heading}<div class="{mark}">{said}</div>')
            _say_if_elsewhere(place, step)
            st.session_state[_REMARKS] = st.container()
        if step.stops and not is_held and url.page() == step.page:
            _slider(step)
        with st.container(key="lesson_buttons", horizontal=True, width="content", gap="xsmall"):
            _buttons(place, is_held)
    if is_held and url.page() == step.page:
        with holder.container(key="lesson_question"):
            st.caption("Predict, then see")
            st.html(prose.as_html(step.ask))
            for at, choice in enumerate(step.choices, 1):
                choose = partial(answers.chosen().update, {place: choice})
                label = f":gray-badge[{at}] &nbsp;{text.markdown(choice)}"
                st.button(label, f"lesson_choice_{at}", on_click=choose, width="stretch")
    return not is_held or url.page() != step.page


def check_settings() -> None:
    """After the page: say so if it could not show what the step asks for."""
    if (place := _place()) is None or url.page() != (step := _step(place)).page:
        return
    link, remarks = url.parameters(), st.session_state[_REMARKS]
    if step.slider in link and step.slider in url.numbers():
        value, low, high = url.numbers()[step.slider]
        if numbers_in(link).get(step.slider, value) != value:
            said = f"Here {step.slider} goes from {low:g} to {high:g}, so this shows {value:g}."
            remarks.error(text.markdown(said))
    for name, values in url.choices().items():
        if (asked := step.parameters.get(name)) and link.get(name) == asked and asked not in values:
            said = f"{name} cannot be {quote(asked)} here, so this shows the default."
            remarks.warning(text.markdown(f"{said} {instead(asked, values[:60])}"))


def _buttons(place: Place, is_held: bool) -> None:
    (name, number), lessons = place, draft.with_served().lessons
    before = name, number - 1
    earlier = {later: first for first, later in pairwise(lessons)}.get(name)
    if number == 1 and earlier and theme.is_presenting():  # A clicker has only these two keys.
        before = earlier, len(lessons[earlier].steps)
    st.button("Back", "lesson_back", disabled=not before[1], on_click=want, args=before)
    label, following = "Next", (name, number + 1)
    if is_last := number == len(lessons[name].steps):
        label, following = "Next lesson", (dict(pairwise(lessons)).get(name, ""), 1)
    if is_held and theme.is_presenting():
        show = partial(answers.chosen().update, {place: SKIPPED})
        st.button("Show", "lesson_next", type="primary", on_click=show)
    elif following[0]:
        st.button(label, "lesson_next", type="primary", on_click=want, args=following)
    if is_last and answers.chosen() and not theme.is_presenting():
        answers.save_button(draft.with_served(), "answers_card")
    st.button(
        "Leave" if theme.is_presenting() else "Present",
        "lesson_present",
        on_click=url.write,
        args=("present", None if theme.is_presenting() else "1"),
    )
    if not theme.is_presenting():
        st.button("End", key="lesson_end", on_click=url.give_back)


def _slider(step: Step) -> None:
    """A move is written as `slide`, which the next run puts in the setting's own place."""
    stops = {spelt(stop): stop for stop in step.stops}
    if (moved := stops.get(url.read("slide") or "")) is not None:
        for name, value in with_number(url.parameters(), step.slider, moved).items():
            url.write(name, value)
    url.forget("slide")
    if (now := numbers_in(url.parameters()).get(step.slider)) is not None:
        label = text.markdown(step.slider)
        controls.steps(label, "slide", [float(it) for it in step.stops], now, width=170)


def _say_if_elsewhere(place: Place, step: Step) -> None:
    if url.page() != step.page or url.read("data") != step.parameters.get("data"):
        what = "page" if url.page() != step.page else "data set"
        label = f"The text is about another {what}. Go back to it"
        st.button(label, "lesson_return", type="tertiary", on_click=want, args=place)


def _add_view() -> None:
    authoring.begin()
    _close_menu()


def _close_menu() -> None:
    """By a new key. Setting the menu's state loses to a browser that still reports it open."""
    st.session_state[_MENUS] = st.session_state.get(_MENUS, 0) + 1


def _step(place: Place) -> Step:
    return draft.with_served().lessons[place[0]].steps[place[1] - 1]


def _place() -> Place | None:
    name = url.read("lesson") or ""
    if name not in (lessons := draft.with_served().lessons):
        return None
    numbers = {str(number): number for number in range(1, len(lessons[name].steps) + 1)}
    return name, numbers.get(url.read("part") or "", 1)
