"""The chosen columns of a table as a matrix: numbers, ordered answers, categories or text."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from mvu_engine import wording
from mvu_engine.errors import InputError
from mvu_engine.labels import NO_LABEL
from mvu_engine.released import moved_names
from mvu_engine.tables import levels as scales
from mvu_engine.tables import limits
from mvu_engine.tables.cells import TEXT
from mvu_engine.tables.preparation import row_labels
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


def are_text(table: Table, features: Sequence[str]) -> bool:
    """Whether the features are free text, which goes with no other kind."""
    worded = [name for name in features if not table.numeric[table.position(name)]]
    free = [name for name in worded if name in table.texts]
    if list(features) != table.features:
        free = [name for name in free if name not in table.categories]
    if 0 < len(free) < len(features):
        said = f"Free text, as in {wording.names(free)}, cannot be embedded with other features."
        others = [name for name in features if name not in free]
        switches = {"Embed the text": {"features": free}, "Embed the others": {"features": others}}
        raise InputError(wording.Guess(f"{said} Choose one or the other.", switches))
    return bool(free)


def texts(table: Table, features: Sequence[str]) -> np.ndarray:
    """(n,) each row's texts, joined."""
    parts = zip(*(row_labels.words(table, name) for name in features), strict=True)
    return np.array([" ".join(part).strip() for part in parts], dtype=object)


def levels_of(table: Table, features: Sequence[str], given: Sequence[str] = ()) -> dict[str, str]:
    """The order of each feature of answers: the `given` one that fits best, or else a known one."""
    found, unknown = {}, {}
    for name in features:
        if table.numeric[at := table.position(name)]:
            continue
        counts = {it["values"]: it["counts"] for it in _value_counts(table, at)}
        fits = [
            sum(count for answer, count in counts.items() if scales.key(answer) in codes)
            for codes in map(scales.codes, given)
        ]
        if max(fits, default=0) > sum(counts.values()) / 2:
            found[name] = given[int(np.argmax(fits))]
        else:
            unknown[name] = counts
    for order in given:
        if len(set(scales.codes(order).values())) < 2 or order not in found.values():
            said = (
                f"No feature has most of its answers in the order {wording.quote(order, 80)}. "
                'List every answer of a chosen column of text, as in "Low < Medium < High".'
            )
            raise InputError(wording.Guess(said, {"Detect the orders": {"levels": "ordered"}}))
    found |= scales.shared_orders(unknown)
    return {name: found[name] for name in features if name in found}


def _value_counts(table: Table, at: int) -> list[dict[str, Any]]:
    return table.text(at).drop_null().value_counts().to_pylist()


def _coded(table: Table, column: str, order: str) -> np.ndarray:
    answers, codes = table.text(table.position(column)).fill_null(""), scales.codes(order)
    encoded = answers.dictionary_encode()
    known = [codes.get(scales.key(answer), np.nan) for answer in encoded.dictionary.to_pylist()]
    return np.array(known, dtype=float)[encoded.indices.to_numpy()]


def unknown_levels(table: Table, levels: Mapping[str, str]) -> list[str]:
    unknown = {
        it["values"]: None
        for name, order in levels.items()
        for it in _value_counts(table, table.position(name))
        if scales.key(it["values"]) not in scales.codes(order)
    }
    said = f"Not among the ordered answers, and so read as missing: {wording.names([*unknown])}."
    return [wording.Doubt(said)] if unknown else []


