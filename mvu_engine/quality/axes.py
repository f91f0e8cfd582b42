"""Whether a picture is arranged by an accident of the table, and not by what was measured."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from mvu_engine import wording
from mvu_engine.datasets import Dataset
from mvu_engine.eigen.axes import following_axis
from mvu_engine.labels import encode_labels
from mvu_engine.quality.rows import paired
from mvu_engine.tables import Data, as_dataset
from mvu_engine.validation import Matrix, dense, stored_values

_FEWEST_SUMMED = 8  # the sum of a few coordinates is just one more direction
_QUANTITIES = {
    "total": "each row's total",
    "order": "each row's place in the file",
    "gaps": "each row's number of missing values",
}
_ADVICE = {
    "total": "If totals reflect only how much was sampled, or the signal's strength, remove them.",
    "order": "Unless the file is sorted by something that you measured, suspect drift or batches.",
    "gaps": "The filled-in values shape the picture. Leave out the rows or columns with most gaps.",
}


@dataclass(frozen=True)
class Followed:
    """An accident of the table that a picture follows.

    Attributes
    ----------
    kind : the row's "total", its "order" in the file, or its number of "gaps".
    correlation : Spearman's, without its sign.
    where : what follows it: "dim1", "dim2", ..., "a direction" or "the distance from the middle".
    advice : what that may mean, and what to do.
    switches : the remedies, as in `wording.Guess`.
    """

    kind: str
    correlation: float
    where: str
    advice: str
    switches: wording.Switches = field(default_factory=dict)

    @property
    def quantity(self) -> str:
        return _QUANTITIES[self.kind]

    @property
    def note(self) -> wording.Guess:
        said = f"{self.where} follows {self.quantity} (rank correlation {self.correlation:.2f})"
        return wording.Guess(f"In this picture, {said}. {self.advice}", self.switches)


def check_axes(data: Data, Y: ArrayLike) -> list[Followed]:
    """Whether the picture Y (n, p) follows the rows' totals, their order or their gaps."""
    data = as_dataset(data)
    return followed_by(data, Y, dict(accidents(data)))


def followed_by(data: Dataset, Y: ArrayLike, numbers: Mapping[str, np.ndarray]) -> list[Followed]:
    """`check_axes`, with the data's `accidents` at hand."""
    Y, found = paired(Y, data.ids)[0], []
    for kind, values in numbers.items():
        # A file that is sorted by class follows its order whenever the classes lie apart.
        picture = _within_classes(Y, data.labels) if kind == "order" else Y
        if axis := following_axis(picture, values):
            where = "a direction" if axis.index is None else f"dim{axis.index + 1}"
        elif kind == "gaps" and (axis := following_axis(_radii(Y), values)):
            where = "the distance from the middle"  # medians put a row amid all the others
        else:
            continue
        found.append(Followed(kind, axis.correlation, where, *_remedy(data, kind)))
    return found


def values_as_read(data: Dataset) -> tuple[Matrix, list[str]]:
    """The features before any transform or scaling, with NaN in gaps, and their names.

    Distances and texts have none. Data without a table has only X, whose columns then go unnamed.
    """
    source: Any = data.source
    if data.metric == "precomputed" or getattr(source, "text", False):
        return np.empty((data.n_rows, 0)), []
    if data.table is None or source is None:
        return data.X, list(data.feature_names or ())
    values, names = source.own_values(data.table, data.ids)
    return values, list(names or ())


def accidents(data: Dataset) -> Iterator[tuple[str, np.ndarray]]:
    """Those of the rows' totals, places and numbers of gaps that mean something here."""
    values, _ = values_as_read(data)
    known = values if sparse.issparse(values) else np.nan_to_num(values)
    in_one_unit = getattr(data.source, "scaling", "none") == "none"
    if values.shape[1] >= _FEWEST_SUMMED:
        totals = known.sum(axis=1)
        varies = np.ptp(totals) > 1e-3 * abs(totals).max()
        if varies and (_are_counts(values) or (in_one_unit and (totals > 0).all())):
            yield "total", totals
    if data.is_table or (data.truth is None and data.color is None):  # toy shapes come in order
        yield "order", _within_classes(data.ids[:, None].astype(float), data.labels)[:, 0]
    if not sparse.issparse(values):
        yield "gaps", np.isnan(values).sum(axis=1)


def _remedy(data: Dataset, kind: str) -> tuple[str, wording.Switches]:
    if kind == "order" and (counter := _counter(data)):
        said = f"So does the feature {wording.quote(counter)}."
        return f"{said} If it is a time or a running number, leave it out.", {}
    if kind != "total" or not data.is_table:
        return _ADVICE[kind], {}
    if getattr(data.source, "transform", None) in ("counts", "hellinger", "rows"):
        return "Rows with different totals differ in pattern too, so scaling them left this.", {}
    if _are_counts(values_as_read(data)[0]):
        return _ADVICE[kind], {"Divide each row by its total": {"transform": "counts"}}
    return _ADVICE[kind], {"Standardise each row": {"transform": "rows"}}


def _are_counts(values: Matrix) -> bool:
    some = np.nan_to_num(stored_values(values[:200]))
    return bool((some >= 0).all() and not (some % 1).any())


def _within_classes(values: np.ndarray, labels: np.ndarray | None) -> np.ndarray:
    if labels is None:
        return values
    return values - pd.DataFrame(values).groupby(encode_labels(labels)[1]).transform("mean").values


def _radii(Y: np.ndarray) -> np.ndarray:
    return np.linalg.norm(Y - np.median(Y, axis=0), axis=1, keepdims=True)


def _counter(data: Dataset) -> str | None:
    """A feature that only rises, or only falls, from each row of the file to the next."""
    values, names = values_as_read(data)
    if not names:
        return None
    steps = np.diff(dense(values[np.argsort(data.ids)[:500]]), axis=0)
    steady = np.maximum((steps > 0).mean(axis=0), (steps < 0).mean(axis=0)) > 0.98
    return names[steady.argmax()] if steady.any() else None
