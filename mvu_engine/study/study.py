"""The one object that holds a user's work."""

import copy
import os
from collections.abc import Sequence
from dataclasses import replace
from typing import IO, Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mvu_engine import explain, wording
from mvu_engine.comparison import OWN_TITLE, Result, evaluate, short_names
from mvu_engine.datasets import Dataset
from mvu_engine.errors import InputError
from mvu_engine.explain.columns import added_names, feature_names, known_columns
from mvu_engine.graph.shared import Searches
from mvu_engine.run import Run
from mvu_engine.study import archive, groups, placing, stored
from mvu_engine.study.methods_text import methods_text
from mvu_engine.tables import (
    READ_ARGUMENTS,
    Data,
    as_dataset,
    destination,
    table_from_frame,
    write_table,
)
from mvu_engine.tables.writer import written_columns
from mvu_engine.trajectory import Filming
from mvu_engine.validation import dense

MIN_ROWS = 3
_UNDO_STEPS = 50
_ROW_POSITIONS = ("selection", "first")  # the keys of a view that count the study's rows


class Study:
    """A data set, its results, its named groups and the view. It can be saved and opened.

    `source` is a path, a data frame, an array, a `Table`, a `Prepared` or a `Dataset`. `options`
    are those of `read_table` and `prepare`.

    Attributes
    ----------
    data : the `Dataset`.
    results : each `Result`, in the order added.
    view : how the results are shown, as JSON values.
    reading : the arguments of `read_table` that overruled its guesses.
    parent : the study that this is a `subset` of, or None.
    searches : the neighbours found so far, which all runs share.
    """

    def __init__(self, source: Data, **options: Any) -> None:
        if archive.is_study(source):
            raise InputError("This file is a saved study. Open it with Study.open.")
        self.data: Dataset = as_dataset(source, **options)
        self.results: list[Result] = []
        self.view: dict[str, Any] = {}
        self.reading = {name: _plain(it) for name, it in options.items() if name in READ_ARGUMENTS}
        self.parent: Self | None = None
        self.searches = Searches()
        self._earlier: list[dict[str, np.ndarray]] = []

    def __repr__(self) -> str:
        rows, results = wording.count(self.data.n_rows, "row"), short_names(self.results)
        return f"<Study of {self.data.title!r}, {rows}: {', '.join(results) or 'no results'}>"

    def add(self, method: Run | str, **settings: Any) -> Result:
        """Fit, keep and return a result. One that the study has already is not fitted again."""
        run = Run(method, **settings)
        if (result := self.find(run)) is None:
            with self.searches.shared():
                result = evaluate(self.data, run, callback=(filming := Filming()))
            self.results.append(result := replace(result, film=filming.film()))
        return result

    def add_columns(self, columns: Sequence[str], title: str = OWN_TITLE) -> Result:
        """Keep two columns of the table as an embedding, scored like the others."""
        self.results.append(explain.score_columns(self.data, columns, title))
        return self.results[-1]

    def find(self, run: Run) -> Result | None:
        """The finished result of the same work, if the study has one."""
        wanted = run.resolved(self.data)
        return next((it for it in self.results if it.fulfilled(self.data) == wanted), None)

    def scores(self) -> pd.DataFrame:
        """A row for each result: its scores, its time, and how many rows were scored."""
        return explain.score_table(self.results)

    def verdict(self) -> list[explain.Finding]:
        """What the pictures can be trusted for, in plain words."""
        return explain.verdict(self.data, self.results)

    def methods_text(self) -> str:
        """A paragraph for a paper: the data, its preparation, each run, versions and citations."""
        return methods_text(self.data, self.results, groups.origin(self))

    def find_groups(self, parts: int | None = None) -> np.ndarray:
        """(n,) each row's group from 0, or −1 for none. They are kept as the column `group`.

        All are 0 where the data is one piece. `parts` divides it into so many regardless.
        """
        return groups.find(self, parts)

    def groups(self) -> pd.DataFrame:
        """A row for each group, with its size, its traits and its most typical rows."""
        described = groups.describe(self)
        return described[1] if described else pd.DataFrame()

    def name(self, rows: ArrayLike, name: str) -> None:
        """Put these rows in the group of this name."""
        groups.name(self, rows, name)

    def rename_group(self, old: str, new: str) -> None:
        groups.rename(self, old, new)

    def merge_groups(self, names: Sequence[str], name: str | None = None) -> None:
        groups.merge(self, names, name)

    def remove_groups(self, names: Sequence[str]) -> None:
        """Their rows stay, in no group."""
        groups.remove(self, names)

    def place(self, source: Data, **options: Any) -> pd.DataFrame:
        """New rows with their group, `far` and their coordinates in each result, without a fit.

        `options` are `missing` ("drop" or "impute") and those of `read_table`.
        """
        return placing.place(self, source, **options)

    def figure(self, path: str | os.PathLike[str] | IO[bytes], **options: Any) -> list[str]:
        """Write the panels as SVG, PDF or PNG. `options` are those of `figures.save_figure`."""
        from mvu_engine.study.figures import save_figure  # Matplotlib is slow to load.

        return save_figure(self, path, **options)

    def report(self, **options: Any) -> str:
        """One HTML page with the panels as the view has them, the verdict and the scores."""
        from mvu_engine.study.report import study_report  # It imports this module.

        return study_report(self, **options)

    def _repr_html_(self) -> str:
        from mvu_engine.study.report import notebook_html

        return notebook_html(self)

    def coordinates(self) -> dict[str, np.ndarray]:
        """Each result's (n,) columns, under names such as "pca dim1"."""
        return {
            f"{name} dim{axis}": column
            for name, result in zip(short_names(self.results), self.results, strict=True)
            if result.embedding is not None
            for axis, column in enumerate(result.embedding.T, 1)
        }

    def frame(self) -> pd.DataFrame:
        """The embedded rows with all their columns, groups and coordinates, indexed by row id."""
        data = self.data
        if data.table is None:
            own = pd.DataFrame(dense(data.X), columns=feature_names(data))
            own = pd.concat([own, known_columns(data)], axis=1)
        else:
            own = data.table.excerpt(data.ids, written_columns(data.table))
        added = dict(zip(added_names(data), data.added.values(), strict=True)) | self.coordinates()
        frame = pd.concat([own, pd.DataFrame(added, index=own.index)], axis=1)
        names = wording.distinct_names([*own.columns, *added])
        return frame.set_axis(names, axis=1).set_axis(data.ids, axis=0)

    def write_rows(self, file: IO[bytes], format: str = "csv") -> list[str]:
        """Write every row of the table with its groups and coordinates. Returns notes on that."""
        data = self.data
        if data.table is None:
            return write_table(file, table_from_frame(self.frame()), data.ids[:0], {}, format)
        return write_table(file, data.table, data.ids, {**data.added, **self.coordinates()}, format)

    def set_column(self, name: str, values: ArrayLike | None) -> None:
        """Give the rows a further column, or with None take it away. `undo` goes back."""
        added = {key: column for key, column in self.data.added.items() if key != name}
        if values is not None:
            added[name] = np.array(values)
            if added[name].shape != (self.data.n_rows,):
                raise InputError(f"A column needs one value for each of {self.data.n_rows:,} rows.")
        self._earlier = [*self._earlier[1 - _UNDO_STEPS :], dict(self.data.added)]
        self.data = replace(self.data, added=added)

    @property
    def can_undo(self) -> bool:
        return bool(self._earlier)

    def undo(self) -> None:
        """Take back the last change to the added columns."""
        if self._earlier:
            self.data = replace(self.data, added=self._earlier.pop())

    def positions(self, rows: ArrayLike) -> np.ndarray:
        """A mask or a list of rows, as sorted and distinct positions in `data`."""
        chosen, n = np.asarray(rows), self.data.n_rows
        if chosen.dtype == bool and chosen.shape == (n,):
            return np.flatnonzero(chosen)
        if chosen.size and (chosen.dtype.kind not in "iu" or chosen.min() < 0 or chosen.max() >= n):
            raise InputError(f"Give rows as positions from 0 to {n - 1}, or as a mask of {n}.")
        return np.unique(chosen).astype(np.intp)

    def subset(self, rows: ArrayLike) -> Self:
        """A new study of these rows, with their ids, columns and preparation, and no results."""
        kept = self.positions(rows)
        if len(kept) < MIN_ROWS:
            raise InputError(f"An embedding needs at least {MIN_ROWS} rows, not {len(kept)}.")
        data, left = self.data.take(kept), np.delete(self.data.ids, kept)
        if len(left):
            where = data.table.where(left) if data.table else wording.lines(left + 1, "row")
            note = f"Left out on request, {len(left):,} of {self.data.n_rows:,} rows: {where}."
            data = replace(data, notes=(*data.notes, note))
        part = self._of(data)
        part.parent = self
        return part

    def with_data(self, data: Dataset) -> Self:
        """The same work on the same table prepared otherwise: the view and groups, but no results.

        A subset stays one, where enough of its rows are left.
        """
        if self.parent is not None:
            whole = self.parent.with_data(data)
            kept = np.isin(whole.data.ids, self.data.ids)
            if kept.sum() < MIN_ROWS:
                return whole
            data, parent = whole.subset(kept).data, whole
        else:
            parent = None
        before = pd.Index(self.data.ids).get_indexer(data.ids)
        padded = {name: np.array([*it, None], dtype=object) for name, it in self.data.added.items()}
        added = {name: values[before] for name, values in padded.items()}
        study = self._of(replace(data, added=added))
        study.parent = parent
        return study

    def copy(self) -> Self:
        """A study that shares the arrays, and can be changed without changing this one."""
        twin = copy.copy(self)
        twin.results, twin._earlier = list(self.results), list(self._earlier)
        twin.view, twin.parent = copy.deepcopy(self.view), self.parent and self.parent.copy()
        return twin

    def save(self, path: str | os.PathLike[str] | IO[bytes]) -> None:
        """Write one file, usually called *.mvu, whole or not at all."""
        line = [self]
        while line[0].parent is not None:
            line.insert(0, line[0].parent)
        levels = [stored.Level(it.data, it.results, it.view) for it in line]
        if isinstance(path, str | os.PathLike):
            with destination.opened(os.fspath(path)) as file:
                stored.write(file, levels, self.reading)
        else:
            stored.write(path, levels, self.reading)

    @classmethod
    def open(cls, path: str | os.PathLike[str] | bytes | IO[bytes]) -> Self:
        """The study as it was saved. Nothing is read again or fitted again."""
        levels, reading = stored.read(path)
        study = None
        for level in levels:
            parent, study = study, cls(level.data)
            study.results, study.view = level.results, level.view
            study.reading, study.parent = reading, parent
        assert study is not None
        return study

    def _of(self, data: Dataset) -> Self:
        study = type(self)(data)
        study.view = {k: copy.deepcopy(v) for k, v in self.view.items() if k not in _ROW_POSITIONS}
        study.reading = self.reading
        return study


def _plain(value: Any) -> Any:
    """An argument as JSON can hold it. A second file goes by its name."""
    if isinstance(value, list | tuple):
        return [*map(_plain, value)]
    if value is None or isinstance(value, str | int | float):
        return value
    return os.fspath(value) if isinstance(value, os.PathLike) else str(getattr(value, "name", ""))
