"""A preparation as the parts of a study's file: a JSON manifest, and arrays.

The manifest has the features and, in order, the "steps" that make a row of numbers of them. A step
is named by "step", and has its settings beside that. The fitted constants of step i are the arrays
"i.name". The fields of the steps' classes are those names, so every later release must keep them.
"""

import math
from dataclasses import fields
from typing import Any

import numpy as np

from mvu_engine import wording
from mvu_engine.limits import METRICS
from mvu_engine.tables import levels, limits
from mvu_engine.tables.checked import Arrays, Json, list_of, one, plain, require
from mvu_engine.tables.preparation import transforms
from mvu_engine.tables.preparation.fitted import Preparation
from mvu_engine.tables.preparation.fitting import MISSING, OUTLIERS, prepare
from mvu_engine.tables.preparation.steps import Components, Fill, Keep, Scale, Similarity, Step
from mvu_engine.tables.preparation.text import SavedSentences, TextStep, Words

_OPTIONS = {"missing": MISSING, "outliers": OUTLIERS, "metric": METRICS}
_ARGUMENTS = {"features", *(prepare.__kwdefaults__ or ())} - {"download", "progress"}
_KINDS: tuple[type[Step], ...]
_KINDS = (
    Words,
    SavedSentences,
    Fill,
    *transforms.KINDS.values(),
    Keep,
    Scale,
    Components,
    Similarity,
)
_STEPS: dict[str, Any] = {kind.name: kind for kind in _KINDS}
_ORDER = ("sparse_columns", "levels", "one_hot", *_STEPS)


def preparation_parts(preparation: Preparation) -> tuple[Json, Arrays]:
    steps: list[Json] = []
    if columns := preparation.sparse_columns:
        about = {"first": columns.start, "count": len(columns), "names": preparation.sparse_names}
        steps.append({"step": "sparse_columns", **about})
    if preparation.levels:
        steps.append({"step": "levels", "orders": preparation.levels})
    if preparation.categories:
        steps.append({"step": "one_hot", "categories": preparation.categories})
    steps += [{"step": step.name, **vars(step)} for step in preparation.steps]
    arrays = {
        f"{at}.{key}": step.pop(key)
        for at, step in enumerate(steps)
        for key in [key for key, value in step.items() if isinstance(value, np.ndarray)]
    }
    manifest = {key: getattr(preparation, key) for key in ("arguments", "features", *_OPTIONS)}
    return plain(manifest | {"steps": steps}), arrays


def preparation_from_parts(manifest: Json, arrays: Arrays) -> Preparation:
    """The preparation as it was fitted. No model is loaded.

    Parts that do not fit each other raise ValueError, KeyError, TypeError or InputError.
    """
    features = tuple(list_of(one(manifest, dict)["features"], str))
    require(len(set(features)) == len(features) > 0, "distinct features")
    for key, options in _OPTIONS.items():
        wording.check_choice(key, one(manifest[key], str), options)
    given: Json = {key: manifest[key] for key in _OPTIONS}
    given |= {"arguments": one(manifest["arguments"], dict), "scaling": "none"}
    # Their names go into scripts, and a file must not ask for a download.
    require(set(given["arguments"]) <= _ARGUMENTS, "arguments of prepare")
    listed = list_of(manifest["steps"], dict)
    names = [step["step"] for step in listed]
    require(names == [name for name in _ORDER if name in names], "known steps in their order")
    d, before, after = len(features), [], []
    for at, stored in enumerate(listed):
        if stored["step"] not in _STEPS:
            d = _take_columns(stored, features, d, given)
            continue
        step = _step(_STEPS[stored["step"]], stored, at, arrays)
        require(at == 0 or not isinstance(step, TextStep), "text alone")
        require((d := step.width(d)) > 0, "some features")
        if isinstance(step, Fill):
            given["fill"] = step.values
        elif isinstance(step, Scale):
            given |= {"scaling": step.method, "center": step.center, "scale": step.scale}
        elif isinstance(step, Similarity):
            given["self_similarity"] = step.diagonal
        elif isinstance(step, Components):
            after.append(step)
        else:
            before.append(step)
    first = {"sparse_columns", "words", "sentences", "fill"}.intersection(names)
    require(len(first) == 1 or (not first and given["metric"] == "precomputed"), "one kind of rows")
    require(not ("sparse_columns" in first and {"rows", "similarity"} & set(names)), "dense rows")
    for field, value in (("fill", 0.0), ("center", 0.0), ("scale", 1.0)):
        given.setdefault(field, np.broadcast_to(value, d))
    return Preparation(features, before=tuple(before), after=tuple(after), **given)


def _take_columns(stored: Json, features: tuple[str, ...], d: int, given: Json) -> int:
    """Add to `given` how the table's columns become numbers, and return how many those are."""
    if stored["step"] == "sparse_columns":
        first, d = one(stored["first"], int), one(stored["count"], int)
        require(0 <= first < 2**31 and 0 < d <= limits.MAX_SPARSE_COLUMNS, "sparse columns")
        given["sparse_columns"] = range(first, first + d)
        given["sparse_names"] = tuple(list_of(stored.get("names", []), str))
        require(len(given["sparse_names"]) in (0, d), "a name for each sparse column")
        return d
    by_column = one(stored["orders" if stored["step"] == "levels" else "categories"], dict)
    require(set(by_column) <= set(features) - set(given.get("levels", ())), "codes of its features")
    if stored["step"] == "levels":
        require(all(map(levels.codes, list_of([*by_column.values()], str))), "ordered answers")
        given["levels"] = by_column
        return d
    given["categories"] = {name: tuple(list_of(it, str)) for name, it in by_column.items()}
    return d + sum(len(values) - 1 for values in by_column.values())


def _step(kind: Any, stored: Json, at: int, arrays: Arrays) -> Step:
    values: list[Any] = []
    for field in fields(kind):
        if field.type is np.ndarray:
            values.append(array := arrays[f"{at}.{field.name}"])
            require(array.dtype.kind in "fi" and np.isfinite(array).all(), "finite constants")
        elif field.type == list[str]:
            values.append(list_of(stored[field.name], str))
        else:
            values.append(value := one(stored[field.name], field.type))  # type: ignore[arg-type]
            require(field.type is not float or math.isfinite(value), "finite constants")
    return kind(*values)
