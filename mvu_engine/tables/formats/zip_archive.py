"""A zip archive of a table, perhaps with a second file of labels."""

import io
import re
import zipfile
from dataclasses import replace

from mvu_engine import wording
from mvu_engine.errors import InputError
from mvu_engine.tables import formats, limits
from mvu_engine.tables.formats.base import Format, ReadOptions, choose, damaged
from mvu_engine.tables.formats.compressed import unpacked
from mvu_engine.tables.formats.unsupported import refuse_zipped
from mvu_engine.tables.source import Source

SIGNATURE = rb"PK(\x03\x04|\x05\x06)"
_MAX_FILES = 200_000
_NO_DATA = re.compile(
    r"(^|/)(\.[^./]|__MACOSX)|/$|"
    r"(^|/)(Thumbs\.db|desktop\.ini|(readme[^/.]*|licen[cs]e)(\.(txt|md|rst|pdf|html?))?)$",
    re.IGNORECASE,
)
LABELS = re.compile(
    r"(^|[/_-])(meta_?(data)?|labels?|classes|targets?|y)\.(csv|tsv|txt|npy)$", re.I
)


def opened(raw: bytes) -> zipfile.ZipFile:
    """The archive, if its stated sizes are within the limits. No part is read past its size."""
    limits.check(raw.count(b"PK\x01\x02"), _MAX_FILES, "files in an archive")
    with damaged("workbook or zip archive"):
        try:  # macOS and Linux write names in UTF-8 without saying so.
            archive = zipfile.ZipFile(io.BytesIO(raw), metadata_encoding="utf-8")
        except UnicodeDecodeError:
            archive = zipfile.ZipFile(io.BytesIO(raw))
    limits.check_unpacked_size(sum(part.file_size for part in archive.infolist()))
    if any(part.flag_bits & 1 for part in archive.infolist()):
        raise InputError("This zip archive has a password. Unpack it first.")
    with damaged("zip archive"):
        kind = archive.open("mimetype").read(100) if "mimetype" in archive.namelist() else b""
    if kind == b"application/x-mvu-study":
        raise InputError(
            "This is a saved study, not a table. Give it to mvu open, mvu compare or Study.open."
        )
    return archive


def files(archive: zipfile.ZipFile) -> list[str]:
    """Without folders, read-me files and what operating systems add."""
    return [name for name in archive.namelist() if not _NO_DATA.search(name)]


def read(raw: bytes, options: ReadOptions) -> Source:
    archive = opened(raw)
    refuse_zipped(archive.namelist())
    if not (names := files(archive)):
        raise InputError("The zip archive holds no table and no images.")
    labels = [name for name in names if LABELS.search(name) and name != options.sheet]
    paired = len(names) == 2 and len(labels) == 1 and options.sheet is None
    tables = [name for name in names if name not in labels] or names
    likeliest = max(tables, key=lambda name: _merit(archive.getinfo(name)))
    # Where there is no choice of file, the sheet is one of the workbook inside.
    inner = options if len(names) == 1 else replace(options, sheet=None, sheets=[])
    name, notes = (names[0], []) if inner is options else choose(options, names, likeliest, "file")
    with damaged("zip archive"):
        limits.check_size(archive.getinfo(name).file_size, "MB when unpacked")
        content = unpacked(archive.open(name), inner)
        labels_file = limits.read_within_limit(archive.open(labels[0])) if paired else None
    source = formats.read(content, inner)
    if paired:
        source.labels_file = labels_file
        said = f"{wording.quote(labels[0])} was taken as the labels of {wording.quote(name)}."
        notes = [wording.Guess(said, {"Read it without labels": {"sheet": name}})]
    if inner is not options:
        source.dialect = replace(source.dialect, sheet=name, sheets=tuple(names))
    source.notes[:0] = notes
    return source


def _merit(part: zipfile.ZipInfo) -> tuple[bool, int]:
    known = {extension for one in formats.known_formats() for extension in one.extensions}
    return part.filename.lower().rpartition(".")[2] in known | {"data", "dat"}, part.file_size


FORMAT = Format("zip of a table", ("zip",), SIGNATURE, read, order=7)
