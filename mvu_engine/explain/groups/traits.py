"""What sets a group apart, in the user's own columns or words, and a name made of that."""

import re
from functools import cached_property

import numpy as np
import pandas as pd

from mvu_engine.datasets import Dataset
from mvu_engine.explain.columns import added_names, column_frame
from mvu_engine.explain.differences import BETWEEN, Difference, explain_selection
from mvu_engine.explain.groups.editing import MAX_NAME
from mvu_engine.explain.words import distinctive_words, texts_of
from mvu_engine.quality.rows import scored_rows

_ROWS, _N_TRAITS = 2_000, 4
_TELLING, _NAMING = 0.33, 0.45
_VECTOR_ENTRY = re.compile(r".*\[\d+\]")
_UNIT = re.compile(r"\s*[(\[].*[)\]]\s*$|[_ .](mm|cm|km|kg|g|m)$")
_ADJECTIVES = {
    "length": ("short", "long"),
    "width": ("narrow", "wide"),
    "depth": ("shallow", "deep"),
    "mass": ("light", "heavy"),
    "weight": ("light", "heavy"),
    "size": ("small", "large"),
    "thickness": ("thin", "thick"),
}


class Traits:
    """Describes sets of the data's rows, each against all the others."""

    def __init__(self, data: Dataset) -> None:
        self._data, self._texts = data, texts_of(data)

    def phrases(self, members: np.ndarray) -> list[str]:
        """A few, such as "Flipper Length (mm) is much higher: median 216 against 191"."""
        said = [str(word) for word in self._words(members)]
        columns = [it for it in self._differences(members, self._frame) if it.strength >= _TELLING]
        room = max(_N_TRAITS - len(said), 1)
        return said + [
            f"{it.column}{' is' if it.category is None else ':'} {it.summary}"
            for it in columns[:room]
        ]

    def names(self, codes: np.ndarray, noun: str = "group") -> list[str]:
        """A distinct name for each of the codes from 0 up. Parts are numbered, and so are twins."""
        found = [self._name_parts(codes == at) for at in range(codes.max() + 1)]
        short = [", ".join(parts[: 3 if self._texts else 2]) for parts in found]
        names = [
            ", ".join(parts[:3]) if short.count(name) > 1 else name
            for name, parts in zip(short, found, strict=True)
        ]
        return [
            name[:MAX_NAME].strip()
            if name and noun == "group" and names.count(name) == 1
            else f"{noun} {at}: {name}".removesuffix(": ")[:MAX_NAME].strip()
            for at, name in enumerate(names, 1)
        ]

    @cached_property
    def _frame(self) -> pd.DataFrame:
        """Less pixels and the entries of vectors, which mean nothing one at a time."""
        frame = column_frame(self._data)
        features = frame.attrs["features"]
        opaque = [
            name
            for name in frame
            if _VECTOR_ENTRY.fullmatch(name) or (self._data.image_shape and name in features)
        ]
        return frame.drop(columns=[*opaque, *added_names(self._data)])

    @cached_property
    def _naming(self) -> pd.DataFrame:
        """The features, in which the groups were found; or failing those, the categories."""
        features = [name for name in self._frame if name in self._frame.attrs["features"]]
        is_readable = features and not self._texts
        return self._frame[features] if is_readable else self._frame.select_dtypes("category")

    def _words(self, members: np.ndarray) -> list:
        return distinctive_words(self._texts, members, limit=3) if self._texts else []

    def _differences(self, members: np.ndarray, frame: pd.DataFrame) -> list[Difference]:
        if members.all() or not frame.shape[1]:
            return []
        sides = [np.flatnonzero(side) for side in (members, ~members)]
        inside, outside = (rows[scored_rows(len(rows), _ROWS)] for rows in sides)
        return explain_selection(frame, inside, outside, n_columns=2 * _N_TRAITS)

    def _name_parts(self, members: np.ndarray) -> list[str]:
        if words := self._words(members):
            return [_cut(word.word) for word in words]
        strong = [it for it in self._differences(members, self._naming) if it.strength >= _NAMING]
        # "Long" tells more than "medium", so it goes first among near equals.
        strong.sort(key=lambda it: -it.strength * (0.8 if it.shape else 1))
        return list(dict.fromkeys(filter(None, map(_in_brief, strong))))


def _in_brief(found: Difference) -> str | None:
    subject = re.sub(r"[_\s]+", " ", _UNIT.sub("", found.column) or found.column).strip()
    words = [word.lower() if word.istitle() and len(word) > 1 else word for word in subject.split()]
    subject = _cut(" ".join(words))
    if found.category is not None:
        if found.effect > 0 and found.inside > 0.5:
            return "mostly " * (found.inside < 0.9) + _cut(f"{subject} {found.category}", 24)
        # Of a column of 0 and 1, the category is always 1.
        is_other = found.bins[1:] == [found.category] and found.shares[0, 0] >= 0.9
        return _cut(f"{subject} {found.bins[0]}", 24) if is_other else None
    if found.shape:
        return f"medium {subject}" if found.shape == BETWEEN else None
    if len(words) > 1 and words[-1] in _ADJECTIVES:
        return f"{_ADJECTIVES[words[-1]][found.effect > 0]} {_cut(' '.join(words[:-1]))}"
    return f"{('low', 'high')[found.effect > 0]} {subject}"


def _cut(text: str, limit: int = 20) -> str:
    """Long titles often differ only at their ends."""
    return text if len(text) <= limit else f"{text[: limit // 2 - 1]}…{text[-(limit // 2) :]}"
