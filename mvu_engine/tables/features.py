"""The chosen columns of a table as a matrix: numbers, one-hot categories, or distances."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import sparse

from mvu_engine import wording
from mvu_engine.errors import InputError
from mvu_engine.labels import NO_LABEL
from mvu_engine.tables import limits, row_labels
from mvu_engine.tables.cells import TEXT
from mvu_engine.tables.layout.distances import ROUNDING
from mvu_engine.tables.table import MAX_CLASSES, Table

Categories = Mapping[str, tuple[str, ...]]
"""For each column of text among the features, the values that get a column of 0 and 1."""


def chosen(
    table: Table, features: Sequence[str] | None, others: list[str | None]
) -> tuple[str, ...]:
    """The features under the table's own spelling: by default those suggested, less `others`."""
    if features is None:
        taken = {table.columns[table.position(name)] for name in others if name is not None}
        features = [name for name in table.features if name not in taken]
    if not len(features):
        usable = [table.columns[at] for at in np.flatnonzero(table.numeric)] + table.categories
        reasons = (f"{wording.quote(n)} ({table.left_out.get(n, 'not chosen')})" for n in usable)
        raise InputError(
            "There are no features to embed. Choose them from the columns of numbers or of "
            f"categories: {wording.listing(reasons, len(usable))}."
        )
    features = [features] if isinstance(features, str) else features
    return tuple(dict.fromkeys(table.columns[table.position(name)] for name in features))


def categories_of(table: Table, features: Sequence[str]) -> Categories:
    worded = [name for name in features if not table.numeric[table.position(name)]]
    return {
        name: tuple(sorted(set(_classes(table, name))))
        for name in worded
        if name in table.categories
    }


def _classes(table: Table, column: str) -> np.ndarray:
    texts = row_labels.words(table, column)
    return np.where(texts == "", NO_LABEL, texts)


def unknown_categories(table: Table, categories: Categories) -> list[str]:
    return [
        wording.Doubt(f"New in {wording.quote(name)}, and coded as zeros: {wording.names(new)}.")
        for name, known in categories.items()
        if (new := sorted(set(_classes(table, name)) - set(known)))
    ]


def expanded(features: Sequence[str], categories: Categories) -> tuple[str, ...]:
    """A name for each column of `matrix`."""
    names = ([f"{n}={v}" for v in categories[n]] if n in categories else [n] for n in features)
    return tuple(name for group in names for name in group)


def matrix(
    table: Table, features: Sequence[str], categories: Categories, allow_empty: bool = False
) -> np.ndarray:
    """(n, d) with NaN for missing numbers."""
    positions = np.array([table.position(name) for name in features])
    for name, at in zip(features, positions, strict=True):
        if not table.numeric[at] and name not in categories:
            _refuse_text(table, at, allow_empty)
    if not categories:
        return table.cells.values[:, positions]
    limits.check_shape(len(table), len(expanded(features, categories)))
    return np.column_stack(
        [
            _classes(table, name)[:, None] == np.array(categories[name], dtype=object)
            if name in categories
            else table.cells.values[:, at]
            for name, at in zip(features, positions, strict=True)
        ]
    ).astype(float)


def _refuse_text(table: Table, at: int, allow_empty: bool) -> None:
    (rows,) = np.nonzero(table.cells.kinds[:, at] == TEXT)
    if len(rows) or not allow_empty:
        found = f"text, such as {table.locate(rows[0], at)}" if len(rows) else "no values"
        raise InputError(
            f"The column {wording.quote(table.columns[at])} holds {found}. Features must be "
            f"numbers, or 2 to {MAX_CLASSES} categories."
        )


def sparse_like(table: Table, indices: range) -> sparse.csr_array:
    """New rows with the sparse columns that have these `indices` in the old file."""
    X, first = table.source.sparse, table.source.first_index
    if X is None:
        X = sparse.csr_array(table.cells.values[:, list(map(table.position, table.features))])
    if table.dialect.format == "svmlight":  # It leaves out empty columns at either end.
        X = sparse.csr_array(
            (X.data, X.indices + first, X.indptr), (X.shape[0], first + X.shape[1])
        )
        X.resize(X.shape[0], max(indices.stop, X.shape[1]))
        return X[:, indices.start : indices.stop]
    if X.shape[1] != len(indices):
        raise InputError(
            f"The new rows have {X.shape[1]:,} features, and the old {len(indices):,}."
        )
    return X


def distances(
    table: Table, features: Sequence[str], notes: list[str]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The chosen samples that have every distance, those distances, and the matrix's diagonal."""
    own = table.source.features
    rows = np.sort([table.position(name) for name in features]) - own.start
    if rows[0] < 0 or rows[-1] >= len(own):
        raise InputError("In a table of distances, only the samples' own columns can be chosen.")
    D = table.cells.values[np.ix_(rows, rows + own.start)]
    if table.dialect.layout == "similarities":
        _fill_self_similarity(D)
    complete = _complete(np.isnan(D))
    if not complete.all():
        notes.append(
            wording.Doubt(f"Left out for missing entries: {table.where(rows[~complete])}.")
        )
        rows, D = rows[complete], D[np.ix_(complete, complete)]
    diagonal, rounding = D.diagonal().copy(), 10 * ROUNDING * abs(D).mean()
    if abs(D - D.T).max() > rounding:
        row, column = np.unravel_index(abs(D - D.T).argmax(), D.shape)
        pair = (
            table.locate(rows[i], rows[j] + own.start) for i, j in ((row, column), (column, row))
        )
        said = "The two directions differ, most in {} and {}. Their mean was taken."
        notes.append(wording.Doubt(said.format(*pair)))
    D = (D + D.T) / 2
    if table.dialect.layout == "similarities":
        notes.append("Each similarity s became the distance √(s(a, a) + s(b, b) − 2 s(a, b)).")
        D = from_similarities(D, diagonal[:, None], diagonal)
    elif abs(diagonal).max() > rounding or D.min() < -rounding:
        raise InputError(
            "These are no distances, since some are negative or the diagonal is not 0. "
            "If they are similarities or correlations, set the layout to similarities."
        )
    np.fill_diagonal(D, 0)
    return rows, D.clip(0), diagonal


def from_similarities(S: np.ndarray, own: np.ndarray, others: np.ndarray) -> np.ndarray:
    """The distances between points whose inner products are S: √(2 − 2r) for correlations."""
    return np.sqrt((own + others - 2 * S).clip(0))


def _fill_self_similarity(S: np.ndarray) -> None:
    """A blank or zero diagonal becomes 1, or more if that leaves different samples no distance."""
    if not np.nan_to_num(S.diagonal()).any():
        highest = np.nanmax(S)
        np.fill_diagonal(S, 1 if highest < 1 else 1.1 * highest)


def _complete(gaps: np.ndarray) -> np.ndarray:
    """(n,) samples with no gap between any two. The sample with most gaps goes first."""
    kept, counts = np.ones(len(gaps), dtype=bool), gaps.sum(axis=1)
    while counts[worst := counts.argmax()] > 0:
        kept[worst] = False
        counts = (counts - gaps[:, worst]) * kept
    if kept.sum() < 2:
        raise InputError("Too many entries of the matrix are missing. Fill in the gaps.")
    return kept
