"""Tables whose columns have types, as in Parquet, JSON and data frames. Numbers stay numbers."""

import json
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import groupby
from typing import Any, NamedTuple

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

_LONGEST_WHOLE = 1e15
"""Longer whole numbers are codes, and would lose their last digits."""


def from_arrow(table: pa.Table, format: str) -> Source:
    """A column of equally long lists of numbers becomes a column for each entry."""
    parts = zip(table.schema, table.columns, strict=True)
    return _joined((_part(field, column) for field, column in parts), format)


def from_frame(frame: pd.DataFrame, format: str, index: bool = True) -> Source:
    """With its index in front, unless that is the 0, 1, 2, ... which pandas gives by itself."""
    limits.check_shape(*frame.shape)
    plain = frame.index.name is None and frame.index.equals(pd.RangeIndex(len(frame)))
    levels = range(frame.index.nlevels if index and not plain else 0)
    parts = [_index_part(frame.index.get_level_values(level)) for level in levels]
    titles = [
        " ".join(map(str, title if isinstance(title, tuple) else [title])).strip()
        for title in frame.columns
    ]
    start = 0
    for kind, run in groupby(frame.dtypes):
        stop = start + len(list(run))
        if isinstance(kind, np.dtype) and kind.kind in "iuf":  # Many columns at once, for speed.
            values = frame.iloc[:, start:stop].to_numpy(copy=True)
            if kind.kind == "f" or not np.any(abs(values.astype(float)) >= _LONGEST_WHOLE):
                parts.append(_Part(from_numbers(values), titles[start:stop]))
                start = stop
        parts += [_series_part(titles[at], frame.iloc[:, at]) for at in range(start, stop)]
        start = stop
    return _joined(parts, format)


def from_labelled(
    frame: pd.DataFrame, labels: Mapping[str, Mapping[Any, str]], format: str
) -> Source:
    """A frame of codes with words for them, as statistics programs store categories.

    The codes stay numbers if only some have words, or if several columns share them, as the items
    of a questionnaire do.
    """
    shared = Counter(pair for words in labels.values() for pair in words.items())
    for name, words in labels.items():
        held = frame[name].dropna().unique()
        is_item = sum(shared[pair] >= 3 for pair in words.items()) > len(words) / 2
        if not is_item and all(code in words for code in held):
            frame[name] = frame[name].map(words).astype("category")
    return from_frame(frame, format, index=False)


class _Part(NamedTuple):
    """Adjacent columns, with the use of the first, and the name of the vector that they form."""

    grid: Grid
    titles: list[str]
    use: str | None = None
    vector: str | None = None


def _index_part(index: pd.Index) -> _Part:
    title = "index" if index.name is None else str(index.name)
    return _series_part(title, index.to_series())._replace(use="index")


def _series_part(title: str, values: pd.Series) -> _Part:
    if isinstance(values.dtype, pd.SparseDtype):
        values = values.sparse.to_dense()
    column = to_arrow(values)
    chunks = column if isinstance(column, pa.ChunkedArray) else pa.chunked_array([column])
    return _part(pa.field(title, column.type), chunks)


def _part(field: pa.Field, chunks: pa.ChunkedArray) -> _Part:
    column, use = _plain(field, chunks)
    if (matrix := _vectors(column)) is None:
        return _Part(_column(field.name, column), [field.name.strip()], use)
    return _Part(from_numbers(matrix), entry_titles(field.name, matrix.shape[1]), use, field.name)


def _joined(parts: Iterable[_Part], format: str) -> Source:
    grids: list[Grid] = []
    titles: list[str] = []
    uses, vectors = {}, {}
    for part in parts:
        if part.use:
            uses[len(titles)] = part.use
        if part.vector is not None:
            vectors[part.vector] = range(len(titles), len(titles) + part.grid.width)
        titles += part.titles
        grids.append(part.grid)
        limits.check_shape(len(part.grid.lines), len(titles))
    if not grids:
        raise InputError("The file is empty.")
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
    texts = ("" if pd.isna(value) is True else str(value) for value in values)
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


def _vectors(column: pa.ChunkedArray) -> np.ndarray | None:
    kind = column.type
    listed = isinstance(kind, pa.ListType | pa.LargeListType | pa.FixedSizeListType)
    if not listed or not _is_number(kind.value_type):
        return None
    lengths = pc.list_value_length(column).fill_null(0).to_numpy()
    if len(found := np.unique(lengths[lengths > 0])) != 1:
        return None
    limits.check_shape(len(column), int(found[0]))
    entries = pc.list_flatten(column).to_numpy().reshape(-1, found[0])
    if lengths.all():
        return entries
    matrix = np.full((len(column), found[0]), np.nan, np.result_type(entries, np.float32))
    matrix[lengths > 0] = entries
    return matrix


def _column(name: str, column: pa.ChunkedArray) -> Grid:
    if _is_number(column.type):
        values = column.to_numpy()
        too_long = np.any(abs(values.astype(float)) >= _LONGEST_WHOLE)
        if pa.types.is_floating(column.type) or not too_long:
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
