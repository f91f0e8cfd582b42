"""New rows on every picture of a study, each with its group or class.

A study holds no estimators, so this works from its rows and coordinates alone. A study that is
opened again therefore places rows exactly where it did before.
"""

from __future__ import annotations

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import IO, TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from mvu_engine import wording
from mvu_engine.comparison import Result, short_names
from mvu_engine.datasets import Dataset
from mvu_engine.errors import DataNotice
from mvu_engine.labels import encode_labels
from mvu_engine.out_of_sample.matching import matched_rows
from mvu_engine.out_of_sample.placer import Neighbors, Placer
from mvu_engine.tables import Data, table_from_frame, write_table
from mvu_engine.tables.writer import written_columns
from mvu_engine.validation import Matrix

if TYPE_CHECKING:
    from mvu_engine.study.study import Study

RULES = {
    "linear": "exactly, by the same projection",
    "eigenfunctions": "by the eigenfunction map",
    "median": "amid their nearest rows",
}
_PROJECTIONS = ("lpp", "roweis")  # linear, but not along principal axes

Picture = tuple[np.ndarray, bool]
"""A result's (n, p) coordinates, and whether its method is known to be linear."""


@dataclass(frozen=True, eq=False)
class Places:
    """For each picture the new rows' (q, p) coordinates and the rule that gave them, or None."""

    coordinates: list[np.ndarray | None]
    rules: list[str | None]
    neighbors: Neighbors


def pictures(results: Sequence[Result]) -> list[Picture | None]:
    """All that placing needs of each result. One that failed gives None."""
    return [
        None if it.embedding is None else (it.embedding, it.method in _PROJECTIONS)
        for it in results
    ]


def find_places(X: Matrix, metric: str, shown: Sequence[Picture | None], X_new: Matrix) -> Places:
    """The slow part of placing, which does not depend on groups or names."""
    placer = Placer(X, X_new, metric)
    found = [placer.coordinates(*picture) if picture else (None, None) for picture in shown]
    return Places([Y for Y, _ in found], [rule for _, rule in found], placer.neighbors)


