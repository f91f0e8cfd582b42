"""A file's cells, before anything is known about what they mean."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mvu_engine import wording
from mvu_engine.errors import InputError
from mvu_engine.tables.limits import check_shape

BATCH = 500_000
"""Cells handled at a time, which bounds the memory taken by Python's strings."""

STRING = pa.string()
_NO_TEXT = pa.array([], STRING)
# Where a column's text comes from: the file, or its numbers written as one of these types.
WRITTEN, DOUBLE, SINGLE, INTEGER = range(4)
_NUMBER_TYPES = {DOUBLE: pa.float64(), SINGLE: pa.float32(), INTEGER: pa.int64()}

Record = tuple[int, list[str]]
"""The line on which a row starts, and its fields."""


@dataclass(frozen=True, eq=False)
class Grid:
    """All text in one array, so that the cost follows the number of cells, not that of columns.

    Attributes
    ----------
    cells : the trimmed text of the WRITTEN columns, column after column. "" pads short rows.
    types : (p,) WRITTEN, or the type of a column that is stored only as numbers.
    lines : (n,) where each row starts in the file, from 1.
    n_fields : (n,) each row's length before padding.
    numbers : (n, p) the numbers that the file stores as such, and NaN elsewhere.
    unit : what `lines` counts: lines, rows or, after transposing, columns.
    """

    cells: pa.Array
    types: np.ndarray
    lines: np.ndarray
    n_fields: np.ndarray
    numbers: np.ndarray | None = None
    unit: str = "line"

    @property
    def width(self) -> int:
        return len(self.types)

    def take(self, rows: Any, columns: Any) -> pa.Array:
        """The text of the cells at (rows, columns), which broadcast against each other."""
        rows, columns = (index.ravel() for index in np.broadcast_arrays(rows, columns))
        types = self.types[columns]
        at = (np.cumsum(self.types == WRITTEN) - 1)[columns] * len(self.lines) + rows
        if self.numbers is None or not types.any():
            return self.cells.take(at)
        texts = self.cells.take(pa.array(at, mask=types != WRITTEN))
        for code, kind in _NUMBER_TYPES.items():
            if (mask := types == code).any():
                numbers = pa.array(self.numbers[rows[mask], columns[mask]], from_pandas=True)
                written = numbers.cast(kind, safe=False).cast(STRING)
                texts = pc.replace_with_mask(texts, pa.array(mask), written)
        return texts.fill_null("")

    def block(self, rows: np.ndarray, columns: np.ndarray) -> pa.Array:
        """The cells where `rows` and `columns` cross, row after row."""
        return self.take(rows[:, None], columns)

    def column(self, rows: np.ndarray, column: int) -> pa.Array:
        return self.take(rows, column)

    def row(self, row: int) -> list[str]:
        return self.take(row, np.arange(self.width)).to_pylist()

    def cell(self, row: int, column: int) -> str:
        return self.take(row, column)[0].as_py()

    def where(self, rows: Any) -> str:
        """Such as "lines 3, 8", for a message."""
        return wording.lines(np.atleast_1d(self.lines[rows]), self.unit)

    def opening(self, row: int) -> str:
        """How a row starts, for a message."""
        return wording.quote(" ".join(filter(None, self.row(row))))

    def fields(self, row: int) -> str:
        return wording.names(self.row(row)[: self.n_fields[row]], 8)

    def usual_length(self, rows: np.ndarray) -> int:
        return int(np.bincount(self.n_fields[rows]).argmax())

    def select(
        self, rows: np.ndarray, columns: np.ndarray, blank: np.ndarray | None = None
    ) -> "Grid":
        """The block where `rows` and `columns` cross. The rows that are `blank` are left empty."""
        rows, written = np.maximum(rows, 0), columns[self.types[columns] == WRITTEN]
        cells = self.take(rows, written[:, None])
        numbers = None if self.numbers is None else part(self.numbers, rows, columns)
        if blank is not None and blank.any():
            cells = pc.if_else(np.tile(blank, len(written)), "", cells)
            numbers = None if numbers is None else np.where(blank[:, None], np.nan, numbers)
        n_fields = np.full(len(rows), len(columns))
        return Grid(cells, self.types[columns], self.lines[rows], n_fields, numbers, self.unit)

    def transposed(self, rows: np.ndarray, columns: np.ndarray) -> "Grid":
        """The block where `rows` and `columns` cross, with a row for each of the columns."""
        types = np.unique(self.types[columns])
        kind = types[0] if len(types) == 1 or WRITTEN in types else DOUBLE
        cells = self.block(rows, columns) if kind == WRITTEN else _NO_TEXT
        numbers = None if self.numbers is None else part(self.numbers, rows, columns).T
        n_fields = np.full(len(columns), len(rows))
        return Grid(cells, np.full(len(rows), kind), columns + 1, n_fields, numbers, "column")


