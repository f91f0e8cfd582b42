"""Matrix Market files, sparse or dense."""

import io
from typing import Any

from mvu_engine.tables import limits
from mvu_engine.tables.formats.arrays import from_matrix
from mvu_engine.tables.formats.base import Format, ReadOptions, damaged
from mvu_engine.tables.source import Source


def read(text: bytes, options: ReadOptions) -> Source:
    with damaged("Matrix Market file"):
        return from_matrix(load(text), "Matrix Market", options)


def load(text: bytes) -> Any:
    from scipy.io import mminfo, mmread

    text = b"%%MatrixMarket" + text.strip()[14:] + b"\n"
    n_rows, n_columns, n_entries, storage, *_ = mminfo(io.BytesIO(text))
    if storage == "array":
        limits.check_shape(n_rows, n_columns)
    limits.check_sparse_shape(min(n_rows, n_columns), max(n_rows, n_columns), n_entries)
    return mmread(io.BytesIO(text))


FORMAT = Format("Matrix Market", ("mtx",), rb"(?i)\s*%%MatrixMarket", read, text=True)
