import html
import os
import pickle

import pytest

from mvu_app.handout.capture import capture
from mvu_app.shell.course import prose
from mvu_app.shell.lessons import LESSONS


def card(app):
    """The text of the lesson's card."""
    shown = (it.proto.body for it in app.get("html"))
    return html.unescape(next(body for body in shown if body.startswith("<p><b>")))


def slide(app, settle, value):
    return settle(app.select_slider(key="slide").set_value(float(value)))


@pytest.fixture(scope="session")
def captures(tmp_path_factory):
    """A folder of what each step drew, shared by all test processes, so none is drawn twice."""
    own = tmp_path_factory.getbasetemp()
    folder = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "captures"
    folder.mkdir(exist_ok=True)
    return folder


@pytest.fixture
def walk(open_page, settle, captures):
    """The page at each step of a lesson, opened by its link, answered, and followed with Next."""

    def steps(name):
        app = open_page(lesson=name)
        for number, step in enumerate(LESSONS[name].steps, 1):
            if number > 1:
                settle(app.button(key="lesson_next").click())
            if step.ask:
                right = step.choices.index(step.answer) + 1
                settle(app.button(key=f"lesson_choice_{right}").click())
            assert html.unescape(prose.as_html(step.notice)) in card(app)
            (draft := captures / f"{os.getpid()}").write_bytes(pickle.dumps(capture(app.main)))
            draft.replace(captures / f"{name}-{number}")
            yield app

    return steps
