"""A second file that describes the rows, as metadata.tsv does those of vectors.tsv."""

from dataclasses import replace

import numpy as np

from mvu_engine import wording
from mvu_engine.errors import InputError
from mvu_engine.tables import formats
from mvu_engine.tables.cells import classify
from mvu_engine.tables.formats.base import ReadOptions
from mvu_engine.tables.grid import Grid, side_by_side
from mvu_engine.tables.source import Source

_KEY_COLUMNS = 3
"""The names by which rows are matched stand in the first columns of each file."""


def with_labels(source: Source, raw: bytes) -> Source:
    """`source`, which has titles, with the columns of the second file on its right."""
    assert source.titles is not None
    n = len(source.grid.lines)
    grid, header = _read(raw, n)
    rows = np.arange(len(grid.lines))
    if matched := _by_name(source.grid, grid):
        key, rows = matched
        header = header or (grid.row(0) if 0 not in rows and grid.width > 1 else None)
        columns, how = np.delete(np.arange(grid.width), key), "by name"
    else:
        if header is None and len(rows) == n + 1:
            header, rows = grid.row(0), rows[1:]
        if len(rows) != n:
            raise InputError(
                f"The labels file has {wording.count(len(grid.lines), 'row')}, but the table has "
                f"{n:,}. It needs a row for each sample, in the same order or under the same name."
            )
        columns, how = np.arange(grid.width), "in order"
    names = [(header or [""] * grid.width)[at] for at in columns]
    names = [
        name or ("label" if len(names) == 1 else f"label{at}") for at, name in enumerate(names, 1)
    ]
    added = range(source.grid.width, source.grid.width + len(names))
    return replace(
        source,
        grid=side_by_side([source.grid, grid.select(rows, columns)]),
        titles=source.titles + names,
        uses=source.uses | dict.fromkeys(added, "labels file"),
        notes=[*source.notes, f"From the labels file, matched {how}: {wording.names(names)}."],
    )


def _read(raw: bytes, n: int) -> tuple[Grid, list[str] | None]:
    try:
        source = formats.read(raw, ReadOptions())
        ragged = np.ptp(source.grid.n_fields) > 0 and source.titles is None
        if source.dialect.separator == " " or (source.dialect.separator and ragged):
            # One label on each line may hold spaces and commas. Columns line up, or hold numbers.
            numbered = np.isfinite(classify(source.grid).values[1:, 0]).all()
            if (
                np.ptp(source.grid.n_fields[1:] if len(source.grid.lines) > 1 else [0])
                or not numbered
            ):
                source = formats.read(raw, ReadOptions(separator="\t"))
    except InputError as error:
        raise type(error)(f"The labels file cannot be read. {error}") from error
    grid = source.grid
    if len(grid.lines) == 1 and grid.width == n:
        return grid.transposed(np.arange(1), np.arange(n)), None
    return grid, source.titles


def _by_name(table: Grid, labels: Grid) -> tuple[int, np.ndarray] | None:
    """The labels' column of names, and its row for each row of the table."""
    for own in range(min(_KEY_COLUMNS, table.width)):
        names = table.column(np.arange(len(table.lines)), own).to_pylist()
        for key in range(min(_KEY_COLUMNS, labels.width)) if len(set(names)) == len(names) else ():
            texts = labels.column(np.arange(len(labels.lines)), key).to_pylist()
            places = {name: row for row, name in enumerate(texts)}
            missing = [name for name in names if name not in places]
            if labels.width > 1 and not missing:
                return key, np.array([places[name] for name in names])
            if len(missing) < len(names) / 2 and missing and not names[0].isdecimal():
                raise InputError(f"The labels file has no row for {wording.names(missing)}.")
    return None
