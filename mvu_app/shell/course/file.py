"""The course file, which every later release must read. docs/guide/lessons.md describes it."""

import json
import math
import re
import tomllib
from bisect import bisect_left
from collections.abc import Collection, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from mvu_app.shell.course.links import PARAMETERS, TABS
from mvu_app.shell.course.model import (
    FILE,
    FRAME,
    Course,
    Lesson,
    Step,
    numbers_in,
    spelt,
    with_number,
)
from mvu_app.shell.menu import PAGES
from mvu_engine.datasets import DATASETS
from mvu_engine.datasets.dataset import TABLE
from mvu_engine.datasets.drawn import Drawing
from mvu_engine.errors import InputError
from mvu_engine.run import Run
from mvu_engine.wording import quote

FORMAT = 1
MOST_CHOICES, MOST_VALUES = 6, 20
_MOST_BYTES = 2**20
_COURSE = {"format": int, "title": str}
_LESSON = {"chapter": str, "title": str, "question": str, "page": str, "steps": list}
_STEP = {"page": str, "view": str, "ask": str, "choices": list, "answer": str, "notice": str}
_STEP |= {"slider": str, "values": list}
_KINDS = {int: "a whole number", str: "text in quotes", list: "a list"}

Keys = tuple[str | int, ...]


class Mistake(InputError):
    """What is wrong, and the keys that lead to its place in the file."""

    def __init__(self, message: str, *keys: str | int) -> None:
        super().__init__(message)
        self.keys = keys


def read_course(path: str | Path) -> Course:
    """The course in this file. A mistake raises `InputError` with its line."""
    path = Path(path)
    try:
        with path.open("rb") as file:
            raw = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    if len(raw) > _MOST_BYTES:
        raise InputError(f"{path.name} is over 1 MB, which is too large for a course file.")
    try:
        return parse_course(raw.decode("utf-8-sig"), path.resolve().parent)
    except UnicodeDecodeError as error:
        line = error.object[: error.start].count(b"\n") + 1
        raise InputError(f"{path.name}, line {line}: This is not UTF-8 text.") from error
    except InputError as error:
        raise InputError(f"{path.name}, {error}") from error


def parse_course(text: str, folder: Path | None = None) -> Course:
    """Without a `folder`, the files that it names are not looked for."""
    try:
        return _course(tomllib.loads(text), folder)
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        cause, _, place = str(error).partition(" (at ")
        found = re.match(r"line (\d+)", place)
        line = int(found[1]) if found else _line_of(text, ("",))
        cause = "A closing quote is missing" if cause == "Illegal character '\\n'" else cause
        raise InputError(f"line {line}: This is not valid TOML. {cause}.") from error
    except Mistake as error:
        raise InputError(f"line {_line_of(text, error.keys)}: {error}") from error


def course_text(course: Course) -> str:
    """The file that `parse_course` reads as this course."""
    lines = [f"format = {FORMAT}", f"title = {_toml(course.title)}"]
    for name, lesson in course.lessons.items():
        lines += ["", f"[{name}]", *_pairs(lesson, ("chapter", "title", "question"), "title")]
        for step in lesson.steps:
            lines += ["", f"[[{name}.steps]]", *_pairs(step, tuple(_STEP), "notice")]
    return "\n".join([*lines, ""])


def checked_step(given: Mapping[str, Any], page: str = "mvu") -> Step:
    """A step from its keys in the file. Raises `Mistake`."""
    _check_keys(given, _STEP, ("notice",), "step")
    page, view = _page(given.get("page", page)), given.get("view", "")
    if re.match(r"https?://|[/?]", view):  # a whole address, from the address bar
        page, view = _address(view, page)
    lists = {name: tuple(given.get(name, ())) for name in ("choices", "values")}
    step = Step(**{**given, **lists, "page": page, "view": view})
    _check_view(step)
    _check_question(step)
    _check_slider(step)
    return step


