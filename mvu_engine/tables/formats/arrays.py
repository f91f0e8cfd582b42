"""Matrices, dense or sparse, and the named arrays of NumPy and MATLAB files."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
from scipy import sparse

from mvu_engine import wording
from mvu_engine.errors import InputError
from mvu_engine.tables import limits
from mvu_engine.tables.formats.base import ReadOptions, choose
from mvu_engine.tables.formats.typed import from_arrow, to_arrow
from mvu_engine.tables.grid import from_numbers, from_texts, side_by_side
from mvu_engine.tables.source import Dialect, Source

MAX_DENSE_CELLS = 2_000_000
"""A sparse matrix up to this size becomes an ordinary table, with a column for each feature."""
_DATA_NAMES = {"x", "data", "features", "fea", "embeddings", "vectors", "images"}
_DATA_NAMES |= {"x_train", "train"}


def from_arrays(
    arrays: Mapping[str, Any], format: str, options: ReadOptions, stacks_last: bool = False
) -> Source:
    """The main matrix, with every array that has one value for each of its rows.

    With `stacks_last`, a stack of images is by custom height × width × samples.
    """
    tables = [name for name, array in arrays.items() if _is_table(array)]
    if not tables:
        raise InputError(
            "The file holds no matrix of numbers. Save one with a row for each sample."
        )
    likeliest = max(
        tables, key=lambda name: (name.lower() in _DATA_NAMES, math.prod(arrays[name].shape))
    )
    name, notes = choose(options, tables, likeliest, "array")
    matrix = arrays[name]
    lists = {key: array.ravel() for key, array in arrays.items() if _is_list(array)}
    lengths = {len(values) for values in lists.values()}
    # In MATLAB a sample is often a column. The number of labels shows it.
    labelled = {len(v) for v in lists.values() if len(np.unique(v)) <= len(v) / 2}
    by_column = matrix.ndim == 2 and matrix.shape[0] not in lengths and matrix.shape[1] in labelled
    if options.layout == "auto" and by_column:
        options.layout = "columns"
        said = "Each column was taken as a sample, since there is a label for each."
        notes.append(wording.Doubt(said, {"Take rows as samples": {"layout": "rows"}}))
    if matrix.ndim > 2:
        matrix = _samples_first(matrix, stacks_last, (labelled, lengths), options, notes)
    source = from_matrix(matrix, format, options, lists)
    if matrix.ndim > 2 and options.layout == "columns":
        source.dialect = replace(source.dialect, layout="columns")
    source.dialect = replace(source.dialect, sheet=name, sheets=tuple(tables))
    source.notes[:0] = notes
    return source


def _samples_first(
    stack: np.ndarray,
    stacks_last: bool,
    lengths: tuple[set[int], ...],
    options: ReadOptions,
    notes: list[str],
) -> np.ndarray:
    """The samples lie along the axis that is as long as a list beside it, or else by custom."""
    shape, last = stack.shape, stack.ndim - 1
    by_custom = stacks_last and (shape[0] <= shape[-1] or shape[0] == shape[1])
    axes = [last, 0, *range(1, last)] if by_custom else [0, last, *range(1, last)]
    axis = next((at for known in lengths for at in axes if shape[at] in known), axes[0])
    other = 0 if axis else last
    if options.layout == "auto" and (stacks_last or axis):
        said = f"Of the {' × '.join(map(str, shape))} array, axis {axis + 1} counts the samples."
        notes.append(wording.Guess(said, {f"Take axis {other + 1}": {"layout": "columns"}}))
    return np.moveaxis(stack, other if options.layout == "columns" else axis, 0)


def from_matrix(
    matrix: Any, format: str, options: ReadOptions, lists: Mapping[str, np.ndarray] | None = None
) -> Source:
    """Those `lists` that are as long as the matrix become further columns, and no features."""
    if matrix.dtype.names:
        columns = [to_arrow(matrix[name].tolist()) for name in matrix.dtype.names]
        return from_arrow(pa.table(columns, list(matrix.dtype.names)), format)
    if matrix.dtype.kind not in "biuf" or not matrix.ndim or not math.prod(matrix.shape):
        raise InputError("The array is empty or does not hold real numbers. Save one that does.")
    dialect = Dialect(format)
    if options.layout == "columns" and matrix.ndim == 2:
        matrix, dialect = matrix.T, replace(dialect, layout="columns")
    source = _from_sparse(matrix, dialect) if sparse.issparse(matrix) else _dense(matrix, dialect)
    n, width = len(source.grid.lines), source.grid.width
    if lists := {name: values for name, values in (lists or {}).items() if len(values) == n}:
        side = from_arrow(pa.table({k: to_arrow(v.tolist()) for k, v in lists.items()}), format)
        source.grid, source.features = side_by_side([source.grid, side.grid]), range(width)
        source.titles = [*(source.titles or ()), *(side.titles or ())]
        source.uses = dict.fromkeys(range(width, source.grid.width), "metadata")
    return source


def annotated(
    matrix: Any, dialect: Dialect, features: list[str], about: Source, notes: list[str]
) -> Source:
    """A matrix with named features, after columns that describe its rows. The first names them."""
    if matrix.dtype.kind not in "biuf" or matrix.shape != (len(about.grid.lines), len(features)):
        raise InputError("The matrix does not have the shape that its lists of names give it.")
    if not math.prod(matrix.shape):
        raise InputError("The matrix is empty.")
    source = _from_sparse(matrix, dialect) if sparse.issparse(matrix) else _dense(matrix, dialect)
    if source.sparse is not None:
        source.sparse_names = wording.distinct_names(features)
    start, own = about.grid.width, features if source.sparse is None else ["vector"]
    return replace(
        source,
        grid=side_by_side([about.grid, source.grid]),
        titles=[*(about.titles or ()), *own],
        notes=notes + source.notes,
        uses=dict.fromkeys(range(start), "metadata") | about.uses | {0: "names"},
        features=range(start, start + len(own)),
        one_unit=True,
    )


def _dense(array: np.ndarray, dialect: Dialect) -> Source:
    """An array of more than two axes holds an image or another block for each sample."""
    grid = from_numbers(array.reshape(len(array), -1))
    source = Source(grid, dialect, [""] * grid.width)
    if array.ndim > 2:
        source.features, source.one_unit = range(grid.width), True
        sides = [side for side in array.shape[1:] if side > 1]
        if len(sides) == 2 and min(sides) > 4:
            source.image_shape = (sides[0], sides[1])
        shape = " × ".join(map(str, array.shape[1:]))
        source.notes.append(f"Each sample is a block of {shape} numbers, read as one row.")
    return source


def _from_sparse(matrix: Any, dialect: Dialect) -> Source:
    n, d = matrix.shape
    limits.check_sparse_shape(n, d, matrix.nnz)
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)  # Wrong indices would crash SciPy's compiled code.
    notes: list[str] = []
    if n == d > 9 and 0 < matrix.nnz < n * d / 2 and not matrix.diagonal().any():
        said = "The matrix is square with an empty diagonal, like a graph of neighbours. Its rows "
        notes.append(wording.Doubt(f"{said}were taken as features, and not as distances."))
    if n * d <= MAX_DENSE_CELLS and d <= limits.MAX_COLUMNS:
        grid = from_numbers(matrix.toarray())
        return Source(grid, dialect, [""] * d, notes, features=range(d), one_unit=True)
    matrix = sparse.csr_array(matrix, dtype=float)
    grid = from_texts([f"{count} of {d} non-zero" for count in np.diff(matrix.indptr).tolist()])
    notes.append(f"The {n:,} × {d:,} matrix stays sparse. One column stands for all its features.")
    return Source(grid, dialect, ["vector"], notes, features=range(1), one_unit=True, sparse=matrix)


def _is_table(array: Any) -> bool:
    numeric = array.dtype.kind in "biuf" and sum(side > 1 for side in array.shape) >= 2
    return numeric or bool(array.dtype.names and array.ndim == 1)


def _is_list(array: Any) -> bool:
    plain = not sparse.issparse(array) and array.dtype.kind in "biufUS"
    return plain and array.size > 1 and array.size in array.shape
