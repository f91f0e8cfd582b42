"""The container of a study's file: a zip archive of a manifest and its checksummed members."""

import hashlib
import io
import json
import os
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

import numpy as np
import pyarrow as pa

from mvu_engine import wording
from mvu_engine.errors import InputError, TooLargeError
from mvu_engine.tables import limits
from mvu_engine.tables.checked import Json, one, require

FORMAT = 1
MANIFEST = "manifest.json"
MAX_MEGABYTES = 2 * limits.MAX_UNPACKED_MEGABYTES
"""The table, and the same rows as they were prepared."""
_MAX_MANIFEST_BYTES = 2**25
_MAX_MEMBERS = 10_000
# We store members as they are. Zipping them again shrinks them far less than this.
_MAX_RATIO, _ALWAYS_ALLOWED_BYTES = 100, 2**25
_MARK, _MARK_TEXT = "mimetype", b"application/x-mvu-study"
_PLAIN_ENCODINGS = {"PLAIN", "RLE"}

File = str | os.PathLike[str] | bytes | IO[bytes]


def is_study(file: Any) -> bool:
    """Whether a path or a file's bytes are meant as a study, by the name or the first member."""
    if isinstance(file, str | os.PathLike):
        if (path := Path(file)).suffix.lower() == ".mvu":
            return True
        with suppress(OSError, ValueError):
            if path.is_file():  # What is read from a pipe is gone.
                with path.open("rb") as opened:
                    file = opened.read(80)
    return isinstance(file, bytes) and file[30:80].startswith(_MARK.encode() + _MARK_TEXT)


class Writer:
    """Adds members to an archive. `finish` writes the manifest, without which it is no study."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive, self._size = archive, 0
        self._checksums: dict[str, str] = {}
        self._put(_MARK, _MARK_TEXT)

    def array(self, name: str, values: np.ndarray) -> str:
        """Store numbers as .npy and all else as a JSON list. Returns the member's name."""
        if values.dtype.kind not in "fiub":
            return self._put(f"{name}.json", _json([*map(_cell, values.tolist())]))
        content = io.BytesIO()
        np.save(content, values, allow_pickle=False)
        return self._put(f"{name}.npy", content.getbuffer())

    def table(self, name: str, rows: pa.Table) -> str:
        import pyarrow.parquet as pq

        content = pa.BufferOutputStream()
        # Without dictionaries the file states its true size, and is twice as quick to write.
        pq.write_table(
            rows, content, compression="zstd", use_dictionary=False, write_statistics=False
        )
        written = content.getvalue()
        _check_parquet(pq.ParquetFile(pa.BufferReader(written)).metadata)
        return self._put(f"{name}.parquet", memoryview(written))

    def finish(self, manifest: Json) -> None:
        content = _json({"format": FORMAT, **manifest, "checksums": self._checksums})
        limits.check(len(content), _MAX_MANIFEST_BYTES, "bytes of names and settings")
        self._put(MANIFEST, content)

    def _put(self, name: str, content: bytes | memoryview) -> str:
        # What could not be opened is not saved.
        self._size += len(content)
        limits.check(self._size / 2**20, MAX_MEGABYTES, "MB")
        self._checksums[name] = hashlib.sha256(content).hexdigest()
        self._archive.writestr(zipfile.ZipInfo(name), content)
        return name


