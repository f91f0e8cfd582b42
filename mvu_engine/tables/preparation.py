"""From chosen columns to rows that can be embedded."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import sparse

from mvu_engine import wording
from mvu_engine.datasets.dataset import TABLE, Dataset, take_rows
from mvu_engine.errors import InputError
from mvu_engine.limits import METRICS
from mvu_engine.tables import features as feature_matrix
from mvu_engine.tables import row_labels
from mvu_engine.tables import scaling as scaler
from mvu_engine.tables.table import Table

MISSING = ("drop", "impute")
OUTLIERS = ("keep", "drop")

_SCALED = {
    "none": "are not scaled",
    "standard": "are standardised to mean 0 and variance 1",
    "range": "are scaled to run from 0 to 1",
}


@dataclass(frozen=True, eq=False)
class Preparation:
    """What was done to a table's values, to be done alike to new rows.

    A row becomes ``(values - center) / scale``, each (d,). Gaps get `fill` if `missing` is
    "impute", and otherwise leave their row out. Each of the `categories` takes a column for each of
    its values. `self_similarity` is the diagonal of a table of similarities, and
    `sparse_columns` has the file's own numbers for the columns of a sparse matrix.
    ``prepare(table, **arguments)`` fits it again.
    """

    features: tuple[str, ...]
    scaling: str
    missing: str
    fill: np.ndarray
    center: np.ndarray
    scale: np.ndarray
    metric: str = "euclidean"
    outliers: str = "keep"
    categories: feature_matrix.Categories = field(default_factory=dict)
    sparse_columns: range = range(0)
    self_similarity: np.ndarray | None = None
    arguments: dict[str, Any] = field(default_factory=dict)

    def apply(self, table: Table) -> "Prepared":
        """Prepare the rows of another table, whose columns are matched by name."""
        notes: list[str] = []
        rows = np.arange(len(table))
        if self.sparse_columns:
            X = feature_matrix.sparse_like(table, self.sparse_columns)
        else:
            X = feature_matrix.matrix(table, self.features, self.categories, allow_empty=True)
            rows = _usable_rows(table, X, self._columns, self.missing, notes)
            X = X[rows]
            notes += feature_matrix.unknown_categories(table, self.categories)
        X = self._scaled(X, notes)
        if (own := self.self_similarity) is not None:
            X = feature_matrix.from_similarities(X, own.mean(), own)
        names = row_labels.names(table, table.names)[rows]
        return Prepared(table, rows, self._dataset(table, X, notes, ids=rows, names=names))

    @property
    def _columns(self) -> tuple[str, ...]:
        return feature_matrix.expanded(self.features, self.categories)

    def _scaled(self, X: Any, notes: list[str]) -> Any:
        if self.sparse_columns:
            return X if self.scaling == "none" else sparse.csr_array(X / self.scale)
        if (gaps := np.isnan(X)).any():
            X = np.where(gaps, self.fill, X)
            filled = wording.count(gaps.sum(), "missing value")
            notes.append(f"Filled {filled} with the median of the column.")
        return X if self.scaling == "none" else (X - self.center) / self.scale

    def _dataset(self, table: Table, X: Any, notes: list[str], **roles: Any) -> Dataset:
        shape = table.source.image_shape
        is_image = shape and self.scaling == "none" and self.features == tuple(table.features)
        return Dataset(
            TABLE,
            table.name,
            X,
            feature_names=None if self.sparse_columns else self._columns,
            image_shape=shape if is_image and np.prod(shape or 0) == X.shape[1] else None,
            n_neighbors=max(1, min(6, X.shape[0] - 1)),
            description="The table that you uploaded.",
            notes=tuple(notes),
            source=self,
            table=table,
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


def prepare(
    table: Table,
    features: Sequence[str] | None = None,
    *,
    label: str | None = None,
    names: str | None = None,
    actions: str | None = None,
    scaling: str = "auto",
    missing: str = "drop",
    require_label: bool = False,
    metric: str | None = None,
    outliers: str = "keep",
) -> Prepared:
    """Scale the chosen columns and deal with their missing values.

    Parameters
    ----------
    features : by default the suggested ones, less those given another role here. Text categories
        are one-hot coded. In a table of distances, the features are the samples to keep.
    label : a column of classes, or of numbers on a scale, which become ``dataset.color``.
    names : a column of what to call the rows. By default they go by their line in the file.
    actions : a column with the action that leads from each row to the next.
    scaling : "none"; "standard" (mean 0, variance 1); "range" (0 to 1); or "auto", which
        standardises if the columns seem to have different units, and some would not count.
    missing : "drop" the row, or "impute" the column's median.
    require_label : leave out the rows without a label, as a supervised method must.
    metric : how rows are compared. By default ``table.metric``.
    outliers : "keep" or "drop" the rows with a cell that lies far outside its column.
    """
    if features is not None:
        features = [features] if isinstance(features, str) else [*map(str, features)]
    arguments: dict[str, Any] = {
        "features": features,
        "label": label,
        "names": names,
        "actions": actions,
    }
    arguments |= {"scaling": scaling, "missing": missing, "metric": metric, "outliers": outliers}
    arguments["require_label"] = bool(require_label)
    metric = metric or table.metric
    wording.check_choice("scaling", scaling, scaler.SCALINGS)
    wording.check_choice("missing", missing, MISSING)
    wording.check_choice("outliers", outliers, OUTLIERS)
    wording.check_choice("metric", metric, METRICS)
    features = feature_matrix.chosen(table, features, [label, names, actions])
    notes: list[str] = []
    labels, color, unlabelled = row_labels.labels(table, label, notes)
    blank = np.zeros(0)
    wanted = Preparation(features, scaling, missing, blank, blank, blank, metric, outliers)
    wanted = replace(wanted, arguments=arguments)
    fit = _fit_dense if table.source.sparse is None else _fit_sparse
    if "precomputed" in (metric, table.metric):
        fit = _fit_distances
    preparation, X, rows = fit(table, wanted, notes)
    if (lacking := unlabelled[rows]).any():
        done = "Left out" if require_label else "Kept"
        notes.append(f"{done} without a label: {table.where(rows[lacking])}.")
        if require_label:
            X, rows = take_rows(X, ~lacking, metric), rows[~lacking]
    _check_directions(table, X, rows, metric)
    dataset = preparation._dataset(
        table,
        X,
        notes,
        ids=rows,
        labels=None if labels is None else labels[rows],
        color=None if color is None else color[rows],
        names=row_labels.names(table, names)[rows],
        actions=None if actions is None else row_labels.actions(table, actions, rows),
    )
    return Prepared(table, rows, dataset)


_Fitted = tuple[Preparation, Any, np.ndarray]
"""The preparation, the prepared matrix, and its rows in the table."""


def _fit_dense(table: Table, wanted: Preparation, notes: list[str]) -> _Fitted:
    categories = feature_matrix.categories_of(table, wanted.features)
    wanted, scaling = replace(wanted, categories=categories), wanted.scaling
    values = feature_matrix.matrix(table, wanted.features, categories)
    rows = _usable_rows(table, values, wanted._columns, wanted.missing, notes)
    X = values = values if len(rows) == len(values) else values[rows]
    fill = np.median(X, axis=0)
    if (gaps := np.isnan(X)).any():
        for at in np.flatnonzero(gaps.any(axis=0)):
            fill[at] = np.median(X[~gaps[:, at], at])
        X = np.where(gaps, fill, X)
    outlying, reach = scaler.outliers(X)
    if scaling != "auto":
        notes.insert(0, f"The features {_SCALED[scaling]}.")
    elif wanted.metric in ("euclidean", "manhattan"):
        known = table.source.one_unit and set(wanted.features) <= set(table.features)
        scaling, note = scaler.choose(X, wanted._columns, outlying, known)
        notes.insert(0, note)
    else:
        scaling = "none"
        notes.insert(0, f"The features are not scaled, as the metric is {wanted.metric}.")
    if scaling == "none" and outlying.any():  # Beside wider columns, it then does no harm.
        outlying &= abs(X - fill) > 3 * reach.max()
    if outlying.any():
        notes.append(_outlier_note(table, wanted, rows, outlying))
        if wanted.outliers == "drop":
            kept = ~outlying.any(axis=1)
            X, values, rows = X[kept], values[kept], rows[kept]
    center, scale = np.zeros(X.shape[1]), np.ones(X.shape[1])
    if scaling != "none":
        # A rare category would get a huge weight, so columns of 0 and 1 stay as they are.
        plain = np.isin(wanted._columns, wanted.features) if categories else slice(None)
        standard = scaling == "standard"
        center[plain] = (X.mean(axis=0) if standard else X.min(axis=0))[plain]
        scale[plain] = (scaler.spread(X) if standard else np.ptp(X, axis=0))[plain]
        scale[scale == 0] = 1
    if categories:
        notes.append(
            f"One-hot coded, with a column for each value: {wording.names([*categories])}."
        )
    fitted = replace(wanted, scaling=scaling, fill=fill, center=center, scale=scale)
    return fitted, fitted._scaled(values, notes), rows


def _fit_sparse(table: Table, wanted: Preparation, notes: list[str]) -> _Fitted:
    """Sparse features are never shifted, which would fill them in and change no distance."""
    if [*map(table.position, wanted.features)] != [*table.source.features]:
        raise InputError(f"The sparse matrix can only be embedded whole, as {table.features[0]}.")
    X, first = table.source.sparse, table.source.first_index
    scaling, zeros = wanted.scaling.replace("auto", "none"), np.zeros(X.shape[1])
    scale = zeros
    if scaling == "standard":
        scale = np.sqrt(((X * X).mean(axis=0) - X.mean(axis=0) ** 2).clip(0))
    elif scaling == "range":
        scale = (X.max(axis=0) - X.min(axis=0)).toarray().ravel()
    done = {"standard": "are scaled to variance 1", "range": "are scaled to a range of 1"}
    notes.append(f"The features {done.get(scaling, 'are not scaled')}.")
    scale = np.where(scale > 0, scale, 1)
    fitted = replace(
        wanted,
        scaling=scaling,
        fill=zeros,
        center=zeros,
        scale=scale,
        sparse_columns=range(first, first + X.shape[1]),
    )
    return fitted, fitted._scaled(X, notes), np.arange(len(table))


def _fit_distances(table: Table, wanted: Preparation, notes: list[str]) -> _Fitted:
    if table.metric != wanted.metric:
        is_matrix = table.metric == "precomputed"
        raise InputError(
            f"The table was read as {table.dialect}. For the metric {wanted.metric}, set the "
            f"layout to {'rows' if is_matrix else 'distances'}."
        )
    if wanted.scaling not in ("auto", "none"):
        notes.append("Distances are never scaled.")
    rows, D, diagonal = feature_matrix.distances(table, wanted.features, notes)
    zeros = np.zeros(len(rows))
    fitted = replace(
        wanted,
        features=tuple(table.columns[table.source.features[row]] for row in rows),
        scaling="none",
        missing="drop",
        fill=zeros,
        center=zeros,
        scale=zeros + 1,
        self_similarity=diagonal if table.dialect.layout == "similarities" else None,
    )
    return fitted, D, rows


def _usable_rows(
    table: Table, X: np.ndarray, columns: Sequence[str], missing: str, notes: list[str]
) -> np.ndarray:
    gaps = np.isnan(X)
    # A row without a single value would be invented, not imputed.
    lost = gaps.all(axis=1) if missing == "impute" else gaps.any(axis=1)
    if lost.any():
        per_column = gaps.sum(axis=0)
        worst = np.argsort(-per_column, kind="stable")[: np.count_nonzero(per_column)]
        counts = (f"{per_column[at]:,} in {wording.quote(columns[at])}" for at in worst)
        where = wording.listing(counts, len(worst), 3)
        if lost.all():
            raise InputError(
                f"Every row has a missing value ({where}). Impute them, or choose other columns."
            )
        said = (
            f"Left out {lost.sum():,} of {len(lost):,} rows for missing values ({where}): "
            f"{table.where(lost)}."
        )
        saved = (lost & ~gaps.all(axis=1)).mean()
        switch = {"Impute the column's median instead": {"missing": "impute"}} if saved else None
        if saved > 0.05:
            notes.append(wording.Doubt(f"{said} Imputing would keep them.", switch))
        else:
            notes.append(wording.Guess(said, switch))
    return np.flatnonzero(~lost)


def _outlier_note(table: Table, wanted: Preparation, rows: np.ndarray, outlying: np.ndarray) -> str:
    columns, found = wanted._columns, np.argwhere(outlying)
    cells = (table.locate(rows[row], table.position(columns[at])) for row, at in found)
    listed = wording.listing(cells, len(found), 5)
    these = "its row" if len(found) == 1 else "their rows"
    if wanted.outliers == "drop":
        said = f"Left out with {these}, as far outside the rest of the column: {listed}."
        return wording.Guess(said, {f"Keep {these}": {"outliers": "keep"}})
    said = f"Far outside the rest of the column, which can distort the picture: {listed}."
    return wording.Doubt(said, {f"Leave {these} out": {"outliers": "drop"}})


def _check_directions(table: Table, X: Any, rows: np.ndarray, metric: str) -> None:
    """The estimators refuse such rows too, but cannot name their lines."""
    if metric in ("cosine", "correlation") and (zero := abs(X).sum(axis=1) == 0).any():
        raise InputError(
            f"The {metric} metric compares directions, and a row of all zeros has none: "
            f"{table.where(rows[zero])}. Delete such rows, or use another metric."
        )
