"""How closely a direction in a picture follows some number that each row has."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

_MAX_ROWS, _MIN_ROWS = 5_000, 8
_LEAST_CORRELATION, _FALSE_ALARMS = 0.7, 1e-3


@dataclass(frozen=True)
class Axis:
    """`correlation` is Spearman's, without its sign. `index` is None for an oblique direction."""

    correlation: float
    index: int | None


def following_axis(Y: np.ndarray, values: np.ndarray) -> Axis | None:
    """The direction in Y (n, p) that follows `values` (n,), if one does so closely.

    Closely is 70% of the highest rank correlation that the ties among the values allow, and more
    than chance gives once in 1,000 times.
    """
    rows = np.random.default_rng(0).permutation(len(Y))[:_MAX_ROWS]
    Y, ranks = np.asarray(Y, dtype=float)[rows, :3], _unit_ranks(values[rows])
    n, p = Y.shape
    if n < _MIN_ROWS or not ranks.any():
        return None
    # Ranks of the coordinates keep a few far rows from turning the direction.
    candidates = np.column_stack([_unit_ranks(column) for column in Y.T])
    oblique = [Z @ np.linalg.lstsq(Z, ranks)[0] for Z in (Y - Y.mean(axis=0), candidates)]
    along = abs(ranks @ candidates)
    best = max(along.max(), *(abs(ranks @ _unit_ranks(it)) for it in oblique))
    attainable = np.sort(ranks) @ _unit_ranks(np.arange(n))
    by_chance = np.sqrt(stats.beta.isf(_FALSE_ALARMS, p / 2, (n - p - 1) / 2))
    if best < max(_LEAST_CORRELATION * attainable, by_chance):
        return None
    if along.max() > 0.9 * best:
        return Axis(float(along.max()), int(along.argmax()))
    return Axis(float(best), None)


def _unit_ranks(values: np.ndarray) -> np.ndarray:
    ranks = stats.rankdata(values) - (len(values) + 1) / 2
    return ranks / (np.linalg.norm(ranks) or 1.0)
