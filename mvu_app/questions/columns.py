"""Every column of the page's data, whether or not it is a feature."""

from collections.abc import Iterable

import pandas as pd
import streamlit as st

from mvu_app.charts.embedding import Coloring
from mvu_app.ui import text
from mvu_engine.datasets import Dataset
from mvu_engine.viewer import Columns, colors
from mvu_engine.viewer.view import COLUMN
from mvu_engine.wording import distinct_names

_COLUMNS = "questions_columns"


def columns_of(data: Dataset) -> Columns:
    """Built once, for as long as the rows and their columns stay the same."""
    kept: Columns | None = st.session_state.get(_COLUMNS)
    parts = "X", "added", "table", "labels", "names", "color"
    is_same = kept and all(getattr(kept.data, part) is getattr(data, part) for part in parts)
    if not (kept and is_same and kept.data.image_shape == data.image_shape):
        kept = st.session_state[_COLUMNS] = Columns(data)
    return kept


def frame_of(data: Dataset) -> pd.DataFrame:
    """The engine's `column_frame`."""
    return columns_of(data).frame


def shown_columns(data: Dataset) -> list[str]:
    """The columns worth listing: all but the pixels of images."""
    return [name for key, name in columns_of(data).titles.items() if key.startswith(COLUMN)]


def column_options(
    data: Dataset, taken: Iterable[str] = (), names: Iterable[str] | None = None
) -> dict[str, str]:
    """For a drop-down list: each column's link value, and a label that is not among `taken`."""
    names = list(shown_columns(data) if names is None else names)
    labels = distinct_names([text.shorten(name, 60) for name in names], list(taken))
    return {COLUMN + name: label for name, label in zip(names, labels, strict=True)}


def column_name(value: str | None) -> str | None:
    """The column that one of `column_options` stands for, or None for any other value."""
    return value.removeprefix(COLUMN) if value and value.startswith(COLUMN) else None


def column_coloring(data: Dataset, value: str) -> Coloring | None:
    """The colours for one of `column_options`, or None for any other value."""
    frame, name = frame_of(data), column_name(value)
    if name not in frame:
        return None
    column = frame[name]
    is_classes = colors.shading(column).span is None
    return Coloring(column.to_numpy(object if is_classes else float), is_classes, str(column.name))
