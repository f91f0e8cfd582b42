"""The user's rows with their coordinates, as CSV, TSV, xlsx or Parquet."""

import codecs
import csv
import io
from collections.abc import Iterator, Mapping
from typing import IO

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from mvu_engine.errors import InputError, TooLargeError
from mvu_engine.tables.cells import GAP, TRUTH, Cells
from mvu_engine.tables.grid import BATCH, span
from mvu_engine.tables.table import Table
from mvu_engine.wording import distinct_names

FORMATS = ("csv", "tsv", "xlsx", "parquet")
MAX_XLSX_CELLS = 5_000_000
# What a spreadsheet would run as a formula. Numbers and lone dashes are harmless.
_FORMULA = r"^([=@]|[-+].*[^-])"
_PLAIN_NUMBER = r"^[-+][$€£¥]?[0-9.,]*[0-9]\.?([eE][-+]?[0-9]+)?( ?[%€])?$"


def coordinate_columns(embeddings: Mapping[str, np.ndarray]) -> dict[str, np.ndarray]:
    """dim1, dim2, ... for one embedding, with its name in front if there are several."""
    return {
        f"{f'{name} ' if len(embeddings) > 1 else ''}dim{axis}": column
        for name, embedding in embeddings.items()
        for axis, column in enumerate(np.asarray(embedding).T, 1)
    }


def check_format(format: str, n_rows: int, n_columns: int) -> None:
    """Refuse early what could not be written after the work is done."""
    if format not in FORMATS:
        raise InputError(f"The output format must be one of {', '.join(FORMATS)}, not {format!r}.")
    if format == "xlsx" and (
        n_rows >= 2**20 or n_columns > 2**14 or n_rows * n_columns > MAX_XLSX_CELLS
    ):
        raise TooLargeError(
            f"A workbook is written with up to {2**20 - 1:,} rows, {2**14:,} columns and "
            f"{MAX_XLSX_CELLS:,} cells. Write CSV instead."
        )


def written_columns(table: Table) -> np.ndarray:
    """The positions of the file's own columns, without pixels and the entries of vectors."""
    return np.setdiff1d(np.arange(len(table.columns)), table.source.unwritten)


def write_table(
    file: IO[bytes],
    table: Table,
    rows: np.ndarray,
    columns: Mapping[str, np.ndarray],
    format: str = "csv",
    excel: bool = False,
    only_rows: bool = False,
) -> list[str]:
    """Write every row of `table` with `columns` appended, and return notes on what changed.

    Parameters
    ----------
    rows : (m,) the rows of the table that `columns` describe. The others get empty cells.
    columns : by name, (m,) numbers, flags or text. None and NaN are empty cells.
    excel : start CSV or TSV with the byte order mark, by which alone Excel knows UTF-8.
    only_rows : leave the other rows out.
    """
    own = written_columns(table)
    check_format(format, len(table), len(own) + len(columns))
    added = distinct_names(list(columns), table.columns)
    notes = [
        f"The table already has a column {old}, so the new one is called {new}."
        for old, new in zip(columns, added, strict=True)
        if old != new
    ][:3]
    places = np.full(len(table), -1)
    places[rows] = np.arange(len(rows))
    chosen = pa.array(places, mask=places < 0).take(rows if only_rows else np.arange(len(table)))
    extra = [_added_column(column).take(chosen) for column in columns.values()]
    titled = any(table.layout.titles[at] for at in own) and table.dialect.header_line
    titles = [*((table.layout.titles if titled else table.columns)[at] for at in own), *added]
    if only_rows:
        table = table.subset(rows)
    if excel and format in ("csv", "tsv"):
        file.write(codecs.BOM_UTF8)
    if format == "parquet":
        _write_parquet(file, table, dict(zip(added, extra, strict=True)))
    elif format == "xlsx":
        _write_workbook(file, table, titles, extra)
    elif _write_text(file, table, titles, extra, "\t" if format == "tsv" else ","):
        notes.append(
            "Text that a spreadsheet would run as a formula has an apostrophe in front. "
            "An xlsx file keeps such text unchanged."
        )
    return notes


def _added_column(values: np.ndarray) -> pa.Array:
    column = pd.Series(np.asarray(values)).infer_objects()
    if column.dtype.kind in "fiub":
        return pa.array(column.to_numpy(), from_pandas=True)
    return pa.array([None if pd.isna(it) else str(it) for it in column.tolist()], pa.string())


