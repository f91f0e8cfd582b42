"""Users' files: bytes → grid of text → numbers → layout → table → prepared rows → file."""

from mvu_engine.tables.preparation import MISSING, SCALINGS, Preparation, Prepared, prepare
from mvu_engine.tables.reader import read_table
from mvu_engine.tables.selection import select_columns
from mvu_engine.tables.table import Table
from mvu_engine.tables.writer import write_table

__all__ = [
    "MISSING",
    "SCALINGS",
    "Preparation",
    "Prepared",
    "Table",
    "prepare",
    "read_table",
    "select_columns",
    "write_table",
]
