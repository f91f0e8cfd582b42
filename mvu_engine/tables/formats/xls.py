"""Workbooks of Excel 97 to 2003, whose sheets hold at most 65,536 × 256 cells."""

from mvu_engine.errors import InputError
from mvu_engine.tables.formats import workbook
from mvu_engine.tables.formats.base import Format, ReadOptions, damaged
from mvu_engine.tables.source import Source


def read(raw: bytes, options: ReadOptions) -> Source:
    if "EncryptedPackage".encode("utf-16-le") in raw:
        raise InputError("This workbook has a password. Save a copy without one.")
    if "WordDocument".encode("utf-16-le") in raw:
        raise InputError("This is a Word document. Copy the table into a spreadsheet.")
    with damaged("xls workbook"):
        book = workbook.open_book(raw)
        name, notes = workbook.choose_sheet(book, options)
        sheet = book.get_sheet_by_name(name)
        corner = f"row {sheet.total_height + 1:,} and column {sheet.total_width + 1:,}"
        # A filled cell takes at least 6 bytes.
        workbook.check_extent(name, sheet.height, sheet.width, len(raw) // 6, corner)
        return workbook.read_sheet("xls", sheet, options, notes)


FORMAT = Format("Excel 97", ("xls",), rb"\xd0\xcf\x11\xe0", read)
