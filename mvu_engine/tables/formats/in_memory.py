"""Data frames, arrays and sparse matrices that a program holds already."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from mvu_engine.errors import InputError
from mvu_engine.tables.formats.arrays import from_matrix
from mvu_engine.tables.formats.base import ReadOptions
from mvu_engine.tables.formats.typed import from_frame
from mvu_engine.tables.source import Source


def read(data: Any, options: ReadOptions) -> Source:
    if hasattr(data, "to_pandas"):  # Arrow, Polars and xarray
        data = data.to_pandas()
    if sparse.issparse(data):
        return from_matrix(data, "sparse matrix", options)
    try:
        is_records = isinstance(data, list) and data and isinstance(data[0], dict)
        if is_records or isinstance(data, dict | pd.Series | pd.DataFrame):
            return from_frame(pd.DataFrame(data), "data frame")
        array = np.asanyarray(data)
    except (ValueError, TypeError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError("The rows or columns of the data differ in length.") from error
    if not array.ndim:
        raise InputError(
            f"A {type(data).__name__} is no table. Pass a path, a data frame or an array."
        )
    if array.dtype.kind in "OUS" and array.ndim <= 2:
        source = from_frame(pd.DataFrame(array).infer_objects(), "array")
        return replace(source, titles=[""] * source.grid.width)
    if isinstance(array, np.ma.MaskedArray) and array.dtype.kind in "biuf":
        array = np.ma.filled(array.astype(np.result_type(array, np.float32)), np.nan)
    return from_matrix(array.copy() if array.dtype.names else np.array(array), "array", options)