def _as_number(column: pa.Array) -> pa.Array:
    """In a spreadsheet, a flag is 0 or 1."""
    return column.cast(pa.int8()) if pa.types.is_boolean(column.type) else column


def _blocks(table: Table) -> Iterator[tuple[slice, pa.Array, Cells, np.ndarray]]:
    """Some rows at a time: which, their text, their cells, and which of those are amounts."""
    own = written_columns(table)
    step = max(1, BATCH // len(own))
    for start in range(0, len(table), step):
        part = slice(start, start + step)
        cells = Cells(*(array[part, span(own)] for array in vars(table.cells).values()))
        amounts = table.numeric[own] & (cells.kinds > TRUTH) & (cells.units == 0)
        texts = table.grid.block(table.layout.rows[part], table.layout.columns[own])
        yield part, texts, cells, amounts


def _defused(texts: pa.Array, safe: np.ndarray) -> tuple[pa.Array, bool]:
    risky = pc.and_not(
        pc.and_(pa.array(~safe), pc.match_substring_regex(texts, f"(?s){_FORMULA}")),
        pc.match_substring_regex(texts, _PLAIN_NUMBER),
    )
    if not pc.any(risky).as_py():
        return texts, False
    return pc.if_else(risky, pc.utf8_replace_slice(texts, 0, 0, "'"), texts), True


def _write_text(
    file: IO[bytes], table: Table, titles: list[str], extra: list[pa.Array], separator: str
) -> bool:
    """Numbers are written with a decimal point and no thousands marks, like the coordinates."""
    header, defused = _defused(pa.array(titles), np.zeros(len(titles), dtype=bool))
    file.write(_delimited([header.to_pylist()], separator))
    appended = []
    for column in extra:
        is_number = np.full(len(column), not pa.types.is_string(column.type))
        texts, changed = _defused(_as_number(column).cast(pa.string()).fill_null(""), is_number)
        appended.append(texts)
        defused |= changed
    for part, texts, cells, amounts in _blocks(table):
        if (respelt := amounts & cells.respelt).any():
            plain = pa.array(cells.values[respelt]).cast(texts.type)
            texts = pc.replace_with_mask(texts, pa.array(respelt.ravel()), plain)
        texts, changed = _defused(texts, (amounts | (cells.kinds == GAP)).ravel())
        defused |= changed
        own = texts.to_numpy(zero_copy_only=False).reshape(len(amounts), -1)
        added = (column[part].to_numpy(zero_copy_only=False) for column in appended)
        file.write(_delimited(np.column_stack([own, *added]).tolist(), separator))
    return defused


def _delimited(rows: list[list[str]], separator: str) -> bytes:
    text = io.StringIO()
    # Only with this line end does the csv module quote both kinds of line break in a cell.
    csv.writer(text, delimiter=separator, lineterminator="\r\n").writerows(rows)
    return text.getvalue().encode()


def _write_workbook(
    file: IO[bytes], table: Table, titles: list[str], extra: list[pa.Array]
) -> None:
    import xlsxwriter

    # Without in_memory, the user's rows would pass through temporary files.
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Embedding")
        sheet.freeze_panes(1, 0)
        bold = book.add_format({"bold": True})
        for column, title in enumerate(titles):
            sheet.write_string(0, column, title, bold)
        for part, texts, cells, amounts in _blocks(table):
            values = cells.values
            for at, text in enumerate(texts.to_pylist()):
                row, column = divmod(at, values.shape[1])
                if amounts[row, column]:
                    sheet.write_number(part.start + row + 1, column, values[row, column])
                elif text and sheet.write_string(part.start + row + 1, column, text):
                    raise InputError("A cell is too long for a workbook. Write CSV instead.")
        for column, added in enumerate(extra, len(titles) - len(extra)):
            for row, value in enumerate(_as_number(added).to_pylist(), 1):
                if isinstance(value, str):
                    sheet.write_string(row, column, value)
                elif value is not None and np.isfinite(value):
                    sheet.write_number(row, column, value)


def _write_parquet(file: IO[bytes], table: Table, extra: Mapping[str, pa.Array]) -> None:
    """The columns as they were understood: numbers, or else text, with nulls for the gaps."""
    from pyarrow import parquet

    own = table.excerpt(np.arange(len(table)), written_columns(table))
    columns = {name: pa.array(column, from_pandas=True) for name, column in own.items()}
    parquet.write_table(pa.table(columns | dict(extra)), file)