@dataclass(frozen=True, eq=False)
class Placed:
    """The `new` rows, from `matched_rows`, at their `places` in the `results` of the old `data`."""

    data: Dataset
    results: Sequence[Result]
    new: Dataset
    places: Places

    @property
    def far(self) -> np.ndarray:
        return self.places.neighbors.far

    @property
    def has_groups(self) -> bool:
        """Whether the old rows have groups or classes to pass on."""
        return "group" in self.data.added or self.data.labels is not None

    def votes(self) -> dict[str, np.ndarray]:
        """(q,) "group" and "agreement": of the named groups, or else of the classes.

        With both, the classes follow as "class" and "class agreement".
        """
        groups, labels = self.data.added.get("group"), self.data.labels
        if groups is None:
            known = np.full(self.data.n_rows, None) if labels is None else labels
            return dict(zip(("group", "agreement"), self._vote(known), strict=True))
        columns = dict(zip(("group", "agreement"), self._vote(groups, True), strict=True))
        if labels is not None:
            columns["class"], columns["class agreement"] = self._vote(labels)
        return columns

    def columns(self) -> dict[str, np.ndarray]:
        """Everything that placing adds to the rows, each (q,)."""
        coordinates = {
            f"{name} dim{axis}": column
            for name, Y in zip(short_names(self.results), self.places.coordinates, strict=True)
            if Y is not None
            for axis, column in enumerate(Y.T, 1)
        }
        return {**self.votes(), "far": self.far, **coordinates}

    def frame(self) -> pd.DataFrame:
        """Every new row with its own columns and `columns`, which are empty if it was left out."""
        table, added = self.new.table, pd.DataFrame(self.columns(), index=self.new.ids)
        if table is None:
            return added
        own = table.excerpt(np.arange(len(table)), written_columns(table))
        if len(added) < len(own):
            added = added.astype({"far": "boolean"}).reindex(own.index)
        names = wording.distinct_names([*own.columns], [*added.columns])
        return pd.concat([own.set_axis(names, axis=1), added], axis=1)

    def write(self, file: IO[bytes], format: str = "csv", excel: bool = False) -> list[str]:
        """Write the new table with `columns` appended, and return notes on what changed."""
        if self.new.table is None:
            return write_table(file, table_from_frame(self.frame()), self.new.ids[:0], {}, format)
        return write_table(file, self.new.table, self.new.ids, self.columns(), format, excel)

    def far_note(self) -> str | None:
        """Which rows are far, and a column that may be the reason."""
        if not (count := int(self.far.sum())):
            return None
        new, rows = self.new, np.flatnonzero(self.far)
        names = (rows + 1).astype(str) if new.names is None else new.names[rows]
        listed = wording.listing((wording.quote(name)[1:-1] for name in names), count)
        return wording.Doubt(
            f"Far from the old rows: {count:,} of {new.n_rows:,} ({listed}). Their places are "
            f"guesses{', and they get no group' * self.has_groups}.{self._odd_column(rows)}"
        )

    def rule_notes(self, titles: Sequence[str]) -> list[str]:
        """How the rows were placed in the results with these titles."""
        users: dict[str, list[str]] = {}
        for title, rule in zip(titles, self.places.rules, strict=True):
            if rule:
                users.setdefault(rule, []).append(title)
        return [f"Placed {RULES[rule]}: {'; '.join(named)}." for rule, named in users.items()]

    def _vote(self, values: np.ndarray, are_groups: bool = False) -> tuple[np.ndarray, np.ndarray]:
        classes, codes = encode_labels(values, minus_one_is_missing=are_groups)
        # A row outside the named groups votes for none, or one named selection would take all.
        # A row without a class only says nothing.
        if are_groups:
            codes = np.where(codes < 0, len(classes), codes)
        winners, shares = self.places.neighbors.vote(codes)
        return np.array([*classes.tolist(), None], dtype=object)[winners], shares

    def _odd_column(self, rows: np.ndarray) -> str:
        old, new, names = self.data.X, self.new.X, self.data.feature_names
        is_plain = isinstance(old, np.ndarray) and isinstance(new, np.ndarray)
        if not (is_plain and names and self.data.metric in ("euclidean", "manhattan")):
            return ""
        low, high = np.quantile(old[:: 1 + len(old) // 5000], [0.02, 0.98], axis=0)
        beyond = np.maximum(low - new[rows], new[rows] - high).clip(0)
        at = int(np.median(beyond, axis=0).argmax())
        is_cause = (beyond[:, at] > (high - low)[at] / 2) & (beyond.argmax(axis=1) == at)
        if is_cause.mean() <= 0.5:
            return ""
        return f" Check {wording.quote(names[at])}, which is well outside its usual range."


def placed_rows(study: Study, source: Data, **options: Any) -> Placed:
    """Place the rows of `source`. `options` are those of `matched_rows`."""
    data, new = study.data, matched_rows(study.data, source, **options)
    places = find_places(data.X, data.metric, pictures(study.results), new.X)
    return Placed(data, list(study.results), new, places)


def place(study: Study, source: Data, **options: Any) -> pd.DataFrame:
    """The rows of `source` with "group", "agreement", "far" and each result's coordinates.

    ``attrs["notes"]`` says what was done. Rows that are left out or doubted raise a `DataNotice`.
    """
    placed = placed_rows(study, source, **options)
    frame, new = placed.frame(), placed.new
    notes = [*(new.table.doubts if new.table else ()), *new.notes]
    for note in notes:
        if isinstance(note, wording.Doubt) or (len(frame) > new.n_rows and "Left out" in note):
            warnings.warn(str(note), DataNotice, stacklevel=3)
    notes += filter(None, [placed.far_note(), *placed.rule_notes(short_names(study.results))])
    frame.attrs["notes"] = [*map(str, notes)]
    return frame
