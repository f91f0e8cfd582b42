"""The folder of pages: an index, one page for each step, and the scripts that they share."""

import hashlib
import json
import re
import shutil
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from mvu_app.handout.capture import Capture
from mvu_app.handout.running import Student
from mvu_app.shell.course import prose
from mvu_app.shell.course.model import Course, spelt
from mvu_app.shell.lessons import served
from mvu_engine.errors import InputError
from mvu_engine.viewer.packing import json_text, script

_ASSETS = Path(__file__).with_name("assets")
_MANIFEST = "assets/written.json"
_TEMPLATES = Environment(
    loader=FileSystemLoader(_ASSETS), autoescape=True, undefined=StrictUndefined
)
_TEMPLATES.filters |= {"prose": prose.as_html, "spelt": spelt}

See = Callable[[str, int, float | None], Capture]


def export(folder: Path, report: Callable[[str], None] = print, see: See | None = None) -> int:
    """Write the served course into `folder`, and return its size in bytes.

    Nothing there changes unless every step could be drawn. `see` is `Student.see`.
    """
    earlier = _earlier_export(folder)
    with tempfile.TemporaryDirectory() as draft:
        (Path(draft) / "assets").mkdir()
        names = _write(served(), Path(draft), report, see or Student().see)
        (Path(draft) / _MANIFEST).write_text(json.dumps(names), "utf-8")
        (folder / "assets").mkdir(parents=True, exist_ok=True)
        for path in earlier:
            path.unlink(missing_ok=True)
        for name in (_MANIFEST, *names):
            shutil.copyfile(Path(draft) / name, folder / name)
    return sum((folder / name).stat().st_size for name in names)


def _earlier_export(folder: Path) -> list[Path]:
    """The files to replace. Any that the teacher has added stay."""
    if not folder.exists() or (folder.is_dir() and not any(folder.iterdir())):
        return []
    try:
        names = set(json.loads((folder / _MANIFEST).read_text("utf-8")))
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"{folder} holds something else. Name a new or empty folder.") from error
    present = (*folder.glob("*.html"), *folder.glob("assets/*"))
    return [path for path in present if path.relative_to(folder).as_posix() in names]


def _write(course: Course, folder: Path, report: Callable[[str], None], see: See) -> list[str]:
    written: list[str] = []

    def write(name: str, content: Callable[[], str]) -> str:
        if name not in written:
            (folder / name).write_text(content(), "utf-8")
            written.append(name)
        return name

    def page(name: str, template: str, **values: Any) -> None:
        write(name, lambda: _TEMPLATES.get_template(template).render(course=course, **values))

    steps = list(course.steps())
    files = [f"{name}-{number}.html" for name, number, _ in steps]
    for at, (name, number, step) in enumerate(steps):
        lesson = course.lessons[name]
        report(f"{at + 1} of {len(steps)}: {name}, step {number}")
        values = [None if it == step.start else it for it in step.stops]
        views = [see(name, number, value) for value in values or [None]]
        for warning in dict.fromkeys(it for view in views for it in view.warnings):
            report(f"  The page warns: {warning}")
        sources = {key: it for view in views for key, it in view.components.items()}
        scripts = [
            write(f"assets/{key}.js", partial(_classic, key, it)) for key, it in sources.items()
        ]
        if any('<div class="chart">' in view.pictures for view in views):
            scripts.append(write("assets/plotly.js", get_plotlyjs))
        page(
            files[at],
            "step.html",
            place=f"{name}-{number}",
            number=number,
            lesson=lesson,
            step=step,
            views=views,
            scripts=scripts,
            back=files[at - 1] if at else None,
            next=files[at + 1] if at + 1 < len(files) else None,
        )
    page("index.html", "index.html", place="")
    write("assets/course.js", lambda: _questions(course))
    write("assets/handout.js", lambda: _plain(script(_ASSETS / "handout.js")))
    write("assets/handout.css", lambda: (_ASSETS / "handout.css").read_text("utf-8"))
    return written


def _questions(course: Course) -> str:
    questions = [
        {
            "place": f"{name}-{number}",
            "name": name,
            "lesson": course.lessons[name].title,
            "step": number,
            "ask": step.ask,
            "answer": step.answer,
            "choices": step.choices,
        }
        for name, number, step in course.steps()
        if step.ask
    ]
    # Pages from disk share one storage, in which each course needs a name of its own.
    name = hashlib.sha256(json.dumps([course.title, questions]).encode()).hexdigest()[:12]
    return f"window.mvu = {json_text({'course': name, 'questions': questions, 'components': {}})};"


def _classic(name: str, source: dict[str, str]) -> str:
    """A component as a script that registers it."""
    (mount,) = re.findall(r"^export default function (\w+)", source["js"], re.M)
    markup = json_text(f"<style>{source['css']}</style>{source['html']}")
    entry = f'window.mvu.components["{name}"] = {{ mount: {mount}, markup: {markup} }};'
    return _plain(f"{source['js']}\n{entry}")


def _plain(module: str) -> str:
    """A page opened from disk may load no module, so this makes a script with its own scope."""
    body = re.sub(r"^export (default )?", "", module, flags=re.M)
    return f'(() => {{\n"use strict";\n{body}\n}})();\n'
