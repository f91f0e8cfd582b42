"""New rows in any form, with the columns and the preparation of the rows that were embedded."""

import os
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from mvu_engine import wording
from mvu_engine.datasets import Dataset
from mvu_engine.datasets.units import own_units
from mvu_engine.errors import InputError
from mvu_engine.tables import (
    READ_ARGUMENTS,
    Data,
    Preparation,
    Prepared,
    Table,
    read_table,
)
from mvu_engine.validation import as_matrix, dense

UNITS = ("auto", "own", "standardised")


def matched_rows(
    data: Dataset, source: Data, *, missing: str | None = None, units: str = "auto", **reading: Any
) -> Dataset:
    """The rows of `source`, prepared as those of `data` were. Its `ids` say which could be.

    Columns are matched by name, or in order where either side has no names.

    Parameters
    ----------
    missing : "drop" a row with a gap, or "impute" the old rows' median. By default as for those.
    units : for a built-in data set that is standardised, whether the new values are in their "own"
        units or "standardised" too. "auto" takes whichever puts them nearer to the data.
    reading : the arguments of `read_table`.
    """
    wording.check_choice("units", units, UNITS)
    wording.check_choice("missing", missing or "drop", ("drop", "impute"))
    if unknown := sorted(set(reading) - READ_ARGUMENTS):
        raise InputError(f"New rows are prepared as the old were, so {unknown[0]} cannot apply.")
    given: Any = source.dataset if isinstance(source, Prepared) else source
    if isinstance(given, Dataset):
        given = given.X if given.table is None else given.table.subset(given.ids)
    is_file = isinstance(given, str | bytes | os.PathLike) or hasattr(given, "read")
    if is_file or isinstance(given, Table | pd.DataFrame):
        if data.metric == "precomputed":  # such rows are no square matrix
            reading = {"layout": "rows"} | reading
        table = given if isinstance(given, Table) else read_table(given, **reading)
        new = _from_table(data, table, missing)
    else:
        new = _from_array(data, given, missing)
    return _in_units(data, new, units)


def _from_table(data: Dataset, table: Table, missing: str | None) -> Dataset:
    preparation, notes = _preparation(data), []
    wanted = preparation.features
    lacking = [name for name in wanted if name not in table]
    if lacking and not preparation.sparse_columns:
        has_names = data.feature_names is not None and _has_titles(data.table)
        if has_names and _has_titles(table):
            raise InputError(
                f"The new rows have no column {wording.names(lacking)}. "
                f"Their columns are {wording.names(table.columns, 20)}."
            )
        if len(table.features) != len(wanted) or preparation.categories or preparation.levels:
            raise InputError(
                f"The new rows have {wording.count(len(table.features), 'feature')}, and the old "
                f"{len(wanted):,}. Name the columns {wording.names([*wanted])} in a header line."
            )
        preparation = replace(preparation, features=tuple(table.features))
        pairs = (
            f"{wording.quote(a)} as {wording.quote(b)}"
            for a, b in zip(table.features, wanted, strict=True)
        )
        listed = wording.listing(pairs, len(wanted), 3)
        notes.append(
            wording.Doubt(f"Without names to go by, columns are taken in order: {listed}.")
        )
    new = replace(preparation, missing=missing or preparation.missing).apply(table).dataset
    if data.metric == "precomputed" and new.X.shape[1] != data.n_rows:
        new = replace(new, X=new.X[:, _sample_columns(data)])
    return replace(new, notes=(*notes, *new.notes))


def _has_titles(table: Table | None) -> bool:
    return table is None or any(table.layout.titles)


def _sample_columns(data: Dataset) -> np.ndarray:
    """Of the samples that a table of distances was prepared with, those that a subset keeps."""
    table, first = data.table, data.table.source.features.start
    prepared = [table.position(name) - first for name in _preparation(data).features]
    return pd.Index(prepared).get_indexer(data.ids)


def _preparation(data: Dataset) -> Preparation:
    """The table's own, or for other data one that leaves the values as they are."""
    if isinstance(data.source, Preparation):
        return data.source
    d, is_sparse = data.X.shape[1], sparse.issparse(data.X)
    names = tuple(data.feature_names or (f"x{at + 1}" for at in range(d)))
    fill, zeros = np.zeros(d) if is_sparse else np.median(data.X, axis=0), np.zeros(d)
    return Preparation(names, "none", "drop", fill, zeros, zeros + 1, data.metric)


def _from_array(data: Dataset, values: Any, missing: str | None) -> Dataset:
    try:
        X = as_matrix(values)
    except (TypeError, ValueError) as error:
        raise InputError(f"The new rows must be a table or an array of numbers. {error}") from error
    preparation = _preparation(data)
    width = len(preparation.sparse_columns or preparation.features)
    if data.metric == "precomputed" and width != data.n_rows and X.shape[1:] == (data.n_rows,):
        return Dataset("data", "New rows", X, metric=data.metric)  # distances to a subset's rows
    if X.ndim != 2 or not X.shape[0] or X.shape[1] != width:
        raise InputError(
            f"The new rows have shape {X.shape}. Give at least one row of {width:,} columns, "
            "the same as in the old rows."
        )
    if preparation.sparse_columns:
        return preparation.apply(read_table(sparse.csr_array(X))).dataset
    if sparse.issparse(X) and preparation is not data.source:
        return Dataset("data", "New rows", X, metric=data.metric)
    frame = pd.DataFrame(dense(X), columns=preparation.features)
    return _from_table(data, read_table(frame, layout="rows", totals="keep"), missing)


def _in_units(data: Dataset, new: Dataset, units: str) -> Dataset:
    if (constants := own_units(data)) is None:
        return new
    center, scale = constants
    raw = new.X
    if new.table is not None:  # An imputed value is standardised already.
        columns = [new.table.position(name) for name in _preparation(new).features]
        raw = new.table.cells.values[np.ix_(new.ids, columns)]
    converted = np.where(np.isnan(raw), new.X, (raw - center) / scale)
    if units == "auto":
        units = "own" if abs(converted).mean() < abs(new.X).mean() else "standardised"
    if units == "own":
        said = f"The values are taken in their own units, and standardised as {data.title} is."
        note = wording.Guess(said, {"They are standardised already": {"units": "standardised"}})
        return replace(new, X=converted, notes=(*new.notes, note))
    said = f"The values are taken as standardised already, as those of {data.title} are."
    note = wording.Guess(said, {"They are in their own units": {"units": "own"}})
    return replace(new, notes=(*new.notes, note))
