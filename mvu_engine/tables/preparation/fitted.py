"""A fitted preparation, which treats new rows as it did the first."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import sparse

from mvu_engine import wording
from mvu_engine.datasets.dataset import TABLE, Dataset
from mvu_engine.errors import InputError
from mvu_engine.tables.preparation import columns, row_labels
from mvu_engine.tables.preparation.steps import Components, Fill, Names, Scale, Similarity, Step
from mvu_engine.tables.preparation.text import Sentences, TextStep
from mvu_engine.tables.preparation.transforms import Transform
from mvu_engine.tables.table import Table


@dataclass(frozen=True, eq=False)
class Preparation:
    """What was done to a table's values, to be done alike to new rows: its `steps`, in order.

    Attributes
    ----------
    features : the table's columns that are used.
    categories : for a feature of text, the values that each get a column of 0 and 1.
    levels : for a feature of ordered answers, their order, such as "Low < High".
    sparse_columns, sparse_names : the file's own numbers and names for a sparse matrix's columns.
    missing, fill : gaps get the (d,) `fill` if this is "impute", or else leave their row out.
    before, after : the steps on either side of the scaling.
    scaling, center, scale : unless this is "none", a row becomes ``(values - center) / scale``.
    self_similarity : the diagonal of a table of similarities.
    arguments : as `prepare` was given them.
    """

    features: tuple[str, ...]
    scaling: str
    missing: str
    fill: np.ndarray
    center: np.ndarray
    scale: np.ndarray
    metric: str = "euclidean"
    outliers: str = "keep"
    categories: columns.Categories = field(default_factory=dict)
    sparse_columns: range = range(0)
    self_similarity: np.ndarray | None = None
    arguments: dict[str, Any] = field(default_factory=dict)
    levels: Mapping[str, str] = field(default_factory=dict)
    sparse_names: tuple[str, ...] = ()
    before: tuple[Step, ...] = ()
    after: tuple[Step, ...] = ()

    @property
    def steps(self) -> tuple[Step, ...]:
        fill = [] if self.sparse_columns or self.text else [Fill(self.fill)]
        scale = [] if self.scaling == "none" else [Scale(self.scaling, self.center, self.scale)]
        own = [] if self.self_similarity is None else [Similarity(self.self_similarity)]
        return (*fill, *self.before, *scale, *self.after, *own)

    @property
    def transform(self) -> str:
        return next((step.name for step in self.before if isinstance(step, Transform)), "none")

    @property
    def text(self) -> tuple[str, ...]:
        """The features, if they are free text."""
        return self.features if self.before and isinstance(self.before[0], TextStep) else ()

    @property
    def encoder(self) -> str | None:
        return next((step.model for step in self.before if isinstance(step, Sentences)), None)

    @property
    def n_values(self) -> int:
        """How many numbers a row has before the steps."""
        return len(self.sparse_columns or self._names or ())

    @property
    def choices(self) -> dict[str, Any]:
        """`arguments` for a script: with every guess settled, and without the empty ones."""
        choices = self.arguments | {"scaling": self.scaling, "metric": self.metric}
        choices["transform"] = None if self.transform == "none" else self.transform
        if choices.get("levels") in ("auto", "ordered"):
            choices["levels"] = "ordered" if self.levels else None
        if self.text:
            choices |= {"features": None, "text": list(self.text), "download": bool(self.encoder)}
        return {name: value for name, value in choices.items() if value not in (None, False)}

    def describe(self) -> str:
        """The steps as sentences for a paper's methods. It is empty if no value was changed."""
        steps = [it for it in self.steps if self.missing == "impute" or not isinstance(it, Fill)]
        said = columns.descriptions(self.categories, self.levels)
        return " ".join([*said, *(step.describe() for step in steps)])

    def apply(self, table: Table) -> "Prepared":
        """Prepare the rows of another table, whose columns are matched by name."""
        rows = self._rows(table, allow_empty=True)
        rows.notes += columns.unknown_categories(table, self.categories)
        rows.run(self.steps)
        names = row_labels.names(table, table.names)[rows.ids]
        return Prepared(table, rows.ids, self._dataset(rows, names=names))

    def own_values(self, table: Table, rows: np.ndarray) -> tuple[Any, Names]:
        """These rows' features before any step, with NaN in gaps, and their names if they have any.

        Free text has none.
        """
        if self.text:
            return np.empty((len(rows), 0)), ()
        return self._values(table, True)[rows], self._names

    def before_components(self, table: Table, rows: np.ndarray) -> Any:
        """These usable rows after every step but the reduction to principal components."""
        X = self._values(table, True)[rows]
        for step in self.steps:
            X = X if isinstance(step, Components) else step(X)
        return X

    @property
    def _names(self) -> Names:
        if self.sparse_columns:
            return self.sparse_names or None
        return columns.expanded(self.features, self.categories)

    def _values(self, table: Table, allow_empty: bool) -> Any:
        if self.text:
            return columns.texts(table, self.features)
        if self.sparse_columns:
            return columns.sparse_like(table, self.sparse_columns, self.sparse_names)
        return columns.matrix(table, self.features, self.categories, allow_empty, self.levels)

    def _rows(self, table: Table, allow_empty: bool = False) -> "Rows":
        rows = Rows(table, self._values(table, allow_empty), np.arange(len(table)), self._names)
        rows.notes += columns.unknown_levels(table, self.levels)
        if self.sparse_columns and self.sparse_names:
            rows.notes += columns.absent_names(table, self.sparse_names)
        if not (self.text or self.sparse_columns):
            rows.keep(
                columns.usable_rows(table, rows.X, rows.names or (), self.missing, rows.notes)
            )
        return rows

    def _dataset(self, rows: "Rows", **roles: Any) -> Dataset:
        table, shape = rows.table, rows.table.source.image_shape
        is_image = self.scaling == "none" and not (self.before or self.after)
        is_image &= self.features == tuple(table.features)
        return Dataset(
            TABLE,
            table.name,
            rows.X,
            feature_names=rows.names,
            image_shape=shape if is_image and np.prod(shape or 0) == rows.X.shape[1] else None,
            n_neighbors=max(1, min(6, len(rows.ids) - 1)),
            description="The table that you uploaded.",
            notes=tuple(rows.notes),
            source=self,
            table=table,
            ids=rows.ids,
            metric=self.metric,
            **roles,
        )


