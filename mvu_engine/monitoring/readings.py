"""The sensors' readings in a table of normal running, and in a later run."""

from dataclasses import replace

import numpy as np
import pandas as pd

from mvu_engine.datasets import Dataset
from mvu_engine.errors import InputError
from mvu_engine.tables import Preparation, Table, as_dataset, read_table
from mvu_engine.tables.sources import Data
from mvu_engine.validation import dense


def sensor_readings(normal: Data, run: Data | None = None) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Frames for a monitor's `fit` and `check`, from two tables whose columns are matched by name.

    The sensors are the features of `normal`, prepared alike in both, and its constant columns,
    which no embedding would take. The run keeps every row, with NaN for a blank: an imputed
    reading would pass for a healthy one. By default it is the table of `normal` itself.
    """
    data = as_dataset(normal)
    if data.table is None or not isinstance(data.source, Preparation):
        raise InputError("Give the normal rows as a file or a data frame. Arrays go to fit.")
    table = data.table if run is None else run if isinstance(run, Table) else read_table(run)
    later = replace(data.source, missing="impute").apply(table).dataset
    known, checked = _frame(data), _frame(later).set_axis(later.ids).reindex(range(len(table)))
    for name in checked.columns.intersection(data.source.features):
        checked[name] = checked[name].mask(np.isnan(_column(table, name)))
    for name in _constant(data):
        if name in table and name not in known:
            known[name], checked[name] = np.nanmax(_column(data.table, name)), _column(table, name)
    return known, checked


def _frame(data: Dataset) -> pd.DataFrame:
    names = data.feature_names or [f"x{at + 1}" for at in range(data.X.shape[1])]
    return pd.DataFrame(dense(data.X), columns=list(names))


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