def _course(content: dict[str, Any], folder: Path | None) -> Course:
    version = content.get("format", FORMAT)
    if type(version) is int and version > FORMAT:
        later = f"This course has format {version}, and this release reads {FORMAT}."
        raise Mistake(f"{later} Update MVU Explorer.", "format")
    tables = {name: it for name, it in content.items() if isinstance(it, dict)}
    _check_keys({name: it for name, it in content.items() if name not in tables}, _COURSE)
    if not tables:
        raise Mistake("There is no lesson. Each begins with its name, as in [first].")
    lessons, files = dict[str, Lesson](), {}
    for name, table in tables.items():
        keys: Keys = (name,)
        try:
            if not re.fullmatch(r"[a-z0-9][a-z0-9_-]{0,59}", name):
                raise Mistake("A lesson's name goes into links: use a to z, digits, - and _.")
            if list(table) == ["steps"] and (meant := get_close_matches(name, lessons, 1)):
                raise Mistake(f"No lesson [{name}] has begun. Did you mean [[{meant[0]}.steps]]?")
            _check_keys(table, _LESSON, ("title", "steps"), "lesson")
            if not table["steps"] or not all(isinstance(it, dict) for it in table["steps"]):
                raise Mistake(f"Begin each step with the line [[{name}.steps]].", "steps")
            page, steps = _page(table.get("page", "mvu")), []
            for at, given in enumerate(table["steps"]):
                keys = (name, "steps", at)
                steps.append(step := checked_step(given, page))
                if step.file is not None and folder is not None:
                    files[step.file] = _file_in(folder, step.file)
        except Mistake as error:
            raise Mistake(str(error), *keys, *error.keys) from error
        words = {key: table.get(key, "") for key in ("title", "chapter", "question")}
        lessons[name] = Lesson(steps=tuple(steps), **words)
    title = content.get("title")
    return Course(title if isinstance(title, str) else "Lessons", lessons, files)


def _check_keys(
    given: Mapping[str, Any], kinds: Mapping[str, type], needed: Keys = (), whose: str = "course"
) -> None:
    for name, value in given.items():
        if name not in kinds:
            raise Mistake(f"A {whose} has no key {quote(name)}. {instead(name, kinds)}", name)
        if type(value) is not kinds[name]:
            how = f"Begin each step with [[NAME.{name}]], in double brackets."
            raise Mistake(
                how if name == "steps" else f"{name} must be {_KINDS[kinds[name]]}.", name
            )
    for key in needed:
        if key not in given:
            raise Mistake(f"This {whose} needs its {key}.")


def instead(name: str, known: Collection[str]) -> str:
    """What to write in place of an unknown name."""
    close = get_close_matches(name, known, 1)
    return f"Did you mean {close[0]}?" if close else f"Choose from {', '.join(known)}."


def _page(page: str, key: str = "page") -> str:
    if page not in PAGES:
        raise Mistake(f"There is no page {quote(page)}. {instead(page, PAGES)}", key)
    return page


def _address(address: str, page: str) -> tuple[str, str]:
    try:
        parts = urlsplit(address)
    except ValueError as error:
        raise Mistake("This address cannot be read. Copy it again.", "view") from error
    if parts.path or parts.netloc:
        page = _page(parts.path.rpartition("/")[2] or "mvu", "view")
    kept = [it for it in parts.query.split("&") if it.partition("=")[0] not in FRAME]
    return page, "&".join(kept)


def _check_view(step: Step) -> None:
    parameters = step.parameters
    data = parameters.get("data")
    if odd := [it for it in step.view.split("&") if it and not re.match(r"\w+=", it)]:
        raise Mistake(f"Cannot read {quote(odd[0])}. A view looks like data=helix&k=4.", "view")
    known, tabs, page = PARAMETERS[step.page], TABS[step.page], f"The page {step.page}"
    if name := next((it for it in parameters if it not in (*known, *FRAME)), None):
        others = [other for other, names in PARAMETERS.items() if name in names]
        how = f'Did you mean page = "{others[0]}"?' if others else instead(name, known)
        raise Mistake(f"{page} has no setting {quote(name)}. {how}", "view")
    if (tab := parameters.get("tab", tabs[0])) not in tabs:
        raise Mistake(f"{page} has no tab {quote(tab)}. {instead(tab, tabs)}", "view")
    if data == TABLE:
        how = f"Put the table beside this file, and write data={FILE}NAME."
        raise Mistake(f"An upload is gone when its visit ends. {how}", "view")
    if data not in (None, "example", *DATASETS) and step.file is None:
        own = f"For a table beside this file, write data={FILE}{data}."
        how = own if "." in str(data) else instead(str(data), DATASETS)
        raise Mistake(f"There is no data set {quote(str(data))}. {how}", "view")
    try:
        if "drawing" in parameters:
            Drawing.parse(parameters["drawing"])
        for method in filter(None, parameters.get("methods", "").split(",")):
            if not re.fullmatch(r"(saved|stored)\d+", method):
                Run(method)
    except InputError as error:
        raise Mistake(str(error), "view") from error


