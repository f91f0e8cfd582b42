"""One reader for the upload, the library and the command line."""

import os
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import is_dataclass, replace
from functools import partial
from pathlib import Path
from typing import IO, Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mvu_engine import wording
from mvu_engine.errors import InputError
from mvu_engine.tables import formats, limits
from mvu_engine.tables.cells import BLANK, CODE, OPENS_VECTOR, Cells, classify
from mvu_engine.tables.formats import delimited, in_memory, typed
from mvu_engine.tables.formats.base import ReadOptions
from mvu_engine.tables.formats.fields import QUOTES
from mvu_engine.tables.formats.images import BAD_IMAGES
from mvu_engine.tables.labels_file import LABELS_BY, with_labels
from mvu_engine.tables.layout import long, orientation, pairs
from mvu_engine.tables.layout.distances import as_distances
from mvu_engine.tables.layout.non_data_rows import TOTALS
from mvu_engine.tables.layout.region import Region, cut, find_region
from mvu_engine.tables.numbers import resolve_numbers
from mvu_engine.tables.roles import codes, suggest_roles
from mvu_engine.tables.source import LAYOUTS, PAIRWISE, Source
from mvu_engine.tables.table import Table
from mvu_engine.tables.vectors import with_entries

File = str | os.PathLike[str] | bytes | IO[bytes] | IO[str]
Readable: TypeAlias = File | Table | pd.DataFrame | ArrayLike | Any
"""Also a SciPy sparse matrix, and whatever has a `table`, as `Prepared` and `Dataset` do."""

DECIMAL_MARKS = {"point": ".", "comma": ","}


def read_table(
    path: Readable,
    *,
    separator: str | None = None,
    header_line: int | str | None = "auto",
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    missing_values: Sequence[str] = (),
    layout: str = "auto",
    totals: str = "auto",
    labels: Readable | None = None,
    labels_by: str = "auto",
    missing_codes: Sequence[str] = (),
    quotes: str = "auto",
    bad_images: str = "refuse",
    sample_column: str | Sequence[str] | None = None,
    variable_column: str | Sequence[str] | None = None,
    value_column: str | None = None,
    repeats: str = "refuse",
    absent: str = "auto",
) -> Table:
    """Read a file in any of the formats of `formats.describe()`, told apart by their content.

    Parameters
    ----------
    path : a path, the file's bytes or an open file; or a data frame, an array, a sparse matrix or
        a `Table`. An index becomes a column, and masked values are missing.
    separator : one character, or "comma", "semicolon", "tab", "bar" or "whitespace".
    header_line : the line with the column names, counted from 1; None if there is none.
    sheet : the name of a workbook's sheet, of an array, or of a file in a zip archive.
    encoding : such as "cp1252".
    decimal : "." or ",". The other of the two then marks thousands.
    missing_values : further texts or numbers that stand for a missing value, such as "-999".
    layout : a sample in each of the "rows" or "columns"; "distances" or "similarities"; or
        "long", with one measurement in each row.
    totals : "keep" or "drop" the rows that are called a total or a mean. By default they are
        dropped only if their values bear that out.
    labels : a second file with a row for each sample. Its columns join the table.
    labels_by : "order" matches its rows in order, even if both files have names.
    missing_codes : numbers that stand for a missing value only in the columns where they lie far
        from the other values, such as 9 among 0, 1 and 2.
    quotes : whether a quotation mark may open "fields" of several lines, or is ordinary "text"
        unless it encloses a field on its own line.
    bad_images : "refuse" an archive with images that cannot be read, or "skip" those.
    sample_column, variable_column, value_column : the columns of a long table. Each of the first
        two may be several.
    repeats : "refuse" several values for one sample and variable, or take their "mean" or "sum".
    absent : a value for which a long table has no row is "missing" or "zero".

    What is not given is detected. An ambiguous or unusable file raises an InputError.
    """
    decimal = DECIMAL_MARKS.get(decimal or "", decimal)
    if decimal not in (None, ".", ","):
        raise InputError(f'The decimal mark must be "." or ",", not {wording.quote(decimal)}.')
    if header_line not in ("auto", None) and (isinstance(header_line, str) or header_line < 1):
        raise InputError('header_line must be "auto", None, or a line number from 1.')
    for name, value, choices in (
        ("layout", layout, LAYOUTS),
        ("totals", totals, TOTALS),
        ("labels_by", labels_by, LABELS_BY),
        ("quotes", quotes, QUOTES),
        ("bad_images", bad_images, BAD_IMAGES),
        ("repeats", repeats, long.REPEATS),
        ("absent", absent, long.ABSENT),
    ):
        wording.check_choice(name, value, choices)
    gaps, numbers = _listed(missing_values), _listed(missing_codes)
    keys = _listed(sample_column), _listed(variable_column)
    wishes = long.Wishes(*keys, value_column, repeats, absent)
    if layout == "auto" and (any(keys) or value_column or repeats != "refuse"):
        layout = "long"
    path = _held(path)
    if isinstance(path, Table):
        if (
            (layout, totals) == ("auto", "auto")
            and not (gaps or numbers or decimal)
            and labels is None
        ):
            return path
        gaps, numbers = path.dialect.missing_values + gaps, path.dialect.missing_codes + numbers
        decimal = decimal or ("," if path.dialect.decimal == "," else None)
    options = ReadOptions(separator, sheet, encoding, layout, quotes, bad_images)
    name, read = _opened(path)
    source = read(options)
    del read  # It holds the file's bytes.
    schema, second = source.titles is not None, source.labels_file if labels is None else labels
    source.dialect = replace(
        source.dialect, missing_values=gaps, missing_codes=numbers, schema=schema
    )
    with _with_doubts(source.notes):
        source, cells = _by_sample(source, layout, header_line, decimal, totals)
        region = find_region(source, cells, header_line, totals)
    if expanded := with_entries(source, cells, region):
        source, cells, region = _whole(expanded)
    table = _table(name, source, cells, region, decimal)
    notes = table.notes.copy()
    _finish(table)
    may_be_long = layout == "long" or (layout, table.dialect.layout) == ("auto", "rows")
    if may_be_long and (wide := long.pivoted(table, wishes, layout == "long", notes)):
        source, cells, region = _whole(wide)
        table = _finish(_table(name, source, cells, region, decimal))
    if second is not None:
        joined = with_labels(cut(source, region), _opened(_held(second))[1], labels_by)
        table = _finish(_table(name, *_whole(joined), decimal))
    with _with_doubts(table.notes):
        _check_usable(table)
    if layout == "auto" and table.dialect.layout == "rows" and not source.features:
        table.notes += orientation.hint(table)
    return table


