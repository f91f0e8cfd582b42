"""A course is lessons, and a lesson is views of the pages with what to notice in each."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import parse_qsl

from mvu_engine.run import Run

FILE = "file:"
"""In a link, ``data=file:NAME`` is a table or a study in the course's folder."""
FRAME = ("lesson", "part", "present", "slide", "study")
"""Parameters of a link that are no part of a step's view."""

Parameters = Mapping[str, str]


@dataclass(frozen=True)
class Step:
    """One view.

    Attributes
    ----------
    page, view : the page, and the query string of its link.
    notice : what to notice, and so the reason for the answer.
    ask, choices : a question that holds back the picture and the notice.
    answer : the right choice, or "" if there is none.
    slider, values : a setting, and the values that its slider offers.
    """

    page: str
    view: str
    notice: str
    ask: str = ""
    choices: tuple[str, ...] = ()
    answer: str = ""
    slider: str = ""
    values: tuple[float, ...] = ()

    @property
    def parameters(self) -> dict[str, str]:
        return dict(parse_qsl(self.view, keep_blank_values=True))

    @property
    def file(self) -> str | None:
        """The name of the course's file that it shows."""
        data = self.parameters.get("data", "")
        return data.removeprefix(FILE) if data.startswith(FILE) else None

    @property
    def start(self) -> float | None:
        """Where its slider stands at first."""
        return numbers_in(self.parameters).get(self.slider)

    @property
    def stops(self) -> list[float]:
        return [] if self.start is None else sorted({self.start, *self.values})

    def verdict(self, chosen: str) -> str:
        """What to say to someone who chose this, or "" for nothing, in plain text."""
        if not chosen:
            return f"The answer: {self.answer}." * bool(self.answer)
        if chosen == self.answer:
            return f"Right: {chosen}."
        return f"You chose: {chosen}." + f" The answer: {self.answer}." * bool(self.answer)

    def judged(self, chosen: str) -> str:
        """A choice is "right" or "other"; or "open", if it or the answer is not given."""
        if not (chosen and self.answer):
            return "open"
        return "right" if chosen == self.answer else "other"


@dataclass(frozen=True)
class Lesson:
    title: str
    steps: tuple[Step, ...]
    chapter: str = ""
    question: str = ""

    @property
    def heading(self) -> str:
        return self.question or self.title


@dataclass(frozen=True)
class Course:
    """`lessons` are by their names in links. `files` are those that its steps name."""

    title: str
    lessons: Mapping[str, Lesson]
    files: Mapping[str, Path] = field(default_factory=dict)

    def steps(self) -> Iterator[tuple[str, int, Step]]:
        """Each step, after its lesson's name and its number from 1."""
        for name, lesson in self.lessons.items():
            for number, step in enumerate(lesson.steps, 1):
                yield name, number, step

    def chapters(self) -> dict[str, dict[str, Lesson]]:
        chapters: dict[str, dict[str, Lesson]] = {}
        for name, lesson in self.lessons.items():
            chapters.setdefault(lesson.chapter, {})[name] = lesson
        return chapters


def numbers_in(parameters: Parameters) -> dict[str, float]:
    """The settings that a link gives as numbers: its own, and those within its methods."""
    found = {}
    inner = [part.partition("=")[::2] for part in _parts(parameters)]
    for name, text in (*reversed(inner), *parameters.items()):
        if name not in FRAME and text.lstrip("-").replace(".", "", 1)[:1].isdecimal():
            try:
                found[name] = float(text)
            except ValueError:
                continue
    return found


def with_number(parameters: Parameters, name: str, value: float) -> dict[str, str]:
    """The link with one of its `numbers_in` changed. Of several methods, the first that has it."""
    if name in parameters:
        return {**parameters, name: spelt(value)}
    methods = parameters.get("methods", "").split(",")
    for at, method in enumerate(methods):
        if f":{name}=" in method and (run := Run.from_link(f"{method}:{name}={spelt(value)}")):
            methods[at] = str(run)
            return {**parameters, "methods": ",".join(methods)}
    return dict(parameters)


def spelt(value: float) -> str:
    return f"{value:.12g}"


def _parts(parameters: Parameters) -> list[str]:
    return [it for run in parameters.get("methods", "").split(",") for it in run.split(":")[1:]]