@dataclass(frozen=True, eq=False)
class Prepared:
    """Rows ready to embed: ``dataset.X[i]`` comes from row ``rows[i]`` of `table`."""

    table: Table
    rows: np.ndarray
    dataset: Dataset

    @property
    def preparation(self) -> Preparation:
        assert isinstance(self.dataset.source, Preparation)
        return self.dataset.source


@dataclass
class Rows:
    """Rows on their way through the steps: ``X[i]`` comes from row ``ids[i]`` of `table`."""

    table: Table
    X: Any
    ids: np.ndarray
    names: Names
    notes: list[str] = field(default_factory=list)

    def keep(self, mask: np.ndarray) -> None:
        if not mask.all():
            self.X, self.ids = self.X[mask], self.ids[mask]

    def run(self, steps: Iterable[Step]) -> None:
        for step in steps:
            if isinstance(step, TextStep):
                self.take_vectors(step, step(self.X))
                continue
            if isinstance(step, Fill) and (n_gaps := np.isnan(self.X).sum()):
                filled = wording.count(n_gaps, "missing value")
                self.notes.append(f"Filled {filled} with the median of the column.")
            if (refused := step.refused(self.X)) and refused[0].sum():
                row, column = (int(index[0]) for index in refused[0].nonzero())
                said = f"{refused[1]}: {self.locate(row, column)}. Choose another transform."
                raise InputError(wording.Guess(said, {"Use none": {"transform": "none"}}))
            self._leave_out(step.undefined(self.X), step.lacking)
            self.X, self.names = step(self.X), step.names(self.names)

    def take_vectors(self, step: TextStep, vectors: np.ndarray) -> None:
        empty, self.X, self.names = self.X == "", vectors, step.names(None)
        self._leave_out(empty, "having no text")
        self._leave_out(~self.X.any(axis=1), step.lacking)

    def locate(self, row: int, column: int) -> str:
        name = self.names[column] if self.names else f"x{column + 1}"
        if not sparse.issparse(self.X) and name in self.table:
            return self.table.locate(self.ids[row], self.table.position(name))
        place = f"{self.table.where(self.ids[row])}, column {wording.quote(name)}"
        return f"{self.X[row, column]:g} ({place})"

    def _leave_out(self, lost: np.ndarray | None, why: str) -> None:
        if lost is None or not lost.any():
            return
        if lost.all():
            raise InputError(f"Every row is left out for {why}. Prepare them in another way.")
        said = f"Left out {lost.sum():,} of {len(lost):,} rows for {why}"
        self.notes.append(wording.Doubt(f"{said}: {self.table.where(self.ids[lost])}."))
        self.keep(~lost)


def by_meaning(data: Dataset, query: str) -> np.ndarray | None:
    """(n,) the cosine similarity of each row's text to `query`.

    None if the features are not text, or the query has none of their words. Nothing is downloaded.
    """
    if not isinstance(data.source, Preparation) or not data.source.text:
        return None
    first, *others = data.source.steps
    if not (vector := first(np.array([query.strip()], dtype=object))).any():
        return None
    for step in others:
        vector = step(vector)
    lengths = np.linalg.norm(data.X, axis=1) * np.linalg.norm(vector)
    return data.X @ vector[0] / np.where(lengths > 0, lengths, 1)
