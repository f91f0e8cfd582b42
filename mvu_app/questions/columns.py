"""Every column of the page's data, whether or not it is a feature."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
import pandas as pd
import streamlit as st

from mvu_app.charts.embedding import Coloring
from mvu_app.ui import text
from mvu_app.upload import upload_of
from mvu_engine.datasets import Dataset
from mvu_engine.explain import column_frame
from mvu_engine.tables import Prepared
from mvu_engine.wording import distinct_names

_FRAME, _PREFIX = "questions_frame", "col:"
_MOST_CODES = 10  # A column of so few whole numbers is coloured as classes.


def source_of(data: Dataset) -> Dataset | Prepared:
    """The uploaded rows that `data` came from, or else the data itself."""
    upload = upload_of(data)
    return replace(upload.prepared, dataset=data) if upload and upload.prepared else data


def frame_of(data: Dataset) -> pd.DataFrame:
    """The engine's `column_frame`, built once for as long as the data stays the same."""
    X, frame = st.session_state.get(_FRAME, (None, None))
    if X is not data.X:
        frame = column_frame(source_of(data))
        st.session_state[_FRAME] = data.X, frame
    return frame


def shown_columns(data: Dataset) -> list[str]:
    """The columns worth listing: all but the pixels of images."""
    frame = frame_of(data)
    pixels = frame.attrs["features"] if data.image_shape else ()
    return [name for name in frame.columns if name not in pixels]


def column_options(
    data: Dataset, taken: Iterable[str] = (), names: Iterable[str] | None = None
) -> dict[str, str]:
    """For a drop-down list: each column's link value, and a label that is not among `taken`."""
    names = list(shown_columns(data) if names is None else names)
    labels = distinct_names([text.shorten(name, 60) for name in names], list(taken))
    return {_PREFIX + name: label for name, label in zip(names, labels, strict=True)}


def column_name(value: str | None) -> str | None:
    """The column that one of `column_options` stands for, or None for any other value."""
    return value.removeprefix(_PREFIX) if value and value.startswith(_PREFIX) else None


def column_coloring(data: Dataset, value: str) -> Coloring | None:
    """The colours for one of `column_options`, or None for any other value."""
    frame, name = frame_of(data), column_name(value)
    return coloring_of(frame[name]) if name in frame else None


def coloring_of(column: pd.Series) -> Coloring:
    if column.dtype == "category":
        return Coloring(column.to_numpy(object), True, str(column.name))
    known = column.dropna().unique()
    if len(known) <= _MOST_CODES and np.all((known % 1 == 0) & (np.abs(known) < 2**53)):
        return Coloring(column.astype("Int64").to_numpy(object), True, str(column.name))
    return Coloring(column.to_numpy(float), title=str(column.name))
