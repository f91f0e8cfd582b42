"""A zipped folder of a Matrix Market file and the names of its samples and features, as by 10x."""

import gzip
import io
import re
import zipfile
from dataclasses import replace
from typing import IO, cast

from mvu_engine import wording
from mvu_engine.errors import InputError
from mvu_engine.tables import limits
from mvu_engine.tables.formats import matrix_market, zip_archive
from mvu_engine.tables.formats.arrays import annotated
from mvu_engine.tables.formats.base import Format, ReadOptions, choose, damaged
from mvu_engine.tables.grid import from_texts
from mvu_engine.tables.source import Dialect, Source

_MATRIX = re.compile(r".*\.mtx(\.gz)?", re.IGNORECASE)
_LISTS = {"samples": "barcodes|cells|samples", "features": "features|genes|peaks"}


def read(raw: bytes, options: ReadOptions) -> Source | None:
    archive = zip_archive.opened(raw)
    names = zip_archive.files(archive)
    matrices = [name for name in names if _MATRIX.fullmatch(name)][:100]
    folders = {name: lists for name in matrices if (lists := _lists(name, names))}
    if not folders or options.sheet in set(names) - set(folders):
        return None
    likeliest = max(folders, key=lambda name: "filtered" in name)
    name, notes = choose(options, list(folders), likeliest, "matrix file")
    with damaged("zipped matrix"):
        matrix = matrix_market.load(_content(archive, name))
        samples, features = (_rows(_content(archive, part)) for part in folders[name])
        # An ID comes first, and then the name by which people know a gene.
        titles = [row[len(row) > 1 and not row[1].isdecimal()] for row in features]
        by_column = matrix.shape == (len(features), len(samples))
        if not by_column and matrix.shape != (len(samples), len(features)):
            raise InputError(
                f"The matrix is {matrix.shape[0]:,} × {matrix.shape[1]:,}, but its lists name "
                f"{len(features):,} features and {len(samples):,} samples. Zip the three files "
                "that were written together."
            )
        layout, sheets = "columns" if by_column else "rows", tuple(folders) * (len(folders) > 1)
        dialect = Dialect("Matrix Market", sheet=name, sheets=sheets, layout=layout)
        about = Source(from_texts([row[0] for row in samples]), dialect, ["barcode"])
        parts = wording.names([part.rpartition("/")[2] for part in folders[name]])
        notes.append(f"The names of the samples and the features come from {parts}.")
        source = annotated(matrix.T if by_column else matrix, dialect, titles, about, notes)
        labels = [part for part in names if zip_archive.LABELS.search(part)]
        return replace(source, labels_file=_content(archive, labels[0]) if labels else None)


def _lists(matrix: str, names: list[str]) -> list[str]:
    """The files of samples and of features whose names start like the matrix's, or else none."""
    folder = matrix[: matrix.rfind("/") + 1]
    prefix = re.sub(r"(?i)(matrix|counts)?\.mtx(\.gz)?$", "", matrix)
    for start in (prefix, folder):
        patterns = (
            rf"{re.escape(start)}[._]?({it})\.(tsv|txt|csv)(\.gz)?" for it in _LISTS.values()
        )
        found = [next(filter(re.compile(it, re.I).fullmatch, names), "") for it in patterns]
        if all(found):
            return found
    return []


def _content(archive: zipfile.ZipFile, name: str) -> bytes:
    content = limits.read_within_limit(archive.open(name), "MB when unpacked")
    if content.startswith(b"\x1f\x8b"):
        with gzip.open(io.BytesIO(content)) as stream:
            return limits.read_within_limit(cast("IO[bytes]", stream), "MB when unpacked")
    return content


def _rows(text: bytes) -> list[list[str]]:
    limits.check(text.count(b"\n"), limits.MAX_SPARSE_COLUMNS, "names")
    lines = text.decode("utf-8-sig", "replace").splitlines()
    return [[cell.strip('" ') for cell in line.split("\t")] for line in lines if line.strip()]


FORMAT = Format("zip of a 10x folder", ("zip",), zip_archive.SIGNATURE, read, order=5)
