"""How much the reader takes, and its refusal beyond that."""

from mvu_engine.errors import TooLargeError

MAX_MEGABYTES = 200
MAX_UNPACKED_MEGABYTES = 1000
MAX_ROWS = 1_100_000
MAX_COLUMNS = 100_000
MAX_CELLS = 60_000_000
MAX_WORKBOOK_CELLS = 25_000_000


def check_size(n_bytes: int) -> None:
    _check(n_bytes / 2**20, MAX_MEGABYTES, "MB")


def check_unpacked_size(n_bytes: int) -> None:
    _check(n_bytes / 2**20, MAX_UNPACKED_MEGABYTES, "MB when unpacked")


def check_shape(n_rows: int, n_columns: int, workbook: bool = False) -> None:
    _check(n_rows, MAX_ROWS, "rows")
    _check(n_columns, MAX_COLUMNS, "columns")
    _check(n_rows * n_columns, MAX_WORKBOOK_CELLS if workbook else MAX_CELLS, "cells")


def _check(amount: float, limit: int, unit: str) -> None:
    if amount > limit:
        raise TooLargeError(
            f"The file is past the limit of {limit:,} {unit}. "
            "Save a copy with fewer rows, or with only the columns that you need."
        )
