"""Everything known about the embedded rows, as one data frame."""

import numpy as np
import pandas as pd
from scipy import sparse

from mvu_engine.datasets import Dataset
from mvu_engine.labels import NO_LABEL, missing_to_none
from mvu_engine.tables import Data, Preparation, as_dataset
from mvu_engine.validation import Matrix, dense
from mvu_engine.wording import distinct_names

MAX_COLUMNS = 2_000
MAX_CELLS = 20_000_000
MAX_CATEGORIES = 100
"""A text column with more distinct values names rows, and describes no group."""


class _Names(frozenset[str]):
    """pandas deep-copies a frame's `attrs` in every operation, which is slow for a large set."""

    def __deepcopy__(self, memo: object) -> "_Names":
        return self


dataset_of = as_dataset


def feature_names(data: Dataset) -> list[str]:
    if data.feature_names is not None:
        return [str(name) for name in data.feature_names]
    return [f"x{at}" for at in range(1, data.X.shape[1] + 1)]


def column_frame(source: Data) -> pd.DataFrame:
    """A row for each embedded row: all of a file's columns, unscaled, or a data set's own.

    Numbers are floats and text is categorical. Of a very wide table, the features that vary most
    are kept, and ``attrs["note"]`` says so. ``attrs["features"]`` names the embedded columns.
    """
    data = as_dataset(source)
    X, features = _own_values(data)
    kept = _widest_features(X, data.metric)
    embedded = {*features, *getattr(data.source, "features", ())}
    if data.table is None:
        frame = _with_features(X, features, kept, known_columns(data))
    else:
        frame = _file_columns(data, X, features, kept)
    for name, column in zip(added_names(data), data.added.values(), strict=True):
        frame[name] = column
    frame = tidy(frame)
    frame.attrs["features"] = _Names(embedded)
    if 0 < len(kept) < len(features):
        frame.attrs["note"] = (
            f"Of the {len(features):,} features, the {len(kept):,} that vary most are used here."
        )
    return frame


def added_names(data: Dataset) -> list[str]:
    """What `data.added` is called among the columns. The file's own keep their names."""
    return distinct_names([*data.added], [] if data.table is None else data.table.columns)


def tidy(frame: pd.DataFrame) -> pd.DataFrame:
    """The same columns, numbers as floats and all else as categories of text."""
    frame = frame.reset_index(drop=True)
    whole = [name for name, kind in frame.dtypes.items() if kind.kind in "fiu" and kind != "float"]
    if whole:
        frame = frame.astype(dict.fromkeys(whole, float)).copy()
    for name, kind in frame.dtypes.items():
        if kind not in ("float", "category"):
            frame[name] = frame[name].astype("string").astype("category")
    return frame


def split_columns(frame: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, pd.Series]]:
    """The columns of numbers, and by name the text columns that sort rows into groups."""
    frame = tidy(frame)
    most = min(MAX_CATEGORIES, max(len(frame) // 3, 2))
    texts = frame.select_dtypes("category").items()
    groups = {str(name): column for name, column in texts if 1 < len(column.cat.categories) <= most}
    return frame.select_dtypes("number"), groups


def cell_text(value: object) -> str:
    """One value, as briefly as people would write it."""
    if pd.isna(value):
        return NO_LABEL
    if not isinstance(value, float):
        return str(value)
    return f"{value:.0f}" if 1e3 <= abs(value) < 1e15 and value % 1 == 0 else f"{value:.6g}"


def _own_values(data: Dataset) -> tuple[Matrix, list[str]]:
    """The features as the user wrote them, before any step of their preparation."""
    if data.table is None or data.metric == "precomputed":
        return data.X, feature_names(data)
    assert isinstance(data.source, Preparation)
    X, names = data.source.own_values(data.table, data.ids)
    return X, list(names or (f"x{at}" for at in range(1, X.shape[1] + 1)))


def _widest_features(X: Matrix, metric: str) -> np.ndarray:
    """Distances are no properties of a row, so a matrix of them has no features to show."""
    room = 0 if metric == "precomputed" else min(MAX_COLUMNS, MAX_CELLS // X.shape[0])
    if X.shape[1] <= room or not room:
        return np.arange(min(X.shape[1], room))
    sample = X[:: 1 + X.shape[0] // 2_000]
    if sparse.issparse(sample):
        variances = (sample * sample).mean(axis=0) - sample.mean(axis=0) ** 2
    else:
        variances = pd.DataFrame(sample).var().fillna(0).to_numpy()
    return np.sort(np.argsort(-variances, kind="stable")[:room])


def _file_columns(data: Dataset, X: Matrix, features: list[str], kept: np.ndarray) -> pd.DataFrame:
    columns, is_sparse = data.table.columns, data.table.source.sparse is not None
    unwanted = set(features) - {features[at] for at in kept}
    if is_sparse:  # In its table, one column stands for the whole matrix.
        unwanted = set(getattr(data.source, "features", ()))
    wanted = [at for at, name in enumerate(columns) if name not in unwanted]
    frame = data.table.excerpt(data.ids, np.array(wanted[: 2 * MAX_COLUMNS], dtype=int))
    return _with_features(X, features, kept, frame) if is_sparse else frame


def known_columns(data: Dataset) -> pd.DataFrame:
    known: dict[str, object] = {}
    if data.names is not None:
        known["name"] = np.asarray(data.names).astype(str)
    if data.labels is not None:
        known["label"] = missing_to_none(data.labels)
    if data.truth is not None:
        known |= {f"true{axis}": column for axis, column in enumerate(data.truth.T, 1)}
    elif data.color is not None:
        known["position"] = data.color
    return pd.DataFrame(known, index=range(data.n_rows))


def _with_features(
    X: Matrix, names: list[str], kept: np.ndarray, known: pd.DataFrame
) -> pd.DataFrame:
    frame = pd.concat([pd.DataFrame(dense(X[:, kept])), known], axis=1)
    return frame.set_axis(distinct_names([*(names[at] for at in kept), *known]), axis=1)
