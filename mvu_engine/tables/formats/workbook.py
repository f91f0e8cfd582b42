"""What the spreadsheet formats share. Calamine reads the cells of all of them."""

import datetime
import io
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from mvu_engine.errors import InputError, TooLargeError
from mvu_engine.tables import limits
from mvu_engine.tables.formats.base import ReadOptions, choose
from mvu_engine.tables.grid import from_records
from mvu_engine.tables.source import Dialect, Source
from mvu_engine.wording import Doubt, count, quote

_FREE_CELLS = 1_500_000
"""So many are read in a second or two, however few of them are filled."""

Merged = tuple[tuple[int, int], tuple[int, int]]
"""The first and the last cell of a merged range, each as row and column from 0."""


def open_book(raw: bytes) -> CalamineWorkbook:
    return CalamineWorkbook.from_filelike(io.BytesIO(raw))


def choose_sheet(
    book: CalamineWorkbook, options: ReadOptions, sizes: Mapping[str, int] | None = None
) -> tuple[str, list[str]]:
    """The first visible sheet that is not dwarfed by another, as a cover or a page of notes is."""
    entries = [entry for entry in book.sheets_metadata if entry.typ == SheetTypeEnum.WorkSheet]
    names = [entry.name for entry in entries]
    visible = [entry.name for entry in entries if entry.visible == SheetVisibleEnum.Visible]
    if sizes is None:
        sheets = map(book.get_sheet_by_name, names)
        sizes = {sheet.name: sheet.height * sheet.width for sheet in sheets}
    largest = max(sizes[name] for name in visible or names)
    likeliest = next(name for name in visible or names if sizes[name] >= largest / 3)
    return choose(options, names, likeliest, "sheet")


def check_extent(sheet: str, height: int, width: int, n_filled: int, corner: str) -> None:
    """A sheet is loaded as a full block, so one cell far from the others costs as much as many."""
    if height * width > max(_FREE_CELLS, 20 * n_filled):
        raise TooLargeError(
            f"The sheet {quote(sheet)} reaches to {corner}, but nearly all of its "
            f"{height * width:,} cells are empty. If a stray cell lies that far out, delete it."
        )
    limits.check_shape(height, width, workbook=True)


def read_sheet(
    format: str,
    sheet: CalamineSheet,
    options: ReadOptions,
    notes: list[str],
    merged: Iterable[Merged] = (),
) -> Source:
    if sheet.start is None:
        raise InputError(" ".join([f"The sheet {quote(sheet.name)} is empty.", *notes]))
    limits.check_shape(sheet.height, sheet.width, workbook=True)
    rows = _rows(sheet)
    if n_filled := _fill_down(rows, sheet.start, sheet.merged_cell_ranges or merged):
        notes.append(f"Merged cells count in each of their rows: {count(n_filled, 'range')}.")
    stored = (cell if type(cell) in (float, int) else np.nan for row in rows for cell in row)
    numbers = np.fromiter(stored, float).reshape(len(rows), -1)
    numbers[abs(numbers) >= 1e15] = np.nan  # Read from their text, these are seen to be codes.
    grid = from_records(enumerate(([_text(c) for c in row] for row in rows), sheet.start[0] + 1))
    dialect = Dialect(format, sheet=sheet.name, sheets=tuple(options.sheets))
    return Source(replace(grid, numbers=numbers), dialect, notes=notes)


def _rows(sheet: CalamineSheet) -> list[list[Any]]:
    try:
        return sheet.to_python()
    except (KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # OverflowError, or a panic in the library.
        raise absurd_date(f"A cell of the sheet {quote(sheet.name)}") from error


def absurd_date(where: str) -> InputError:
    return InputError(
        f"{where} is formatted as a date or a duration, but its value is far out of range. "
        "Correct it, or format it as a number."
    )


def unsaved_formulas(where: str, read_as: str) -> Doubt:
    return Doubt(
        f"Formulas without a saved value were read as {read_as}: {where}. "
        "Open the workbook in a spreadsheet and save it."
    )


def _fill_down(rows: list[list[Any]], start: tuple[int, int], merged: Iterable[Merged]) -> int:
    """A cell merged over several rows, such as a class, stands only in the first of them."""
    n_filled = 0
    for (top, left), (bottom, right) in merged:
        row, column = top - start[0], left - start[1]
        if left == right and bottom > top and 0 <= row < len(rows) and 0 <= column < len(rows[0]):
            n_filled += 1
            for below in rows[row + 1 : row + 1 + bottom - top]:
                below[column] = rows[row][column]
    return n_filled


def _text(cell: Any) -> str:
    if type(cell) is float:
        return repr(cell).removesuffix(".0")
    if type(cell) is bool:
        return str(cell).upper()
    if isinstance(cell, datetime.datetime) and cell.time() == datetime.time():
        return str(cell.date())
    return str(cell)