def _check_question(step: Step) -> None:
    choices = step.choices
    if not step.ask.strip():
        if choices or step.answer:
            key = "choices" if choices else "answer"
            raise Mistake("Choices and an answer need a question to ask.", key)
        return
    key = "choices" if choices else "ask"
    if not all(isinstance(choice, str) and choice.strip() for choice in choices):
        raise Mistake("Each choice must be text in quotes.", key)
    if not 2 <= len(choices) <= MOST_CHOICES or len(set(choices)) < len(choices):
        raise Mistake(f"A question needs 2 to {MOST_CHOICES} different choices.", key)
    if step.answer and step.answer not in choices:
        raise Mistake("The answer must be one of the choices, word for word.", "answer")


def _check_slider(step: Step) -> None:
    if not step.slider:
        if step.values:
            raise Mistake('Values need a setting to belong to, as in slider = "k".', "values")
        return
    if step.slider not in numbers_in(step.parameters):
        how = "as in k=6 or methods=tsne:perplexity=30"
        raise Mistake(f"The view must give {quote(step.slider)} a first value, {how}.", "slider")
    key = "values" if step.values else "slider"
    if not all(type(it) in (int, float) and abs(it) < math.inf for it in step.values):
        raise Mistake("A slider's values must be numbers.", key)
    if not 2 <= len(step.stops) <= MOST_VALUES:
        raise Mistake(f"A slider needs 2 to {MOST_VALUES} different values.", key)
    for stop in step.stops:
        moved = with_number(step.parameters, step.slider, stop)
        if numbers_in(moved).get(step.slider) != float(spelt(stop)):
            raise Mistake(f"This method's {step.slider} cannot be {stop:g}.", key)


def _file_in(folder: Path, name: str) -> Path:
    try:
        path = (folder / name).resolve()
        is_within, is_there = path.is_relative_to(folder), path.is_file()
    except (OSError, ValueError, RuntimeError):
        is_within, is_there = True, False
    if not is_within:
        raise Mistake(f"{quote(name)} lies outside the course's folder. Copy it there.", "view")
    if not is_there:
        raise Mistake(f"The course's folder has no file {quote(name)}. Copy it there.", "view")
    return path


def _line_of(text: str, keys: Keys) -> int:
    """The line on which the value at `keys` begins; or else that after the last valid one.

    tomllib keeps no positions, so this looks for the shortest opening of the text that has it.
    """
    lines = text.split("\n")

    def has_it(count: int) -> bool:
        for end in range(count, len(lines) + 1):  # A value may go on for some lines.
            try:
                value: Any = tomllib.loads("\n".join([*lines[:end], ""]))
            except (tomllib.TOMLDecodeError, RecursionError):
                continue
            try:
                for key in keys:
                    value = value[key]
            except LookupError:
                return False
            break
        return True

    return 1 + bisect_left(range(1, len(lines)), True, key=has_it)


def _pairs(holder: Lesson | Step, names: tuple[str, ...], needed: str) -> list[str]:
    values = {name: getattr(holder, name) for name in names}
    return [f"{name} = {_toml(it)}" for name, it in values.items() if it or name == needed]


def _toml(value: str | float | tuple[Any, ...]) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_toml, value))}]"
    if isinstance(value, str):  # TOML's escapes are JSON's, and it needs one more.
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    return spelt(value)
