"""`prepare`, which fits the steps to a table's chosen columns."""

from collections.abc import Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np
from scipy import sparse

from mvu_engine import wording
from mvu_engine.datasets.dataset import take_rows
from mvu_engine.errors import InputError
from mvu_engine.limits import METRICS
from mvu_engine.tables.preparation import columns, numeric, row_labels
from mvu_engine.tables.preparation import encoder as encoders
from mvu_engine.tables.preparation.distances import distances
from mvu_engine.tables.preparation.fitted import Preparation, Prepared, Rows
from mvu_engine.tables.preparation.scaling import SCALINGS
from mvu_engine.tables.preparation.text import Sentences, TextStep, Words, unit_rows
from mvu_engine.tables.preparation.transforms import TRANSFORMS
from mvu_engine.tables.table import Table

MISSING = ("drop", "impute")
OUTLIERS = ("keep", "drop")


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
    transform: str = "auto",
    most_variable: int | None = None,
    pca: int | None = None,
    levels: str | Sequence[str] = "auto",
    text: str | Sequence[str] | None = None,
    encoder: str | None = None,
    download: bool = False,
    progress: encoders.Progress | None = None,
) -> Prepared:
    """Make rows of numbers of the chosen columns.

    The steps are `levels`, `missing`, `transform`, `most_variable`, `scaling` and `pca`, in that
    order. Where `scaling` or `metric` is set, no other step is guessed.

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
    metric : how rows are compared. By default ``table.metric``, or the cosine for free text.
    outliers : "keep" or "drop" the rows with a cell that lies far outside its column.
    transform : "none"; "log"; "counts" (rows scaled to one total, then log(1 + x)); "hellinger";
        "rows" (each standardised); "rank" (within each column); or "auto", which takes "counts"
        for counts whose totals drive the first principal axis.
    most_variable : keep only so many features, those of largest variance.
    pca : reduce to so many principal components; of free text, to so many dimensions.
    levels : "ordered" codes the answers of known scales as 1, 2, ..., and "none" one-hot. Or one
        or more orders of your own, such as "Low < Medium < High".
    text : one or more columns of free text to embed, in place of `features`.
    encoder : a sentence encoder for the text, in place of TF-IDF: a folder, or a name on the
        Hugging Face hub. It is fetched only if `download` is true.
    progress : called as ``progress(share, what)`` while an encoder is fetched or run.
    """
    arguments: dict[str, Any] = {
        "features": _listed(features),
        "label": label,
        "names": names,
        "actions": actions,
        "scaling": scaling,
        "missing": missing,
        "require_label": bool(require_label),
        "metric": metric,
        "outliers": outliers,
        "transform": transform,
        "most_variable": _count("most_variable", most_variable),
        "pca": _count("pca", pca),
        "levels": _orders(levels),
        "text": _listed(text) or None,
        "encoder": None if encoder is None else str(encoder),
    }
    wording.check_choice("scaling", scaling, SCALINGS)
    wording.check_choice("missing", missing, MISSING)
    wording.check_choice("outliers", outliers, OUTLIERS)
    wording.check_choice("metric", metric or table.metric, METRICS)
    wording.check_choice("transform", transform, TRANSFORMS)
    named = arguments["text"] or arguments["features"]
    chosen = columns.chosen(table, named, [label, names, actions])
    is_text = bool(arguments["text"]) or columns.are_text(table, chosen)
    metric = metric or ("cosine" if is_text else table.metric)
    notes: list[str] = []
    labels, color, unlabelled = row_labels.labels(table, label, notes)
    blank = np.zeros(0)
    wanted = Preparation(chosen, scaling, missing, blank, blank, blank, metric, outliers)
    wanted = replace(wanted, arguments=arguments)
    if "precomputed" in (metric, table.metric):
        preparation, rows = _fit_distances(table, wanted)
    elif is_text:
        preparation, rows = _fit_text(table, wanted, download, progress)
    elif encoder is not None:
        said = "An encoder needs a column of free text as the features. Choose one."
        raise InputError(wording.Guess(said, {"Use no encoder": {"encoder": None}}))
    else:
        preparation, rows = numeric.fit(table, wanted)
    rows.notes += notes
    if (lacking := unlabelled[rows.ids]).any():
        done = "Left out" if require_label else "Kept"
        rows.notes.append(f"{done} without a label: {table.where(rows.ids[lacking])}.")
        if require_label:
            rows.X, rows.ids = take_rows(rows.X, ~lacking, metric), rows.ids[~lacking]
    _check_metric(rows, preparation)
    dataset = preparation._dataset(
        rows,
        labels=None if labels is None else labels[rows.ids],
        color=None if color is None else color[rows.ids],
        names=row_labels.names(table, names)[rows.ids],
        actions=None if actions is None else row_labels.actions(table, actions, rows.ids),
    )
    return Prepared(table, rows.ids, dataset)


