"""SPSS's .sav and .zsav files. The values that a file declares as missing are read as such."""

import io

from mvu_engine.tables import limits
from mvu_engine.tables.formats import isolated
from mvu_engine.tables.formats.base import Format, ReadOptions, require
from mvu_engine.tables.formats.typed import from_labelled
from mvu_engine.tables.source import Source


def read(raw: bytes, options: ReadOptions) -> Source | None:
    require("pyreadstat", "An SPSS file")
    return isolated.call(_read, raw, options, "SPSS file")


def _read(raw: bytes, options: ReadOptions) -> Source:
    from pyreadstat import read_sav

    _, about = read_sav(io.BytesIO(raw), metadataonly=True)
    n_rows, n_columns = about.number_rows or 0, about.number_columns or 1
    limits.check_shape(n_rows, n_columns, workbook=True)
    limits.check_unpacked_size(n_rows * sum(about.variable_storage_width.values()))
    # A file need not state its length, so reading stops one row past the limit.
    most = min(limits.MAX_ROWS, limits.MAX_WORKBOOK_CELLS // n_columns)
    frame, about = read_sav(io.BytesIO(raw), row_limit=most + 1)
    limits.check_shape(len(frame), n_columns, workbook=True)
    return from_labelled(frame, about.variable_value_labels, "SPSS")


FORMAT = Format("SPSS", ("sav", "zsav"), rb"\$FL[23]", read)
