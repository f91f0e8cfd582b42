"""The sensors' readings in a table of normal running, and in a later run."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from mvu_engine.datasets import Dataset
from mvu_engine.errors import InputError
from mvu_engine.tables import Preparation, Table, as_dataset, read_table
from mvu_engine.tables.sources import Data
from mvu_engine.validation import Matrix, dense


def sensor_readings(normal: Data, run: Data | None = None) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Frames for a monitor's `fit` and `check`, from two tables whose columns are matched by name.

    The sensors are the features of `normal` as they were measured, and its constant columns, which
    no embedding would take. The run keeps every row, with NaN for a blank: an imputed reading
    would pass for a healthy one. By default it is the table of `normal` itself.
    """
    data = as_dataset(normal)
    if data.table is None or not isinstance(preparation := data.source, Preparation):
        raise InputError("Give the normal rows as a file or a data frame. Arrays go to fit.")
    if preparation.text or data.metric == "precomputed":
        raise InputError("A monitor needs a column of numbers for each sensor.")
    table = data.table if run is None else run if isinstance(run, Table) else read_table(run)
    values, names = preparation.own_values(data.table, data.ids)
    values = dense(values)
    known = _frame(np.where(np.isnan(values), preparation.fill, values), names)
    checked = _frame(*preparation.own_values(table, np.arange(len(table))))
    for name in _constant(data):
        if name in table and name not in known:
            known[name], checked[name] = np.nanmax(_column(data.table, name)), _column(table, name)
    return known, checked


def _frame(X: Matrix, names: Sequence[str] | None) -> pd.DataFrame:
    return pd.DataFrame(dense(X), columns=[*(names or (f"x{at + 1}" for at in range(X.shape[1])))])


def _column(table: Table, name: str) -> np.ndarray:
    return table.cells.values[:, table.position(name)]


def _constant(data: Dataset) -> list[str]:
    """A column that is mostly blank is a remark, and no sensor."""
    table = data.table
    return [
        name
        for name, why in table.left_out.items()
        if why == "constant" and np.isnan(_column(table, name)).mean() < 0.5
    ]
