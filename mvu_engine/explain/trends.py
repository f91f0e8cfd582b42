"""Which columns change across a picture, which way, and how much of each it accounts for.

Numbers are replaced by their ranks, so that neither a wild value nor a skewed scale matters.
"""

import math
from collections.abc import Container, Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.spatial import KDTree

from mvu_engine.errors import InputError
from mvu_engine.explain.columns import column_frame, split_columns
from mvu_engine.quality.rows import N_NEIGHBORS, scored_rows
from mvu_engine.tables import Data

MAX_ROWS = 2_000
NEGLIGIBLE = 0.1
_ALIKE = 0.99  # the rank correlation at which two columns say the same
_COMPASS = (
    "to the right",
    "up and to the right",
    "upwards",
    "up and to the left",
    "to the left",
    "down and to the left",
    "downwards",
    "down and to the right",
)


@dataclass(frozen=True)
class Trend:
    """How one column changes across a picture.

    Attributes
    ----------
    share : the part of the column's variance that a row's place predicts, from 0 to 1.
    linear_share : the part that one straight direction predicts; 0 for text.
    direction : the unit vector along which it rises, if that is most of its change; else None.
    summary : the same in a few words.
    alike : other columns that rise and fall with this one almost exactly.
    """

    column: str
    share: float
    linear_share: float
    direction: tuple[float, float] | None
    summary: str
    alike: tuple[str, ...] = ()


def explain_picture(frame: Data, Y: ArrayLike, *, n_columns: int = 12) -> list[Trend]:
    """The `n_columns` that the picture Y (n, 2) accounts for best.

    Each row's value is predicted without it: by a plane, by the mean of its nearest points in
    the picture, or by both, whichever does best. A steady rise ranks above an equal share that
    comes and goes.
    """
    frame = frame if isinstance(frame, pd.DataFrame) else column_frame(frame)
    Y = np.asarray(Y, dtype=float)
    if Y.ndim != 2 or len(Y) != len(frame) or len(Y) < 3 or not np.isfinite(Y).all():
        raise InputError("Give the picture finite coordinates for each of three or more rows.")
    rows = scored_rows(len(Y), MAX_ROWS)
    Y = np.pad(Y[rows], ((0, 0), (0, 1)))[:, :2]
    Y = (Y - Y.mean(axis=0)) / (Y.std(axis=0).max() or 1.0)
    near = _neighbor_matrix(Y)
    numbers, groups = split_columns(frame)
    ranks = numbers.iloc[rows].rank().rename(columns=str)
    ranks = ranks.loc[:, (ranks.std() > 0) & (ranks.count() > 5)]
    trends = list(_of_numbers(ranks, Y, near))
    for name, column in groups.items():
        known = column.iloc[rows].notna().to_numpy()
        indicators = pd.get_dummies(column.iloc[rows]).to_numpy(float)
        if 2 * known.sum() > len(rows) and indicators[known].std(axis=0).any():
            values = _centered(np.where(known[:, None], indicators, np.nan))
            share = 1 - np.nansum(_less_neighbors(values, near) ** 2) / np.nansum(values**2)
            summary = _summary(share, "its values lie in different regions")
            trends.append(Trend(name, max(float(share), 0.0), 0.0, None, summary))
    trends.sort(key=lambda trend: -(trend.share + trend.linear_share / 10))
    features = frame.attrs.get("features", ())
    return _without_repeats(trends[: 3 * n_columns], ranks, features)[:n_columns]


def _neighbor_matrix(Y: np.ndarray) -> sparse.csr_array:
    """(n, n) ones at each point's nearest other points."""
    n, k = len(Y), min(N_NEIGHBORS, max(len(Y) // 5, 2))
    # Among many points in one place, the file's order must not choose the neighbours.
    shaken = Y + np.random.default_rng(0).normal(scale=1e-9, size=Y.shape)
    nearest = KDTree(shaken).query(shaken, k + 1)[1][:, 1:]
    return sparse.csr_array((np.ones(n * k), nearest.ravel(), k * np.arange(n + 1)), (n, n))


def _centered(values: np.ndarray) -> np.ndarray:
    return values - np.nanmean(values, axis=0)


def _less_neighbors(values: np.ndarray, near: sparse.csr_array) -> np.ndarray:
    """Centred values, NaN where missing, less the mean of each row's neighbours."""
    return values - (near @ np.nan_to_num(values)) / np.maximum(near @ (1.0 - np.isnan(values)), 1)


def _of_numbers(ranks: pd.DataFrame, Y: np.ndarray, near: sparse.csr_array) -> Iterator[Trend]:
    values = _centered(ranks.to_numpy(float))
    known, design = 1.0 - np.isnan(values), np.column_stack([Y, np.ones(len(Y))])
    products = (design[:, :, None] * design[:, None, :]).reshape(len(Y), 9)
    inverses = np.linalg.pinv((known.T @ products).reshape(-1, 3, 3))
    planes = np.einsum("cij,jc->ci", inverses, design.T @ np.nan_to_num(values))
    residuals = values - design @ planes.T
    leverages = products @ inverses.reshape(-1, 9).T
    held_out = residuals / np.maximum(1 - leverages, 0.1)
    errors = held_out, _less_neighbors(held_out, near), _less_neighbors(values, near)
    total = np.nansum(values**2, axis=0)
    shares = np.clip([1 - np.nansum(error**2, axis=0) / total for error in errors], 0, 1)
    # A slope counts by how far the picture extends that way, or a thin one would point sideways.
    _, extents, axes = np.linalg.svd(Y, full_matrices=False)
    spread = axes.T * extents @ axes
    radii = np.argsort(np.argsort(np.hypot(*Y.T)))
    outwards = (
        (radii - radii.mean()) @ np.nan_to_num(values) / radii.std() / np.sqrt(len(Y) * total)
    )
    for at, name in enumerate(ranks):
        share, linear, direction = float(shares[:, at].max()), float(shares[0, at]), None
        if linear >= max(share / 2, NEGLIGIBLE):
            angle = math.atan2(*(spread @ planes[at, :2])[::-1])
            direction = math.cos(angle), math.sin(angle)
            pattern = f"rises {_COMPASS[round(4 * angle / math.pi) % 8]}"
        elif outwards[at] ** 2 >= share / 2:
            pattern = f"{'rises' if outwards[at] > 0 else 'falls'} from the middle outwards"
        else:
            pattern = "rises and falls, in no one direction"
        yield Trend(name, share, linear, direction, _summary(share, pattern))


def _summary(share: float, pattern: str) -> str:
    return pattern if share >= NEGLIGIBLE else "no clear pattern"


def _without_repeats(trends: list[Trend], ranks: pd.DataFrame, features: Container) -> list[Trend]:
    """Of columns that say the same, list one: if possible, one that was not embedded."""
    alike = ranks[[trend.column for trend in trends if trend.column in ranks]].corr() > _ALIKE
    left, listed = {trend.column: trend for trend in trends}, []
    while left:
        first = next(iter(left))
        group = [name for name in alike if name in left and first in alike and alike[first][name]]
        group.sort(key=lambda name: (name not in features, ranks.columns.get_loc(name)))
        same = [left.pop(name) for name in group or [first]]
        listed.append(replace(same[-1], alike=tuple(trend.column for trend in same[:-1])))
    return listed
