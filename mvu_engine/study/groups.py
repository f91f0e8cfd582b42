"""A study's groups, which it keeps as the column `group`."""

from __future__ import annotations

import zlib
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mvu_engine import wording
from mvu_engine.comparison import Result
from mvu_engine.datasets import Dataset
from mvu_engine.explain import groups
from mvu_engine.explain.groups.boundary import CLEAR_DEPTH
from mvu_engine.explain.groups.traits import Traits
from mvu_engine.explain.scoreboard import by_title
from mvu_engine.run import Run
from mvu_engine.tables import Data, as_dataset
from mvu_engine.validation import stored_values

if TYPE_CHECKING:
    from mvu_engine.study.study import Study

COLUMN, ONE_PIECE = "group", "one piece"
PROPOSER = Run("elastic")
_ORIGIN, _LEAST_K, _FEW_ROWS = "groups", 10, 150


@dataclass(frozen=True, eq=False)
class Found:
    """`codes` (n,) number the groups or parts, or are −1. `note` says how they came about."""

    codes: np.ndarray
    note: str
    noun: str = "group"

    def column(self, data: Dataset) -> np.ndarray:
        """(n,) each row's group by name, or None."""
        names = Traits(data).names(self.codes, self.noun) if self.codes.any() else [ONE_PIECE]
        return np.array([*names, None], dtype=object)[self.codes]


def find(study: Study, parts: int | None = None) -> np.ndarray:
    """Find the groups, or cut the data into `parts`, and keep them. (n,) from 0, or −1 for none."""
    with study.searches.shared():
        found = search(study.data, proposing_picture(study.results), parts)
    keep(study, found)
    return found.codes


def with_groups(data: Data, results: Iterable[Result] = ()) -> tuple[Dataset, list[str]]:
    """The data with the column `group`, and notes on it."""
    data = as_dataset(data)
    found = search(data, proposing_picture(results))
    column, notes = found.column(data), [found.note]
    if found.codes.any():
        names = groups.group_names(column)
        sizes = (f"{wording.quote(name, 80)} ({(column == name).sum():,})" for name in names)
        notes.append(f"The groups and their sizes: {', '.join(sizes)}.")
    return replace(data, added={**data.added, COLUMN: column}), notes


def proposing_picture(results: Iterable[Result]) -> np.ndarray | None:
    """Elastic MVU's picture, unless its settings keep it from drawing groups apart."""
    suited = [
        result
        for result in results
        if result.method == PROPOSER.method and result.embedding is not None
        if result.settings.get("elasticity", "auto") == "auto" and result.embedding.shape[1] > 1
        if (result.n_neighbors or 0) >= min(_LEAST_K, len(result.embedding) - 1)
    ]
    return suited[0].embedding if suited else None


def search(data: Dataset, Y: np.ndarray | None = None, parts: int | None = None) -> Found:
    """Groups or parts, from Elastic MVU's picture Y. Without one, that is fitted first."""
    Y = PROPOSER.fit(data).embedding_ if Y is None else Y
    if parts is not None:
        codes = groups.divide(Y, parts)
        note = (
            f"Divided into {parts} parts on request, by k-means on Elastic MVU's picture. Their "
            "borders are arbitrary, and no sign of gaps in the data."
        )
        return Found(codes, note, "part")
    found = groups.find_groups(data, Y)
    return Found(found.codes, _note(found))


def _note(found: groups.Groups) -> str:
    n_rows, n_far = len(found.codes), int((found.codes < 0).sum())
    if found.n_groups == 1:
        note = (
            "The data is one piece: no clear gap parts its rows, so islands in a picture are the "
            "method's own. Classes that touch and the steps of a rating are not told apart, nor "
            f"are groups of under {found.least_size:,} rows."
        )
        note += f" With only {n_rows} rows, a gap can be missed." * (n_rows < _FEW_ROWS)
    else:
        note = f"Found {found.n_groups} groups, with gaps between them in the data."
        if found.least_depth < CLEAR_DEPTH:
            note += " Not every gap is clear, so some may be chance."
        if found.n_proposed > found.n_groups:
            note += f" Elastic MVU's picture suggested {found.n_proposed}, "
            note += "and those without a gap were merged."
        if n_far:
            note += f" Far from every group, and so in none: {wording.count(n_far, 'row')}."
    if found.is_sampled:
        note += f" Gaps were checked in a sample of {found.n_checked:,} rows."
    return note


