"""The bytes of each download."""

import io
import re
from collections.abc import Callable, Mapping
from pathlib import PurePath

import numpy as np
import pandas as pd

from mvu_app.ui.frames import table_file
from mvu_engine.datasets import Dataset
from mvu_engine.errors import InputError
from mvu_engine.tables import Prepared, Table, as_dataset, table_from_frame
from mvu_engine.tables.writer import check_format, written_columns
from mvu_engine.validation import dense
from mvu_engine.wording import distinct_names


def stem_of(data: Dataset) -> str:
    """What the names of its downloads start with."""
    stem = PurePath(data.title).stem if data.is_table else data.name
    return re.sub(r"[^\w-]+", "_", stem)[:60].strip("_") or "table"


def feature_columns(data: Dataset) -> list[str]:
    return list(data.feature_names or (f"x{at}" for at in range(1, data.X.shape[1] + 1)))


def refusal(data: Dataset | Prepared, n_added: int, format: str) -> str:
    """Why the rows cannot be written in this format, or nothing."""
    if (data := as_dataset(data)).table is not None:
        n_rows, n_columns = len(data.table), len(written_columns(data.table))
    else:
        n_rows, n_columns = data.n_rows, data.X.shape[1] + len(_known_columns(data))
    try:
        check_format(format, n_rows, n_columns + n_added)
    except InputError as error:
        return str(error)
    return ""


def rows_file(
    data: Dataset | Prepared,
    added: Mapping[str, np.ndarray],
    format: str,
    only: np.ndarray | None = None,
) -> bytes:
    """Every row with its groups and the `added` columns, or `only` some of the embedded rows."""
    data = as_dataset(data)
    added = {name: it if only is None else it[only] for name, it in data.added.items()} | {**added}
    if data.table is not None:
        table, kept = data.table, data.ids
    else:
        table, kept = _as_table(data), np.arange(data.n_rows)
    if only is not None:
        table, kept = table.subset(kept[only]), np.arange(len(only))
    return table_file(table, kept, added, format)


def kernel_file(kernel: Callable[[], np.ndarray]) -> bytes:
    file = io.BytesIO()
    np.savetxt(file, kernel(), fmt="%.12g", delimiter=",")
    return file.getvalue()


def _known_columns(data: Dataset) -> dict[str, object]:
    known: dict[str, object] = {"name": data.names, "label": data.labels}
    if data.actions is not None:
        known["action"] = [*map(str, data.actions), ""][: data.n_rows]
    if data.truth is not None:
        known |= {f"true{axis}": column for axis, column in enumerate(data.truth.T, 1)}
    return {name: column for name, column in known.items() if column is not None}


def _as_table(data: Dataset) -> Table:
    """Built-in data takes the same way out as a user's file: features first, then the rest."""
    frame = pd.concat([pd.DataFrame(dense(data.X)), pd.DataFrame(_known_columns(data))], axis=1)
    frame.columns = pd.Index(distinct_names([*feature_columns(data), *_known_columns(data)]))
    return table_from_frame(frame)
