"""Data in any of the forms that users hold it in, as a `Dataset`."""

import os
from dataclasses import replace
from typing import IO, Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from mvu_engine import wording
from mvu_engine.datasets import Dataset
from mvu_engine.datasets.dataset import ARRAY
from mvu_engine.errors import InputError
from mvu_engine.limits import METRICS
from mvu_engine.tables.preparation import Prepared, prepare
from mvu_engine.tables.reader import READ_ARGUMENTS, read_table
from mvu_engine.tables.table import Table

Data: TypeAlias = (
    Dataset | Prepared | Table | pd.DataFrame | ArrayLike | os.PathLike[str] | IO[bytes] | IO[str]
)
"""Also a path as text, a file's bytes, a SciPy sparse matrix, and a `Study`."""


def as_dataset(source: Data, **options: Any) -> Dataset:
    """The rows to embed. `options` are those of `read_table` and `prepare`.

    Files, data frames and tables are prepared as an upload is, with the suggested label and names.
    An array's values stay as they are, unless an option other than `metric` is given.
    """
    options = {name: value for name, value in options.items() if (name, value) != ("metric", None)}
    data: Any = source.dataset if isinstance(source, Prepared) else source
    if hasattr(data, "results") and isinstance(getattr(data, "data", None), Dataset):
        data = data.data  # A study, whose module lies above this one.
    is_table = isinstance(data, Table | pd.DataFrame | str | bytes | os.PathLike)
    is_table |= np.ma.isMaskedArray(data)  # What is masked is missing.
    if not (is_table or hasattr(data, "read")) and set(options) <= {"metric"}:
        return _measured_by(options.get("metric"), _of_array(data))
    if isinstance(data, Dataset):
        raise InputError(
            f"This data is prepared already, so {wording.names([*options])} cannot apply. "
            "Pass its file or its table instead."
        )
    reading = {name: options.pop(name) for name in READ_ARGUMENTS & set(options)}
    table = data if isinstance(data, Table) and not reading else read_table(data, **reading)
    embedded = options.get("features")
    embedded = () if embedded is None else [embedded] if isinstance(embedded, str) else embedded
    for role in ("label", "names"):
        if (suggested := getattr(table, role)) not in (*embedded, *map(options.get, _ROLES)):
            options.setdefault(role, suggested)
    return prepare(table, **options).dataset


_ROLES = ("label", "names", "actions")


def _of_array(data: Any) -> Dataset:
    if isinstance(data, Dataset):
        return data
    return Dataset(ARRAY, "Data", data if sparse.issparse(data) else np.asarray(data))


def _measured_by(metric: str | None, data: Dataset) -> Dataset:
    if metric in (None, data.metric):
        return data
    wording.check_choice("metric", metric, METRICS)
    if data.metric == "precomputed":
        raise InputError(f"This data holds distances already, so metric={metric!r} cannot apply.")
    return replace(data, metric=str(metric))
