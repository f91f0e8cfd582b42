"""OpenDocument spreadsheets. A few bytes can repeat a cell without end, so they are measured."""

from collections import defaultdict
from xml.parsers import expat

from mvu_engine import wording
from mvu_engine.tables import limits
from mvu_engine.tables.formats import workbook, zip_archive
from mvu_engine.tables.formats.base import Format, ReadOptions, damaged
from mvu_engine.tables.source import Source


def read(raw: bytes, options: ReadOptions) -> Source | None:
    archive = zip_archive.opened(raw)
    with damaged("ods workbook"):
        kind = archive.open("mimetype").read(100) if "mimetype" in archive.namelist() else b""
        if b"opendocument.spreadsheet" not in kind:
            return None
        limits.check_size(archive.getinfo("content.xml").file_size, "MB when unpacked")
        survey, parser = _Survey(), expat.ParserCreate()
        parser.StartElementHandler, parser.CharacterDataHandler = survey.visit, survey.add_text
        parser.ParseFile(archive.open("content.xml"))
        for name, (height, width) in survey.extents.items():  # All sheets are loaded at once.
            corner = f"row {height:,} and column {width:,}"
            workbook.check_extent(name, height, width, survey.sizes[name], corner)
        book = workbook.open_book(raw)
        name, notes = workbook.choose_sheet(book, options, survey.sizes)
        if unsaved := survey.unsaved[name]:
            notes.append(workbook.unsaved_formulas(wording.lines(sorted(unsaved)), "missing"))
        sheet = book.get_sheet_by_name(name)
        return workbook.read_sheet("ods", sheet, options, notes, survey.merged[name])


class _Survey:
    """For each sheet: its filled cells, its merged ranges, and its lines with unsaved formulas."""

    def __init__(self) -> None:
        self.sizes: dict[str, int] = defaultdict(int)
        self.merged: dict[str, list[workbook.Merged]] = defaultdict(list)
        self.unsaved: dict[str, set[int]] = defaultdict(set)
        self.extents: dict[str, tuple[int, int]] = {}
        self.sheet = ""
        self.row = self.n_rows = self.column = self.height = self.width = self.n_earlier = 0
        self.n_letters = self.n_copies = 0

    def add_text(self, text: str) -> None:
        self.n_letters += len(text.strip()) * self.n_copies
        limits.check_size(self.n_letters, "MB of text")

    def visit(self, tag: str, about: dict[str, str]) -> None:
        if tag == "table:table":
            self.sheet = about.get("table:name", "")
            self.n_earlier += self.height * self.width
            self.n_rows = self.height = self.width = 0
        elif tag == "table:table-row":
            self.row, self.column = self.n_rows, 0
            self.n_rows += int(about.get("table:number-rows-repeated", 1))
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self._visit_cell(about)

    def _visit_cell(self, about: dict[str, str]) -> None:
        first = (self.row, self.column)
        self.column += int(about.get("table:number-columns-repeated", 1))
        self.n_copies = (self.n_rows - self.row) * (self.column - first[1])
        if "office:value-type" in about or "table:formula" in about:
            self.sizes[self.sheet] += self.n_copies
            if self.n_rows > self.height or self.column > self.width:
                self.height, self.width = self.n_rows, max(self.width, self.column)
                self.extents[self.sheet] = self.height, self.width
                n_cells = self.n_earlier + self.height * self.width
                limits.check(n_cells, limits.MAX_WORKBOOK_CELLS, "cells")
            if "office:value-type" not in about:
                self.unsaved[self.sheet].add(self.row + 1)
        if (n_rows := int(about.get("table:number-rows-spanned", 1))) > 1:
            n_columns = int(about.get("table:number-columns-spanned", 1))
            last = (first[0] + n_rows - 1, first[1] + n_columns - 1)
            self.merged[self.sheet].append((first, last))


FORMAT = Format("OpenDocument", ("ods",), zip_archive.SIGNATURE, read)