READ_ARGUMENTS = frozenset(read_table.__kwdefaults__ or ())
"""The arguments in a note's switches that belong to `read_table`. All others are `prepare`'s."""


def table_from_frame(frame: pd.DataFrame) -> Table:
    """A data frame's columns as they are, with no guesses and no roles, to be written."""
    return _table("table", *_whole(typed.from_frame(frame, "data frame", index=False)), ".")


def _held(data: Any) -> Any:
    """The table of a `Prepared` or a `Dataset`. One that has no table gives its points."""
    if not is_dataclass(data) or not hasattr(data, "table"):
        return data
    held: Any = data
    if held.table is not None:
        return held.table
    if not isinstance(held.X, np.ndarray):
        return held.X
    frame = pd.DataFrame(held.X, held.names, held.feature_names)
    return frame if held.labels is None else frame.assign(label=pd.Categorical(held.labels))


def _listed(words: str | Sequence[str] | None) -> tuple[str, ...]:
    return (words,) if isinstance(words, str) else tuple(map(str, () if words is None else words))


def _opened(data: Any) -> tuple[str, Callable[[ReadOptions], Source]]:
    """The name of the file, and a function that gives its cells."""
    if isinstance(data, Table):
        return data.name, lambda _: replace(cut(data.source, data.layout), labels_file=None)
    is_open = hasattr(data, "read") and not isinstance(data, pd.DataFrame | pd.Series)
    if is_open or isinstance(data, str | bytes | os.PathLike):
        raw, name = _load(data)
        return name, partial(formats.read, raw)
    return "table", partial(in_memory.read, data)


def _load(file: File) -> tuple[bytes, str]:
    if isinstance(file, bytes):
        limits.check_size(len(file))
        return file, "table"
    if isinstance(file, str | os.PathLike):
        try:
            limits.check_size(Path(file).stat().st_size)
            with Path(file).open("rb") as opened:
                return _load(opened)
        except OSError as error:
            raise InputError(f"Cannot read {os.fspath(file)}: {error.strerror}.") from error
    return limits.read_within_limit(file), Path(str(getattr(file, "name", "table"))).name


@contextmanager
def _with_doubts(notes: list[str]) -> Iterator[None]:
    """An earlier guess may be the cause of a refusal, so the message repeats it."""
    try:
        yield
    except InputError as error:
        doubts = [note for note in notes if isinstance(note, wording.Doubt)]
        said = " ".join([str(error), *doubts])
        switches = getattr(error.args[0], "switches", None)
        raise type(error)(wording.Guess(said, switches) if switches else said) from error


