"""Where a picture misleads: neighbours that it tore apart, and strangers that it put together."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from mvu_engine.datasets import Dataset
from mvu_engine.graph.space import Space
from mvu_engine.quality.rows import N_NEIGHBORS, scored_rows, smallest, squared_distances

MAX_ROWS, _MAX_DISTANCES = 1_000, 30_000_000


@dataclass(frozen=True, eq=False)
class Faults:
    """Among the `k` nearest neighbours of `n_rows` rows, the pairs that one picture gets wrong.

    Attributes
    ----------
    torn : (t, 2) a row, and a neighbour in the data that is not among its `far` nearest in the
        picture.
    false : (f, 2) the same with data and picture exchanged.
    """

    torn: np.ndarray
    false: np.ndarray
    n_rows: int
    k: int
    far: int


def find_faults(data: Dataset, pictures: Sequence[np.ndarray]) -> list[Faults]:
    """For each (n, 2) picture. Of large data a fixed random sample is checked, against all rows."""
    n = data.n_rows
    rows = scored_rows(n, min(MAX_ROWS, max(_MAX_DISTANCES // n, 30)))
    k = min(N_NEIGHBORS, max(n // 10, 1))
    far = min(max(3 * k, n // 10), n - 1)
    spaces = [Space.of(data.X, data.metric), *(Space(np.asarray(Y, float)) for Y in pictures)]
    pairs: list[tuple[list[tuple[int, int]], ...]] = [([], []) for _ in pictures]
    for row, *measured in zip(rows, *(squared_distances(it, rows) for it in spaces), strict=True):
        in_data, *drawn = (_near_and_far(it, error, k, far) for it, error in measured)
        for in_picture, found in zip(drawn, pairs, strict=True):
            for (near, _), (_, is_far), kind in zip(
                (in_data, in_picture), (in_picture, in_data), found, strict=True
            ):
                kind += [(row, other) for other in near[is_far[near]]]
    return [
        Faults(
            np.array(torn, int).reshape(-1, 2),
            np.array(false, int).reshape(-1, 2),
            len(rows),
            k,
            far,
        )
        for torn, false in pairs
    ]


def _near_and_far(
    squared: np.ndarray, rounding: float, k: int, far: int
) -> tuple[np.ndarray, np.ndarray]:
    """The k nearest rows, and a mask of those beyond the `far` nearest. A tie is not beyond."""
    inner = smallest(squared, far)
    limit = squared[inner].max() * (1 + 1e-9) + rounding
    return inner[smallest(squared[inner], k)], squared > limit