def descriptions(categories: Categories, levels: Mapping[str, str]) -> list[str]:
    said = [
        f"The answers in {wording.names([n for n, own in levels.items() if own == order], 3)} were "
        f"coded from 1 to {max(scales.codes(order).values())}: {wording.quote(order, 300)}."
        for order in dict.fromkeys(levels.values())
    ]
    one_hot = f"The categories in {wording.names([*categories])} were one-hot coded."
    return said + [one_hot] * bool(categories)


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
    table: Table,
    features: Sequence[str],
    categories: Categories,
    allow_empty: bool = False,
    levels: Mapping[str, str] | None = None,
) -> np.ndarray:
    """(n, d) with NaN for missing numbers."""
    levels = levels or {}
    if set(sparse_names(table)).issuperset(features):
        limits.check_shape(len(table), len(features))
        return _by_name(table, features).toarray()
    positions = np.array([table.position(name) for name in features])
    for name, at in zip(features, positions, strict=True):
        if not table.numeric[at] and name not in categories and name not in levels:
            _refuse_text(table, at, allow_empty)
    if not (categories or levels):
        return table.cells.values[:, positions]
    limits.check_shape(len(table), len(expanded(features, categories)))

    def coded(name: str, at: int) -> np.ndarray:
        if name in categories:
            return _classes(table, name)[:, None] == np.array(categories[name], dtype=object)
        return _coded(table, name, levels[name]) if name in levels else table.cells.values[:, at]

    return np.column_stack(list(map(coded, features, positions))).astype(float)


def _refuse_text(table: Table, at: int, allow_empty: bool) -> None:
    (rows,) = np.nonzero(table.cells.kinds[:, at] == TEXT)
    if len(rows) or not allow_empty:
        found = f"text, such as {table.locate(rows[0], at)}" if len(rows) else "no values"
        raise InputError(
            f"The column {wording.quote(table.columns[at])} holds {found}. Features must be "
            f"numbers, 2 to {MAX_CLASSES} categories, or free text alone."
        )


def sparse_names(table: Table) -> tuple[str, ...]:
    return tuple(table.source.sparse_names or ())


def _own_names(table: Table) -> Sequence[str]:
    return table.features if table.source.sparse is None else sparse_names(table)


def absent_names(table: Table, names: Sequence[str]) -> list[str]:
    own = set(_own_names(table))
    absent = [name for name in names if own and name not in own]
    said = f"The new rows lack {wording.count(len(absent), 'feature')}, taken as 0"
    return (
        [wording.Doubt(f"{said}: {wording.names(absent)}.")] if 0 < len(absent) < len(names) else []
    )


def _by_name(table: Table, names: Sequence[str]) -> sparse.csr_array:
    places = {name: at for at, name in enumerate(names)}
    pairs = [(at, places[name]) for at, name in enumerate(_own_names(table)) if name in places]
    if len(pairs) < len(names) / 2:
        raise InputError(
            f"The new rows have only {len(pairs):,} of the {len(names):,} features, which are "
            f"{wording.names(list(names), 3)}. Their columns must have the same names."
        )
    X = _as_sparse(table)
    choice = sparse.csr_array((np.ones(len(pairs)), np.transpose(pairs)), (X.shape[1], len(names)))
    return (X @ choice).sorted_indices()


def _as_sparse(table: Table) -> sparse.csr_array:
    if table.source.sparse is not None:
        return table.source.sparse
    values = matrix(table, chosen(table, None, []), {})
    if len(gaps := np.flatnonzero(np.isnan(values).any(axis=1))):
        raise InputError(f"Sparse rows can have no missing value: {table.where(gaps)}. Fill in 0.")
    return sparse.csr_array(values)


def sparse_like(table: Table, indices: range, names: Sequence[str] = ()) -> sparse.csr_array:
    """New rows with the sparse columns that have these `names`, or `indices` in the old file."""
    if names and (own := _own_names(table)) and tuple(own) != tuple(names):
        return _by_name(table, names)
    X, first = _as_sparse(table), table.source.first_index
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


def usable_rows(
    table: Table, X: np.ndarray, columns: Sequence[str], missing: str, notes: list[str]
) -> np.ndarray:
    """(n,) the rows that are not left out for their gaps."""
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
    return ~lost


__getattr__ = moved_names(
    __name__, distances="tables.preparation.distances", from_similarities="tables.preparation.steps"
)