def _classified(source: Source) -> tuple[Source, Cells]:
    return source, classify(source.grid, source.dialect.missing_values)


def _whole(source: Source) -> tuple[Source, Cells, Region]:
    """For a source that holds nothing but data."""
    rows, columns = np.arange(len(source.grid.lines)), np.arange(source.grid.width)
    region = Region(rows, columns, source.titles or [], source.dialect.header_line, [])
    return *_classified(source), region


def _by_sample(
    source: Source, layout: str, header_line: int | str | None, decimal: str | None, totals: str
) -> tuple[Source, Cells]:
    """The source with a row for each sample, and what its cells hold."""
    source, cells = _classified(source)
    if not cells.kinds.any():
        raise InputError("The file is empty." if len(source.grid.lines) else wording.NO_ROWS)
    if source.titles is None and (inner := _split_again(source, cells)):
        source, cells = _classified(inner)
    if layout in ("rows", "long") or (
        source.dialect.layout != "rows" and layout in ("auto", "columns")
    ):
        return source, cells
    if layout != "columns" and (matrix := as_distances(source, cells, layout, decimal)):
        return _classified(matrix)
    if layout != "columns" and (listed := pairs.as_square(source, cells)):
        square, is_similarity = listed
        if matrix := as_distances(*_classified(square), layout, decimal, is_similarity):
            return _classified(matrix)
    if layout in PAIRWISE:
        raise InputError(
            f"A table of {layout} needs a row and a column for each sample, one triangle of such a "
            "square, or a row for each pair. This one has another shape. Set the layout to rows."
        )
    if layout == "auto":
        if source.titles is not None or not (why := orientation.evidence(source.grid, cells)):
            return source, cells
        source.notes.append(why)
    return _classified(orientation.transposed(source, cells, header_line, totals))


def _split_again(source: Source, cells: Cells) -> Source | None:
    """A spreadsheet that expects another separator keeps each line of a CSV file in one cell."""
    grid = source.grid
    if (cells.kinds[:, 1:] != BLANK).any() or (cells.kinds >= CODE).any():
        return None
    texts = grid.column(np.arange(len(grid.lines)), 0).to_pylist()
    if re.match(OPENS_VECTOR, texts[-1]):
        return None
    with suppress(InputError):
        lines = "\n".join(" ".join(text.splitlines()) for text in texts)
        inner = delimited.read(lines.encode(), ReadOptions())
        is_table = not np.ptp(inner.grid.n_fields) or (classify(inner.grid).kinds >= CODE).any()
        if inner.dialect.separator != " " and inner.grid.width > 1 and is_table:
            notes = [*source.notes, "Each row stood in a single cell, and was split into columns."]
            split = replace(inner.grid, lines=grid.lines[inner.grid.lines - 1])
            return replace(source, grid=split, notes=notes)
    return None


def _table(name: str, source: Source, cells: Cells, region: Region, decimal: str | None) -> Table:
    grid, notes = source.grid, source.notes + region.notes
    cells = cells.block(region.rows, region.columns)
    columns = _column_names(region.titles, notes)

    table = Table(name, source.dialect, columns, np.array([]), notes, grid, region, cells)
    table.numeric, decimal, remarks = resolve_numbers(
        cells, decimal, source.dialect.separator, table.locate
    )
    table.dialect = replace(source.dialect, header_line=region.header_line, decimal=decimal)
    table.source = source
    table.notes += remarks
    return table


def _finish(table: Table) -> Table:
    codes.read_as_missing(table, table.dialect.missing_codes)
    suggest_roles(table)
    return table


def _check_usable(table: Table) -> None:
    categorical = not table.numeric.any() and len(table) >= 10 and len(table.categories) >= 2
    if not (table.numeric.any() or table.features or categorical):
        raise InputError(
            f"The file has no column of numbers, so there is nothing to embed. It was read as "
            f"{table.dialect}, and starts with {table.locate(0, 0)}. If that is wrong, set the "
            f"separator, header line, decimal mark or sheet."
        )


def _column_names(titles: list[str], notes: list[str]) -> list[str]:
    wanted = [
        " ".join(unicodedata.normalize("NFC", title).split()) or f"column{at}"
        for at, title in enumerate(titles, 1)
    ]
    columns = wording.distinct_names(wanted)
    if renamed := [new for old, new in zip(wanted, columns, strict=True) if old != new]:
        notes.append(f"Repeated column names were numbered: {wording.names(renamed)}.")
    return columns
