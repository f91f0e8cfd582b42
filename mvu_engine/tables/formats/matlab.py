"""MATLAB files of versions 4 to 7."""

import io
import math
import re
import struct
import warnings
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from mvu_engine.tables import limits
from mvu_engine.tables.formats.arrays import from_arrays
from mvu_engine.tables.formats.base import Format, ReadOptions, damaged
from mvu_engine.tables.source import Source

_HEADER, _COMPRESSED = 128, 15
# Five integers (type, rows, columns, whether complex, the name's length), and the name.
_VERSION_4 = rb"[\0-\x34]\0{3}[\0-\xff]{8}[\0\x01]\0{3}[\x02-\x40]\0{3}[A-Za-z]"


def read(raw: bytes, options: ReadOptions) -> Source:
    from scipy.io import loadmat, whosmat

    with damaged("MATLAB file"), warnings.catch_warnings(action="ignore"):
        if not re.match(_VERSION_4, raw):
            _check_unpacked_size(raw)
        for _, shape, kind in whosmat(io.BytesIO(raw)):
            limits.check(0 if kind == "sparse" else math.prod(shape), limits.MAX_CELLS, "cells")
        variables = loadmat(io.BytesIO(raw), simplify_cells=True)
        return from_arrays(dict(_arrays(variables)), "MATLAB", options, stacks_last=True)


def _check_unpacked_size(raw: bytes) -> None:
    order, at, size = "<" if raw[_HEADER - 2 : _HEADER] == b"IM" else ">", _HEADER, 0
    while at + 8 <= len(raw):
        kind, length = struct.unpack_from(f"{order}II", raw, at)
        rest, stream = raw[at + 8 : at + 8 + length], zlib.decompressobj()
        while kind == _COMPRESSED and rest and not stream.eof:
            size += len(stream.decompress(rest, 2**26))
            limits.check_unpacked_size(size)
            rest = stream.unconsumed_tail
        at += 8 + length


def _arrays(variables: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in variables.items():
        if name.startswith("__"):
            continue
        if isinstance(value, dict):
            yield from _arrays(value, f"{prefix}{name}.")
        elif sparse.issparse(value):
            yield prefix + name, value
        elif isinstance(value, np.ndarray) and not value.dtype.names:
            yield prefix + name, _cells(value) if value.dtype == object else value


def _cells(array: np.ndarray) -> np.ndarray:
    """A cell array as text, if each cell holds a word, a number or nothing."""
    if not all(np.isscalar(cell) or getattr(cell, "size", 1) == 0 for cell in array.flat):
        return array
    return np.array([str(cell) if np.isscalar(cell) else "" for cell in array.flat]).reshape(
        array.shape
    )


FORMAT = Format(
    "MATLAB", ("mat",), rb"(?s)MATLAB 5\.0 MAT|.{124}(\0\x01IM|\x01\0MI)|" + _VERSION_4, read
)