class Reader:
    """The manifest of an archive, and its members as the manifest names them."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive, members = archive, archive.infolist()
        if MANIFEST not in archive.namelist():
            raise InputError("This is a zip archive, but not a saved study: it has no manifest.")
        self._room = sum(member.file_size for member in members)
        limits.check(len(members), _MAX_MEMBERS, "parts")
        limits.check(self._room / 2**20, MAX_MEGABYTES, "MB")
        packed = sum(member.compress_size for member in members)
        if self._room > max(_ALWAYS_ALLOWED_BYTES, _MAX_RATIO * packed):
            raise TooLargeError(
                "This file unpacks to far more than a saved study does. Save the study again."
            )
        size = archive.getinfo(MANIFEST).file_size
        limits.check(size, _MAX_MANIFEST_BYTES, "bytes of names and settings")
        self.manifest: Json = one(json.loads(self._unpacked(MANIFEST)), dict)
        if (version := one(self.manifest["format"], int)) > FORMAT:
            raise InputError(
                f"This study has format {version}, and this MVU Explorer reads up to format "
                f"{FORMAT}. It was saved by a later release: install that to open it."
            )
        require(version == FORMAT, "a known format")

    def array(self, name: Any) -> np.ndarray:
        content = self._get(name)
        if name.endswith(".json"):
            cells = one(json.loads(content), list)
            require(not any(isinstance(cell, list | dict) for cell in cells), "single values")
            return np.array(cells, dtype=object)
        values = np.lib.format.read_array(io.BytesIO(content), allow_pickle=False)
        require(values.dtype.kind in "fiub", "an array of numbers")
        return values

    def table(self, name: Any) -> pa.Table:
        import pyarrow.parquet as pq

        file = pq.ParquetFile(pa.BufferReader(self._get(name)))
        _check_parquet(file.metadata)
        return file.read()

    def _get(self, name: Any) -> bytes:
        content = self._unpacked(one(name, str))
        checksum = self.manifest["checksums"][name]
        require(hashlib.sha256(content).hexdigest() == checksum, f"{name} as it was saved")
        return content

    def _unpacked(self, name: str) -> bytes:
        member = self._archive.getinfo(name)
        self._room -= member.file_size
        require(self._room >= 0, "each part to be named once")
        require(member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED), "plain parts")
        with self._archive.open(member) as opened:
            return opened.read(member.file_size)


@contextmanager
def writing(file: IO[bytes]) -> Iterator[Writer]:
    with zipfile.ZipFile(file, "w") as archive:
        yield Writer(archive)


@contextmanager
def reading(file: File) -> Iterator[Reader]:
    """Whatever does not fit, here or in the caller's block, becomes one clear InputError."""
    try:
        with zipfile.ZipFile(io.BytesIO(file) if isinstance(file, bytes) else file) as archive:
            yield Reader(archive)
    except InputError:
        raise
    except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
        raise InputError(f"Cannot read {error.filename}: {error.strerror}.") from error
    except (
        *(ValueError, LookupError, TypeError, AttributeError, ArithmeticError, MemoryError),
        *(OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error, pa.ArrowException),
    ) as error:
        detail = wording.quote(f"No {error}" if isinstance(error, KeyError) else error, 120)
        raise InputError(
            "This is not a whole study: the file is cut short, was changed after saving, or is of "
            f"another kind ({detail}). Use another copy, or save the study again."
        ) from error


def _check_parquet(about: Any) -> None:
    limits.check(about.num_rows, limits.MAX_ROWS, "rows")
    limits.check(about.num_columns, limits.MAX_COLUMNS + 1, "columns")
    groups = [about.row_group(index) for index in range(about.num_row_groups)]
    parts = [group.column(at) for group in groups for at in range(about.num_columns)]
    limits.check(sum(part.num_values for part in parts), 2 * limits.MAX_CELLS, "cells")
    limits.check(sum(group.total_byte_size for group in groups) / 2**20, MAX_MEGABYTES, "MB")
    require(all(set(part.encodings) <= _PLAIN_ENCODINGS for part in parts), "plain Parquet")


def _json(value: Any) -> bytes:
    try:
        return json.dumps(value, allow_nan=False, default=lambda it: it.tolist()).encode()
    except (ValueError, TypeError, AttributeError) as error:
        raise InputError(f"A study's view and settings must be JSON values: {error}.") from error


def _cell(value: Any) -> Any:
    value = value.item() if isinstance(value, np.number | np.bool_) else value
    if isinstance(value, str | int) or (isinstance(value, float) and np.isfinite(value)):
        return value
    return None if value is None or str(value) in ("nan", "<NA>", "NaT") else str(value)
