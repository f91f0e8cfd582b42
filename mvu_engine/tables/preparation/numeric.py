"""Fitting the steps for columns of numbers, ordered answers and categories, dense or sparse."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from mvu_engine import wording
from mvu_engine.errors import InputError
from mvu_engine.tables.preparation import columns, suggestions, transforms
from mvu_engine.tables.preparation import scaling as scaler
from mvu_engine.tables.preparation.fitted import Preparation, Rows
from mvu_engine.tables.preparation.steps import Components, Fill, Keep, Scale, Step, variances
from mvu_engine.tables.table import Table

_SCALED = {
    "none": "are not scaled",
    "standard": "are standardised to mean 0 and variance 1",
    "range": "are scaled to run from 0 to 1",
}
_SPARSE_SCALED = _SCALED | {
    "standard": "are scaled to variance 1",
    "range": "are scaled to a range of 1",
}


def fit(table: Table, wanted: Preparation) -> tuple[Preparation, Rows]:
    """`wanted` with its guesses settled and its constants fitted, and the rows that come of it."""
    notes: list[str] = []
    if table.source.sparse is None:
        fitted = _with_codes(table, wanted, notes)
        rows = fitted._rows(table)
        fitted = replace(fitted, fill=Fill.fit(rows.X).values)
        rows.run([Fill(fitted.fill)])
    else:
        if [*map(table.position, wanted.features)] != [*table.source.features]:
            whole = table.features[0]
            raise InputError(f"The sparse matrix can only be embedded whole, as {whole}.")
        X, first, names = table.source.sparse, table.source.first_index, columns.sparse_names(table)
        fitted = replace(
            wanted, sparse_columns=range(first, first + X.shape[1]), sparse_names=names
        )
        fitted = replace(fitted, fill=np.zeros(X.shape[1]))
        rows = Rows(table, X, np.arange(len(table)), names or None)
    # The notes on the steps come before those on single rows and cells.
    rows.notes, on_rows = notes, rows.notes
    fitted = _transformed(rows, fitted)
    if count := wanted.arguments["most_variable"]:
        if count < rows.X.shape[1]:
            fitted = replace(fitted, before=(*fitted.before, _run(rows, Keep.fit(rows.X, count))))
        else:
            rows.notes.append(f"All {rows.X.shape[1]:,} features are kept, as there are no more.")
    outlying = None if sparse.issparse(rows.X) else scaler.outliers(rows.X)
    fitted = replace(fitted, scaling=_scaling(rows, fitted, outlying))
    if outlying is not None:
        on_rows += _treat_outliers(rows, fitted, *outlying)
    # A rare category would get a huge weight, so columns of 0 and 1 stay as they are.
    plain = np.isin(rows.names or (), fitted.features) if fitted.categories else slice(None)
    fitted = reduced(rows, scaled(rows, fitted, plain))
    rows.notes += on_rows
    return fitted, rows


def _run(rows: Rows, step: Step) -> Step:
    rows.notes.append(step.describe())
    rows.run([step])
    return step


def _is_left_to_guess(wanted: Preparation) -> bool:
    return wanted.arguments["scaling"] == "auto" and wanted.arguments["metric"] is None


def _with_codes(table: Table, wanted: Preparation, notes: list[str]) -> Preparation:
    asked = wanted.arguments["levels"]
    if asked == "auto" and wanted.arguments["features"] and not _is_left_to_guess(wanted):
        asked = "none"
    levels = columns.levels_of(table, wanted.features, [] if isinstance(asked, str) else asked)
    one_hot = {}
    if asked == "none" and levels:
        levels, one_hot = {}, {"Code ordered answers as 1, 2, 3, …": {"levels": "ordered"}}
    categories = columns.categories_of(table, [n for n in wanted.features if n not in levels])
    switch = {"One-hot code them instead": {"levels": "none"}}
    notes += [wording.Guess(said, switch) for said in columns.descriptions({}, levels)]
    if categories:
        said = f"One-hot coded, with a column for each value: {wording.names([*categories])}."
        notes.append(wording.Guess(said, one_hot) if one_hot else said)
    return replace(wanted, categories=categories, levels=levels)


def _is_one_unit(table: Table, wanted: Preparation) -> bool:
    return table.source.one_unit and set(wanted.features) <= set(table.features)


def _transformed(rows: Rows, wanted: Preparation) -> Preparation:
    name, table, note = wanted.arguments["transform"], rows.table, None
    if name == "auto":
        name, coded = "none", wanted.categories or wanted.levels
        if _is_left_to_guess(wanted) and not (coded or table.source.image_shape):
            name, note = suggestions.transform_for(rows.X, rows.names, _is_one_unit(table, wanted))
    rows.notes += [note] if note else []
    if name == "none":
        return wanted
    kind = transforms.KINDS[name]
    if kind.by_row and (wanted.categories or rows.X.shape[1] < 2):
        said = f"The transform {name} compares a row's values, so it needs several columns of "
        said += "numbers in one unit, and no categories. Choose other features."
        raise InputError(wording.Guess(said, {"Use no transform": {"transform": "none"}}))
    step = kind.fit(rows.X)
    rows.notes += [] if note else [step.describe()]
    rows.run([step])
    if name == "counts" and not (wanted.arguments["pca"] or wanted.arguments["most_variable"]):
        rows.notes += filter(None, [suggestions.reduction_for(rows.X.shape)])
    return replace(wanted, before=(step,))


def _scaling(rows: Rows, wanted: Preparation, outlying: tuple[np.ndarray, Any] | None) -> str:
    scaling = wanted.scaling.replace("auto", "none")
    if wanted.scaling == "auto" and wanted.transform not in ("none", "log"):
        return "none"  # The transform has given them one unit.
    if outlying is None or wanted.scaling != "auto":
        note = f"The features {(_SPARSE_SCALED if outlying is None else _SCALED)[scaling]}."
    elif wanted.metric in ("euclidean", "manhattan"):
        known = _is_one_unit(rows.table, wanted)
        scaling, guess = scaler.choose(rows.X, rows.names or (), outlying[0], known)
        # Setting the scaling ends all guessing, so its switch has to keep the ordered answers.
        kept = (
            {"levels": "ordered"} if wanted.levels and wanted.arguments["levels"] == "auto" else {}
        )
        note = wording.Guess(guess, {words: {**it, **kept} for words, it in guess.switches.items()})
    else:
        note = f"The features are not scaled, as the metric is {wanted.metric}."
    rows.notes.insert(len(rows.notes) if wanted.before or wanted.levels else 0, note)
    return scaling


def _treat_outliers(
    rows: Rows, wanted: Preparation, outlying: np.ndarray, reach: np.ndarray
) -> list[str]:
    if wanted.scaling == "none" and outlying.any():  # Beside wider columns, it then does no harm.
        outlying = outlying & (abs(rows.X - np.median(rows.X, axis=0)) > 3 * reach.max())
    if not outlying.any():
        return []
    found = np.argwhere(outlying)
    listed = wording.listing((rows.locate(*cell) for cell in found), len(found), 5)
    these = "its row" if len(found) == 1 else "their rows"
    if wanted.outliers == "drop":
        rows.keep(outlying.sum(axis=1) == 0)
        said = f"Left out with {these}, as far outside the rest of the column: {listed}."
        return [wording.Guess(said, {f"Keep {these}": {"outliers": "keep"}})]
    said = f"Far outside the rest of the column, which can distort the picture: {listed}."
    return [wording.Doubt(said, {f"Leave {these} out": {"outliers": "drop"}})]


def scaled(rows: Rows, wanted: Preparation, which: np.ndarray | slice) -> Preparation:
    X, standard = rows.X, wanted.scaling == "standard"
    center, scale = np.zeros(X.shape[1]), np.ones(X.shape[1])
    if wanted.scaling != "none":
        if not sparse.issparse(X):
            center[which] = (X.mean(axis=0) if standard else X.min(axis=0))[which]
            scale[which] = (scaler.spread(X) if standard else np.ptp(X, axis=0))[which]
        elif standard:
            scale = np.sqrt(variances(X))
        else:
            scale = (X.max(axis=0) - X.min(axis=0)).toarray().ravel().astype(float)
        scale[scale == 0] = 1
        rows.run([Scale(wanted.scaling, center, scale)])
    return replace(wanted, center=center, scale=scale)


def reduced(rows: Rows, wanted: Preparation) -> Preparation:
    if not (asked := wanted.arguments["pca"]):
        return wanted
    if wanted.metric in ("jaccard", "braycurtis"):
        said = f"The {wanted.metric} metric compares amounts, and principal components are none."
        raise InputError(wording.Guess(said, {"Use no components": {"pca": None}}))
    n, d = rows.X.shape
    # ARPACK finds all but one of a sparse matrix's components.
    count = min(asked, n - 1, d - sparse.issparse(rows.X))
    if count < 1 or not variances(rows.X).any():
        raise InputError("These rows do not vary, so they have no principal components.")
    if count < asked:
        found = wording.count(count, "principal component")
        rows.notes.append(f"{n:,} rows of {wording.count(d, 'feature')} give only {found}.")
    return replace(wanted, after=(_run(rows, Components.fit(rows.X, count)),))
