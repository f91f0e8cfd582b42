"""The Python and command-line surface as a table, to compare with what was released.

`python -m tests.released.surface` adds what is new to surface.json. It never removes anything.
"""

import contextlib
import inspect
import io
import json
import re
import warnings
from operator import attrgetter
from pathlib import Path

import mvu_engine
from mvu_app.command import main

RECORD = Path(__file__).with_name("surface.json")
ROOT = Path(__file__).resolve().parents[2]
# What the docs and the downloaded scripts use without importing it by name.
SHOWN = [
    "mvu_engine.explain:check_stability",
    "mvu_engine.unfolding.supervised.evaluation:equal_bands",
]
COMMANDS = ["", "embed", "compare", "open", "place", "course"]


def resolve(path):
    module, name = path.split(":")
    return attrgetter(name)(__import__(module, fromlist=[name.partition(".")[0]]))


def imported_paths():
    """Every name of the engine that an example in the docs or a downloaded script imports."""
    statement = r"from (mvu_engine[\w.]*) import ([\w, ]+)"
    docs = [(page, statement) for page in (ROOT / "README.md", *ROOT.glob("docs/**/*.md"))]
    scripts = [(module, f'"{statement}') for module in ROOT.glob("mvu_app/**/*.py")]
    for file, pattern in (*docs, *scripts):
        for module, names in re.findall(pattern, file.read_text("utf-8")):
            yield from (f"{module}:{name.strip()}" for name in names.split(","))


def public_paths():
    """What `mvu_engine` exports, what the docs and downloaded scripts import, and all released."""
    yield from json.loads(RECORD.read_text("utf-8"))["names"]
    yield from (f"mvu_engine:{name}" for name in mvu_engine.__all__)
    yield from (*imported_paths(), *SHOWN)


def arguments(function):
    """Each argument as "name", "name=default" or, if it must be named, "*name=default"."""
    listed = []
    for name, argument in inspect.signature(function).parameters.items():
        if argument.kind in (argument.VAR_POSITIONAL, argument.VAR_KEYWORD):
            continue
        default = "" if argument.default is argument.empty else f"={argument.default!r}"
        listed.append("*" * (argument.kind == argument.KEYWORD_ONLY) + name + default)
    return listed


def is_ours(thing):
    return getattr(thing, "__module__", "").startswith("mvu_")


def describe(thing):
    """A function's arguments, a class's arguments and members, or a collection's entries."""
    if isinstance(thing, dict | tuple | list | frozenset):
        return {"entries": sorted(map(str, thing))}
    if inspect.isfunction(thing):
        return {"arguments": arguments(thing)}
    if not inspect.isclass(thing) or issubclass(thing, BaseException):
        return {"bases": [base.__name__ for base in getattr(thing, "__mro__", [])[1:-2]]}
    own = [base for base in thing.__mro__ if is_ours(base)]
    names = {name for base in own for name in (*vars(base), *inspect.get_annotations(base))}
    names = {name for name in names if name[0] != "_" and not name.endswith("_request")}
    described = {"arguments": arguments(thing), "members": sorted(names)}
    for name in sorted(names):
        method = getattr(thing, name, None)
        if inspect.isfunction(method) or inspect.ismethod(method):
            described[f"{name}()"] = arguments(method)
    return described


def fitted_attributes(method):
    """The attributes of a registered method after a fit, each with its number of axes."""
    data = mvu_engine.load_dataset("iris")
    X, y = data.X[::6], data.labels[::6]
    entry = mvu_engine.METHODS[method]
    with warnings.catch_warnings(action="ignore"):
        model = entry.build().fit(X, y if entry.needs else None)
    names = [name for name in dir(model) if re.fullmatch(r"[a-z]\w*_", name)]
    values = {name: getattr(model, name) for name in names if hasattr(model, name)}
    return [f"{name}/{getattr(value, 'ndim', 0)}" for name, value in values.items()]


def flags(command):
    with contextlib.redirect_stdout(io.StringIO()) as shown, contextlib.suppress(SystemExit):
        main([*command.split(), "--help"])
    return sorted(set(re.findall(r"(?:^  |, )(--?[a-z][a-z-]*)", shown.getvalue(), re.M)))


def transductive_attributes():
    data = mvu_engine.load_dataset("iris")
    model = mvu_engine.TransductiveSVC().fit(data.X[50::5], data.labels[50::5])
    return [name for name in dir(model) if re.fullmatch(r"[a-z]\w*_", name)]


def current():
    built_in = [name for name, method in mvu_engine.METHODS.items() if not method.extra]
    return {
        "names": {path: describe(resolve(path)) for path in public_paths()},
        "fitted": {method: fitted_attributes(method) for method in built_in},
        "transductive": transductive_attributes(),
        "flags": {command: flags(command) for command in COMMANDS},
    }


def extended(old, new):
    """Everything in `old`, followed by what only `new` has."""
    if isinstance(old, dict):
        return old | {key: extended(old.get(key, value), value) for key, value in new.items()}
    return old + [entry for entry in new if entry not in old]


if __name__ == "__main__":
    record = json.loads(RECORD.read_text("utf-8")) if RECORD.exists() else {}
    text = json.dumps(extended(record, current()), indent=1, ensure_ascii=False)
    # A list to a line.
    RECORD.write_text(
        re.sub(r"\[\n[^{}]*?\n *\]", lambda m: re.sub(r"\n *", " ", m[0]), text) + "\n", "utf-8"
    )
