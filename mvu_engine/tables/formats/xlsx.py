"""Excel workbooks. A sheet is measured before it is loaded, since it is loaded as a full block."""

import re
import zipfile
from collections.abc import Iterator
from xml.etree import ElementTree

import numpy as np

from mvu_engine import wording
from mvu_engine.tables import limits
from mvu_engine.tables.formats import workbook, zip_archive
from mvu_engine.tables.formats.base import Format, ReadOptions, damaged
from mvu_engine.tables.source import Source

# A cell with content. Cells that only carry a style close at once, with "/>".
_ADDRESS = re.compile(rb"""[<:]c (?:[^<>]*? )??r=["']([A-Za-z]+)(\d+)["'][^<>/]*>""")
_FORMULA = re.compile(
    rb"""c r="(\w+)"([^<>]*)><(?:\w+:)?f\b[^<>]*(?:/>|>[^<]*<[^<>]*>)(?:<(?:\w+:)?v>([^<]*))?"""
)
_FAR_NEGATIVE = re.compile(
    rb"""c r="(\w+)" s="(\d+)"[^<>]*>(?:<f[^<]*(?:</f>)?)?<v>-(?:\d{11}|[\d.]+[eE]\+?\d\d)"""
)
_SHARED = re.compile(rb"""t=["']s["'][^<>]*>\s*<(?:\w+:)?v>(\d+)""")
_BUILT_IN_DATES = {*range(14, 23), 45, 46, 47}


def read(raw: bytes, options: ReadOptions) -> Source | None:
    archive = zip_archive.opened(raw)
    if "xl/workbook.xml" not in archive.namelist():
        return None
    with damaged("workbook"):
        # Reading every part here also proves that none is larger than it claims to be.
        n_cells = {part: _count_cells(archive, part) for part in archive.namelist()}
        parts, book = _sheet_parts(archive), workbook.open_book(raw)
        sizes = {name: n_cells.get(part, 0) for name, part in parts.items()}
        name, notes = workbook.choose_sheet(book, options, sizes)
        limits.check(sizes[name], limits.MAX_WORKBOOK_CELLS, "cells")
        _check_extent(archive, parts[name], name, sizes[name])
        _check_text_size(archive, parts[name], sizes[name])
        _check_dates(archive, parts[name])
        notes += _unsaved_formulas(archive, parts[name])
        return workbook.read_sheet("xlsx", book.get_sheet_by_name(name), options, notes)


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """For each sheet's name, its file in the archive."""
    links, book = (
        ElementTree.fromstring(archive.open(part).read(2**24))
        for part in ("xl/_rels/workbook.xml.rels", "xl/workbook.xml")
    )
    stored = {part.lower(): part for part in archive.namelist()}
    targets = {link.get("Id"): re.sub("^/?(xl/)?", "xl/", link.get("Target", "")) for link in links}
    return {
        sheet.attrib["name"]: stored.get(targets[value].lower(), "")
        for sheet in book.iterfind(".//{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id")
    }


def _chunks(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """A part's XML in pieces that end with a cell."""
    rest = b""
    with archive.open(part) as stream:
        while chunk := stream.read(1 << 22):
            end = chunk.rfind(b"c>") + 2 if b"c>" in chunk else len(chunk)
            yield rest + chunk[:end]
            rest = chunk[end:]
    yield rest


def _count_cells(archive: zipfile.ZipFile, part: str) -> int:
    return sum(chunk.count(b"c>") for chunk in _chunks(archive, part))


def _check_extent(archive: zipfile.ZipFile, part: str, name: str, n_cells: int) -> None:
    rows: set[int] = set()
    columns: dict[int, bytes] = {}
    for chunk in _chunks(archive, part):
        if not (found := _ADDRESS.findall(chunk)):
            continue
        letters, numbers = map(set, zip(*found, strict=True))
        rows |= {min(map(int, numbers)), max(map(int, numbers))}
        columns |= {_column_number(column): column for column in letters}
        corner = f"row {max(rows):,} and column {columns[max(columns)].decode()}"
        height, width = max(rows) - min(rows) + 1, max(columns) - min(columns) + 1
        workbook.check_extent(name, height, width, n_cells, corner)


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[::-1]))


def _check_text_size(archive: zipfile.ZipFile, part: str, n_cells: int) -> None:
    """A text is stored once, but is copied into every cell that refers to it."""
    if "xl/sharedStrings.xml" not in archive.namelist():
        return
    limits.check_size(archive.getinfo("xl/sharedStrings.xml").file_size, "MB of text")
    ends = [
        found.end()
        for found in re.finditer(rb"</(?:\w+:)?si>|<si/>", archive.read("xl/sharedStrings.xml"))
    ]
    lengths, size = np.diff([0, *ends]), 0
    if lengths.max(initial=0) * n_cells > limits.MAX_MEGABYTES * 2**20:
        for chunk in _chunks(archive, part):
            size += lengths[[*map(int, _SHARED.findall(chunk))]].sum()
            limits.check_size(size // 2, "MB of text")  # About half of it is markup.


def _check_dates(archive: zipfile.ZipFile, part: str) -> None:
    """Calamine panics at a date or a duration far below zero."""
    suspects = {
        int(style): address.decode()
        for chunk in _chunks(archive, part)
        if re.search(rb"<v>-(\d{11}|[\d.]++[eE]\+?\d)", chunk)
        for address, style in _FAR_NEGATIVE.findall(chunk)
    }
    if not suspects:
        return
    styles = ElementTree.fromstring(archive.open("xl/styles.xml").read(2**24))
    dates = _BUILT_IN_DATES | {
        int(own.attrib["numFmtId"])
        for own in styles.iterfind(".//{*}numFmt")
        if re.search(
            "[dmyhs]", re.sub(r'"[^"]*"|\\.|\[[^]hms][^]]*]', "", own.attrib["formatCode"].lower())
        )
    }
    for style, about in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        if style in suspects and int(about.get("numFmtId", 0)) in dates:
            raise workbook.absurd_date(f"The cell {suspects[style]}")


def _unsaved_formulas(archive: zipfile.ZipFile, part: str) -> list[str]:
    """Programs that write formulas without computing them save no value, or 0 for every one."""
    unsaved, zeros, computed = [], [], False
    for chunk in _chunks(archive, part):
        for address, about, value in _FORMULA.findall(chunk) if re.search(rb"f[ >]", chunk) else ():
            if not value and b'"str"' not in about:
                unsaved.append(address.decode())
            elif value == b"0" and not computed:
                zeros.append(address.decode())
            else:
                computed = True
    if computed or b"fullCalcOnLoad" not in archive.read("xl/workbook.xml"):
        zeros = []
    return [
        workbook.unsaved_formulas(wording.lines(cells, "cell"), read_as)
        for cells, read_as in ((unsaved, "missing"), (zeros, "0"))
        if cells
    ]


FORMAT = Format("Excel", ("xlsx", "xlsm"), zip_archive.SIGNATURE, read)
