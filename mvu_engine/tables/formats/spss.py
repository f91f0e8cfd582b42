"""SPSS's .sav and .zsav files. The values that a file declares as missing are read as such."""

import io
import warnings

from mvu_engine.tables import limits
from mvu_engine.tables.formats.base import Format, ReadOptions, damaged, optional
from mvu_engine.tables.formats.typed import from_labelled
from mvu_engine.tables.source import Source


def read(raw: bytes, options: ReadOptions) -> Source:
    pyreadstat = optional("pyreadstat", "An SPSS file")
    with damaged("SPSS file"), warnings.catch_warnings(action="ignore"):
        _, about = pyreadstat.read_sav(io.BytesIO(raw), metadataonly=True)
        # A file need not state its length, so reading stops one row past the limit.
        most = min(limits.MAX_ROWS, limits.MAX_WORKBOOK_CELLS // max(1, about.number_columns))
        limits.check_shape(about.number_rows or 0, about.number_columns, workbook=True)
        limits.check_unpacked_size(
            (about.number_rows or 0) * sum(about.variable_storage_width.values())
        )
        frame, about = pyreadstat.read_sav(io.BytesIO(raw), row_limit=most + 1)
        limits.check_shape(*frame.shape, workbook=True)
        return from_labelled(frame, about.variable_value_labels, "SPSS")


FORMAT = Format("SPSS", ("sav", "zsav"), rb"\$FL[23]", read)
