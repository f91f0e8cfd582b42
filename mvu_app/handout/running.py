"""Visiting the steps of the served course, without a server or a browser."""

import re
from pathlib import Path

from streamlit import config, logger
from streamlit.testing.v1 import AppTest

from mvu_app.handout.capture import Capture, capture
from mvu_app.jobs.testing import settle
from mvu_app.shell.course import answers, card
from mvu_app.shell.course.model import spelt
from mvu_app.shell.lessons import served
from mvu_engine.errors import InputError

_ROUTER = Path(__file__).parents[1] / "shell" / "router.py"
_PATIENCE = 24 * 3600


class Student:
    """One visit, in which every question has been answered and every wait agreed to."""

    def __init__(self) -> None:
        # As in .streamlit/config.toml, which only a server reads.
        config.set_option("runner.magicEnabled", False)
        config.set_option("global.disableWidgetStateDuplicationWarning", True)
        config.set_option("logger.level", "error")
        logger.set_log_level("error")
        self._app = AppTest.from_file(str(_ROUTER), default_timeout=_PATIENCE)
        self._app.session_state[answers.ANSWERS] = {
            (name, number): step.choices[0] for name, number, step in served().steps() if step.ask
        }

    def see(self, name: str, number: int, stop: float | None = None) -> Capture:
        """What a step draws, with its slider at `stop`. Raises `InputError` if it cannot."""
        app = self._app
        app.session_state[card.WANTED] = (name, number, None if stop is None else spelt(stop))
        settle(app.run(), _PATIENCE, allow_failure=True)
        for button in [it for it in app.button if it.key == "start_solve"]:
            settle(button.click().run(), _PATIENCE, allow_failure=True)
        if app.exception:
            raise RuntimeError(f"{app.exception[0].message}\n{app.exception[0].stack_trace}")
        seen = capture(app.main)
        where = f"Step {number} of the lesson {name}"
        if app.error or not seen.pictures:
            said = " ".join(_plain(it.value) for it in app.error or (*app.warning, *app.info))
            raise InputError(f"{where} cannot be drawn. {said}".strip())
        seen.warnings = [_plain(it.value) for it in app.warning]
        step = served().lessons[name].steps[number - 1]
        if step.slider in step.parameters and step.slider not in app.session_state:
            raise InputError(f"{where}: the page has no control for its slider, {step.slider}.")
        return seen


def _plain(markdown: str) -> str:
    return re.sub(r"\*\*|\u2060|\\(?=\W)", "", markdown)
