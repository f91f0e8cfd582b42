"""Tables whose columns have types, as in Parquet, JSON and data frames. Numbers stay numbers."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from mvu_engine import wording
from mvu_engine.errors import InputError
from mvu_engine.tables import limits
from mvu_engine.tables.grid import INTEGER, STRING, Grid, from_numbers, from_texts, side_by_side
from mvu_engine.tables.source import Dialect, Source
from mvu_engine.tables.vectors import entry_titles, take_as_features


def from_arrow(table: pa.Table, format: str) -> Source:
    """A column of equally long lists of numbers becomes a column for each entry."""
    if not table.num_columns:
        raise InputError("The file is empty.")
    grids: list[Grid] = []
    titles: list[str] = []
    uses, vectors = {}, {}
    for field, chunks in zip(table.schema, table.columns, strict=True):
        column, use = _plain(field, chunks)
        if use:
            uses[len(titles)] = use
        if (matrix := _vectors(column, len(titles))) is not None:
            vectors[field.name] = range(len(titles), len(titles) + matrix.shape[1])
            titles += entry_titles(field.name, matrix.shape[1])
            grids.append(from_numbers(matrix))
        else:
            titles.append(field.name.strip())
            grids.append(_column(field.name, column))
    source = Source(side_by_side(grids), Dialect(format), titles, uses=uses)
    take_as_features(source, vectors)
    return source


def to_arrow(values: Sequence[Any] | pd.Series) -> pa.Array:
    """A column with the type of its values, or as text if they have several."""
    try:
        return pa.array(values, from_pandas=True)
    except (pa.ArrowException, OverflowError, TypeError, UnicodeError):
        return _as_text(values)


def _as_text(values: Any) -> pa.Array:
    texts = ("" if value is None or value != value else str(value) for value in values)
    return pa.array([text.encode(errors="replace") for text in texts], STRING)


def _plain(field: pa.Field, column: pa.ChunkedArray) -> tuple[pa.ChunkedArray, str | None]:
    """Without categories and pandas' own types, and what those say about the column."""
    about = field.metadata or {}
    name, details = about.get(b"ARROW:extension:name"), about.get(b"ARROW:extension:metadata")
    if isinstance(field.type, pa.ExtensionType):  # If pandas has registered its types.
        name, details = field.type.extension_name.encode(), field.type.__arrow_ext_serialize__()
    if isinstance(field.type, pa.BaseExtensionType):
        column = pa.chunked_array([c.storage for c in column.chunks], field.type.storage_type)
    if name == b"pandas.period":  # Stored as a count of months, days or the like since 1970.
        counts = column.fill_null(pd.NaT.value).to_numpy()
        periods = pd.PeriodIndex.from_ordinals(counts, freq=json.loads(details or "")["freq"])
        return pa.chunked_array([_as_text(periods)]), "dates"
    if name == b"pandas.interval":
        closed = json.loads(details or "")["closed"]
        ends = column.to_pylist()
        intervals = (pair and pd.Interval(**pair, closed=closed) for pair in ends)
        return pa.chunked_array([_as_text(intervals)]), None
    if pa.types.is_dictionary(column.type):
        return column.cast(column.type.value_type), "classes"
    return column, "dates" if pa.types.is_temporal(column.type) else None


def _is_number(kind: pa.DataType) -> bool:
    return pa.types.is_floating(kind) or pa.types.is_integer(kind)


def _vectors(column: pa.ChunkedArray, n_before: int) -> np.ndarray | None:
    kind = column.type
    listed = isinstance(kind, pa.ListType | pa.LargeListType | pa.FixedSizeListType)
    if not listed or not _is_number(kind.value_type):
        return None
    lengths = pc.list_value_length(column).fill_null(0).to_numpy()
    if len(found := np.unique(lengths[lengths > 0])) != 1:
        return None
    limits.check_shape(len(column), n_before + int(found[0]))
    entries = pc.list_flatten(column).to_numpy().reshape(-1, found[0])
    if lengths.all():
        return entries
    matrix = np.full((len(column), found[0]), np.nan, np.result_type(entries, np.float32))
    matrix[lengths > 0] = entries
    return matrix


def _column(name: str, column: pa.ChunkedArray) -> Grid:
    if _is_number(column.type):
        values = column.to_numpy()
        # Longer whole numbers are codes, and would lose their last digits.
        if pa.types.is_floating(column.type) or not np.any(abs(values.astype(float)) >= 1e15):
            grid = from_numbers(values[:, None])
            if pa.types.is_integer(column.type):
                grid.types[:] = INTEGER  # NumPy has made floats of a column with gaps.
            return grid
    if pa.types.is_decimal(column.type):
        numbers = column.cast(STRING).cast(pa.float64()).to_numpy()[:, None]
        return replace(from_texts(_texts(name, column)), numbers=numbers)
    return from_texts(_texts(name, column))


def _texts(name: str, column: pa.ChunkedArray) -> pa.Array:
    try:
        if not pa.types.is_duration(column.type):  # Arrow would write a bare count of some unit.
            with suppress(pa.ArrowException):
                return pc.utf8_trim_whitespace(column.cast(STRING).combine_chunks().fill_null(""))
        return _as_text(column.to_pylist())
    except (OverflowError, ValueError) as error:
        raise InputError(
            f"The column {wording.quote(name)} holds a date or a duration that is far out of "
            "range. Correct it, or save the table without that column."
        ) from error