def _listed(names: str | Sequence[str] | None) -> list[str] | None:
    return None if names is None else [names] if isinstance(names, str) else [*map(str, names)]


def _count(name: str, value: Any) -> int | None:
    if value is not None and (
        isinstance(value, bool) or not isinstance(value, Integral) or value < 1
    ):
        raise InputError(f"{name} must be a whole number of at least 1, not {value!r}.")
    return None if value is None else int(value)


def _orders(levels: str | Sequence[str]) -> str | list[str]:
    if isinstance(levels, str) and levels in ("auto", "ordered", "none"):
        return levels
    orders = _listed(levels) or []
    if len(orders) > 1 and not any("<" in order for order in orders):  # The answers themselves.
        return [" < ".join(orders)]
    return [it if " < " in it else it.replace("<", " < ") for it in orders] or "ordered"


def _refuse_steps(wanted: Preparation, names: Sequence[str], what: str) -> None:
    given = [name for name in names if wanted.arguments[name] not in (None, "auto", "none")]
    if given:
        undone = {name: "auto" if name in ("transform", "scaling") else None for name in given}
        said = f"{what}, so {' and '.join(given)} cannot apply."
        raise InputError(wording.Guess(said, {"Leave that out": undone}))


def _fit_text(
    table: Table, wanted: Preparation, download: bool, progress: encoders.Progress | None
) -> tuple[Preparation, Rows]:
    _refuse_steps(wanted, ("transform", "most_variable"), "The features are free text")
    rows = Rows(table, columns.texts(table, wanted.features), np.arange(len(table)), None)
    model, pca = wanted.arguments["encoder"], wanted.arguments["pca"]
    step: TextStep
    if model is None:
        step = Words.fit(rows.X[rows.X != ""], pca)
        said = f"{step.describe()} Texts are alike if their words are."
        switch = {
            "Compare their meaning instead": {"encoder": encoders.offered(), "download": True}
        }
        rows.notes.append(wording.Guess(f"{said} A sentence encoder needs a download.", switch))
        rows.run([step])
    else:
        loaded = encoders.load(model, download, progress)
        step = Sentences(model, loaded.digest, loaded.size)
        vectors, cut = loaded.encode(rows.X, progress)
        rows.notes.append(
            wording.Guess(step.describe(), {"Compare their words": {"encoder": None}})
        )
        if cut.any():
            said = f"The encoder reads only a text's first {encoders.MAX_TOKENS} tokens"
            rows.notes.append(wording.Doubt(f"{said}, which cuts off {table.where(cut)}."))
        rows.take_vectors(step, unit_rows(vectors))
    fitted = replace(wanted, before=(step,), scaling=wanted.scaling.replace("auto", "none"))
    fitted = numeric.scaled(rows, fitted, np.ones(rows.X.shape[1], dtype=bool))
    return numeric.reduced(rows, fitted) if model else fitted, rows


def _fit_distances(table: Table, wanted: Preparation) -> tuple[Preparation, Rows]:
    if table.metric != wanted.metric:
        is_matrix = table.metric == "precomputed"
        raise InputError(
            f"The table was read as {table.dialect}. For the metric {wanted.metric}, set the "
            f"layout to {'rows' if is_matrix else 'distances'}."
        )
    steps = ("transform", "most_variable", "pca", "text", "encoder")
    _refuse_steps(wanted, steps, f"The table holds {table.dialect.layout}")
    notes = [] if wanted.scaling in ("auto", "none") else ["Distances are never scaled."]
    ids, D, diagonal = distances(table, wanted.features, notes)
    zeros = np.zeros(len(ids))
    fitted = replace(
        wanted,
        features=tuple(table.columns[table.source.features[row]] for row in ids),
        scaling="none",
        missing="drop",
        fill=zeros,
        center=zeros,
        scale=zeros + 1,
        self_similarity=diagonal if table.dialect.layout == "similarities" else None,
    )
    return fitted, Rows(table, D, ids, fitted.features, notes)


def _check_metric(rows: Rows, preparation: Preparation) -> None:
    """The estimators refuse such rows too, but cannot name their lines."""
    X, metric = rows.X, preparation.metric
    if metric in ("cosine", "correlation") and (zero := abs(X).sum(axis=1) == 0).any():
        raise InputError(
            f"The {metric} metric compares directions, and a row of all zeros has none: "
            f"{rows.table.where(rows.ids[zero])}. Delete such rows, or use another metric."
        )
    if metric == "braycurtis" and (X.data if sparse.issparse(X) else X).min(initial=0) < 0:
        said = "The Bray-Curtis metric compares amounts, which cannot be negative"
        if preparation.before or preparation.after or preparation.scaling != "none":
            raise InputError(f"{said}, as some are after these steps. {preparation.describe()}")
        row, column = (int(index[0]) for index in (X < 0).nonzero())
        raise InputError(f"{said}: {rows.locate(row, column)}. Use another metric.")
