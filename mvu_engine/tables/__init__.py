"""Users' files: formats → layout → roles → preparation, and writing the result."""

from mvu_engine.tables.formats import sheet_names
from mvu_engine.tables.layout.non_data_rows import TOTALS
from mvu_engine.tables.preparation import (
    MISSING,
    OUTLIERS,
    SCALINGS,
    TRANSFORMS,
    Preparation,
    Prepared,
    prepare,
)
from mvu_engine.tables.reader import READ_ARGUMENTS, read_table, table_from_frame
from mvu_engine.tables.selection import select_columns
from mvu_engine.tables.source import LAYOUTS
from mvu_engine.tables.sources import Data, as_dataset
from mvu_engine.tables.table import Table
from mvu_engine.tables.writer import write_table

__all__ = [
    "LAYOUTS",
    "MISSING",
    "OUTLIERS",
    "READ_ARGUMENTS",
    "SCALINGS",
    "TOTALS",
    "TRANSFORMS",
    "Data",
    "Preparation",
    "Prepared",
    "Table",
    "as_dataset",
    "prepare",
    "read_table",
    "select_columns",
    "sheet_names",
    "table_from_frame",
    "write_table",
]