def keep(study: Study, found: Found) -> None:
    """Replace the study's groups. `study.undo` brings the earlier ones back."""
    study.set_column(COLUMN, found.column(study.data))
    known = {**study.view.get(_ORIGIN, {}), _fingerprint(study): found.note}
    study.view[_ORIGIN] = dict(list(known.items())[-10:])


def origin(study: Study) -> str | None:
    """How the groups were found, for as long as the data and its division stay the same."""
    return study.view.get(_ORIGIN, {}).get(_fingerprint(study))


def _fingerprint(study: Study) -> str:
    X = study.data.X
    digest = zlib.crc32(np.ascontiguousarray(stored_values(X[:: 1 + X.shape[0] // 16])).data)
    codes = pd.factorize(column_of(study))[0].astype(np.int32)
    return f"{study.data.metric} {zlib.crc32(codes.data, digest):x}"


def column_of(study: Study) -> np.ndarray:
    """(n,) each row's group, or None."""
    return study.data.added.get(COLUMN, np.full(study.data.n_rows, None))


def name(study: Study, rows: ArrayLike, name: str) -> None:
    _change(study, groups.name_rows(column_of(study), rows, name))


def rename(study: Study, old: str, new: str) -> None:
    _change(study, groups.rename_group(column_of(study), old, new))


def merge(study: Study, names: Sequence[str], name: str | None = None) -> None:
    _change(study, groups.merge_groups(column_of(study), names, name))


def remove(study: Study, names: Sequence[str]) -> None:
    _change(study, groups.remove_groups(column_of(study), names))


def back_to_whole(study: Study) -> Study:
    """The study that this is a subset of, with the groups that were found or changed here."""
    whole, column = study.parent, column_of(study)
    if whole is None:
        return study
    outer, rows = column_of(whole).copy(), pd.Index(whole.data.ids).get_indexer(study.data.ids)
    if origin(study):
        # A name that is found here means something else among all the rows.
        names, taken = groups.group_names(column), groups.group_names(np.delete(outer, rows))
        if names == [ONE_PIECE] or (column == outer[rows]).all():
            return whole
        distinct = dict(zip(names, wording.distinct_names(names, taken), strict=True))
        column = np.array([distinct.get(name) for name in column], dtype=object)
    outer[rows] = column
    _change(whole, outer)
    return whole


def _change(study: Study, column: np.ndarray) -> None:
    if (column != column_of(study)).any():
        study.set_column(COLUMN, column if pd.notna(column).any() else None)


def describe(study: Study) -> tuple[list[str], pd.DataFrame] | None:
    """Sentences on the groups and a table with a row for each, or None if there are none."""
    data, column = study.data, column_of(study)
    if not pd.notna(column).any():
        return None
    summary = groups.summarize_groups(data, column)
    pictures = {
        title: result.embedding[:, :2]
        for title, result in by_title(study.results).items()
        if result.embedding is not None
    }
    edited = (
        "These groups were named, changed or carried over, and not checked for gaps as they are."
    )
    sentences = [origin(study) or edited, *filter(None, [summary.agreement])]
    if summary.n_ungrouped and not origin(study):
        sentences.append(f"In no group: {wording.count(summary.n_ungrouped, 'row')}.")
    table = pd.DataFrame(
        {
            "Group": [group.name for group in summary.groups],
            "Rows": [len(group.rows) for group in summary.groups],
            "Traits": [". ".join(group.traits) for group in summary.groups],
            "Typical rows": [_row_names(data, group.typical) for group in summary.groups],
        }
    )
    if summary.classes is not None:
        lines = (summary.classes.loc[group.name] for group in summary.groups)
        table["Classes"] = [_class_counts(line) for line in lines]
    return [*sentences, *groups.compare_pictures(column, pictures)], table


def _row_names(data: Dataset, rows: np.ndarray) -> str:
    if data.names is None:
        return wording.lines(data.ids[rows] + 1, "row")
    return ", ".join(str(name)[:40] for name in data.names[rows])


def _class_counts(counts: pd.Series) -> str:
    counts = counts[counts > 0].sort_values(ascending=False, kind="stable")
    return wording.listing((f"{name} ({size:,})" for name, size in counts.items()), len(counts), 3)