def span(index: np.ndarray) -> np.ndarray | slice:
    """An index as a slice if it has no gaps, since slicing copies nothing."""
    unbroken = len(index) and np.all(np.diff(index) == 1)
    return slice(index[0], index[-1] + 1) if unbroken else index


def part(array: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    return array[span(rows)][:, span(columns)]


@lru_cache(maxsize=1)
def _numbered(n: int) -> np.ndarray:
    """1 to n, shared by the many one-column grids of a typed table."""
    return np.arange(1, n + 1)


def from_texts(texts: Sequence[str] | pa.Array, width: int = 1) -> Grid:
    """From cells listed column after column."""
    cells = texts if isinstance(texts, pa.Array) else pa.array(texts, STRING)
    n = len(cells) // width
    return Grid(cells, np.full(width, WRITTEN), _numbered(n), np.broadcast_to(width, n), unit="row")


def from_numbers(matrix: np.ndarray) -> Grid:
    n, p = matrix.shape
    check_shape(n, p)
    numbers = np.asfortranarray(matrix, dtype=float)
    kind = INTEGER if matrix.dtype.kind in "biu" else SINGLE if matrix.itemsize <= 4 else DOUBLE
    return Grid(_NO_TEXT, np.full(p, kind), _numbered(n), np.broadcast_to(p, n), numbers, "row")


def side_by_side(grids: Sequence[Grid]) -> Grid:
    """The columns of equally long grids, on the lines of the first."""
    if len(grids) == 1:
        return grids[0]
    types, n = np.concatenate([grid.types for grid in grids]), len(grids[0].lines)
    check_shape(n, len(types))
    numbers = None
    if any(grid.numbers is not None for grid in grids):
        numbers, start = np.empty((n, len(types)), order="F"), 0
        for grid in grids:
            stop = start + grid.width
            numbers[:, start:stop], start = np.nan if grid.numbers is None else grid.numbers, stop
    cells, n_fields = pa.concat_arrays([grid.cells for grid in grids]), np.full(n, len(types))
    return replace(grids[0], cells=cells, types=types, n_fields=n_fields, numbers=numbers)


def from_records(records: Iterable[Record]) -> Grid:
    lines: list[int] = []
    batches: list[pa.Array] = []
    width = 0
    for batch in _batches(records):
        lines.extend(line for line, _ in batch)
        width = max(width, *(len(fields) for _, fields in batch))
        check_shape(len(lines), width)
        batches.append(pa.array([fields for _, fields in batch], pa.list_(STRING)))
    if not width:
        raise InputError("The file is empty.")
    n_fields = np.concatenate([batch.value_lengths().to_numpy() for batch in batches])
    by_row = pa.concat_arrays([_padded(batches.pop(0), width) for _ in range(len(batches))])
    order = np.arange(len(by_row), dtype=np.int32).reshape(-1, width).ravel("F")
    return Grid(by_row.take(order), np.full(width, WRITTEN), np.array(lines), n_fields)


def _batches(records: Iterable[Record]) -> Iterator[list[Record]]:
    batch, size = [], 0
    for record in records:
        if record[1]:
            batch.append(record)
            size += len(record[1])
        if size >= BATCH:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _padded(rows: pa.Array, width: int) -> pa.Array:
    if len(rows.values) != len(rows) * width:
        rows = pc.list_slice(rows, 0, width, return_fixed_size_list=True)
    return pc.utf8_trim_whitespace(rows.values.fill_null(""))
