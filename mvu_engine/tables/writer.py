"""The user's rows with their coordinates, as CSV, TSV or xlsx."""

import codecs
import csv
import io
from collections.abc import Iterator, Mapping
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from mvu_engine.errors import InputError, TooLargeError
from mvu_engine.tables.cells import GAP, TRUTH, Cells
from mvu_engine.tables.grid import BATCH, span
from mvu_engine.tables.table import Table
from mvu_engine.wording import distinct_names

FORMATS = ("csv", "tsv", "xlsx")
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
    columns : by name, (m,) numbers.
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
    extra = np.full((len(table), len(added)), np.nan)
    for at, column in enumerate(columns.values()):
        extra[rows, at] = column
    titled = any(table.layout.titles[at] for at in own) and table.dialect.header_line
    titles = [*((table.layout.titles if titled else table.columns)[at] for at in own), *added]
    if only_rows:
        table, extra = table.subset(rows), extra[rows]
    if excel and format != "xlsx":
        file.write(codecs.BOM_UTF8)
    if format == "xlsx":
        _write_workbook(file, table, titles, extra)
    elif _write_text(file, table, titles, extra, "\t" if format == "tsv" else ","):
        notes.append(
            "Text that a spreadsheet would run as a formula has an apostrophe in front. "
            "An xlsx file keeps such text unchanged."
        )
    return notes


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
    file: IO[bytes], table: Table, titles: list[str], extra: np.ndarray, separator: str
) -> bool:
    """Numbers are written with a decimal point and no thousands marks, like the coordinates."""
    header, defused = _defused(pa.array(titles), np.zeros(len(titles), dtype=bool))
    file.write(_delimited([header.to_pylist()], separator))
    for part, texts, cells, amounts in _blocks(table):
        if (respelt := amounts & cells.respelt).any():
            plain = pa.array(cells.values[respelt]).cast(texts.type)
            texts = pc.replace_with_mask(texts, pa.array(respelt.ravel()), plain)
        texts, changed = _defused(texts, (amounts | (cells.kinds == GAP)).ravel())
        defused |= changed
        added = pa.array(extra[part].ravel(), from_pandas=True).cast(pa.string()).fill_null("")
        halves = [
            half.to_numpy(zero_copy_only=False).reshape(len(amounts), -1) for half in (texts, added)
        ]
        file.write(_delimited(np.hstack(halves).tolist(), separator))
    return defused


def _delimited(rows: list[list[str]], separator: str) -> bytes:
    text = io.StringIO()
    # Only with this line end does the csv module quote both kinds of line break in a cell.
    csv.writer(text, delimiter=separator, lineterminator="\r\n").writerows(rows)
    return text.getvalue().encode()


def _write_workbook(file: IO[bytes], table: Table, titles: list[str], extra: np.ndarray) -> None:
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
        for row, column in np.argwhere(np.isfinite(extra)).tolist():
            sheet.write_number(row + 1, len(titles) - extra.shape[1] + column, extra[row, column])
