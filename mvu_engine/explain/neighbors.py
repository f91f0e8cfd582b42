"""One row's neighbours in the data, beside its neighbours in each picture."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from mvu_engine.errors import InputError
from mvu_engine.graph.space import Space
from mvu_engine.quality.rows import N_NEIGHBORS
from mvu_engine.tables import Data, as_dataset
from mvu_engine.validation import check_count


@dataclass(frozen=True, eq=False)
class Neighborhood:
    """A row's neighbours, nearest first.

    Attributes
    ----------
    in_data, in_picture : (k,) the nearest rows under the data's metric, and in the picture.
    false : those of `in_picture` that are not neighbours in the data.
    missing : those of `in_data` that are not neighbours in the picture.

    A row that ties with the k-th nearest counts as a neighbour.
    """

    in_data: np.ndarray
    in_picture: np.ndarray
    false: np.ndarray
    missing: np.ndarray


def inspect_row(
    data: Data, embeddings: Mapping[str, np.ndarray], row: int, n_neighbors: int = N_NEIGHBORS
) -> dict[str, Neighborhood]:
    """For each of `embeddings`, the neighbourhood of the row at position `row`."""
    data = as_dataset(data)
    if not 0 <= row < data.n_rows:
        raise InputError(f"There is no row {row}. Give a position from 0 to {data.n_rows - 1}.")
    k = min(check_count("n_neighbors", n_neighbors, 1), max((data.n_rows - 1) // 2, 1))
    in_data, near_in_data = _nearest(Space.of(data.X, data.metric), row, k)
    found = {}
    for title, Y in embeddings.items():
        drawn, near_in_picture = _nearest(Space(np.asarray(Y, dtype=float)), row, k)
        false, missing = drawn[~near_in_data[drawn]], in_data[~near_in_picture[in_data]]
        found[title] = Neighborhood(in_data, drawn, false, missing)
    return found


def _nearest(space: Space, row: int, k: int) -> tuple[np.ndarray, np.ndarray]:
    """The k nearest rows in order, and a mask of all rows that are no further than they."""
    squared = np.array(space.squared_to(space.data[[row]])[0])
    rounding = 1e-13 * np.median(squared)
    squared[row] = np.inf
    nearest = np.argsort(squared, kind="stable")[:k]
    return nearest, squared <= squared[nearest[-1]] * (1 + 1e-9) + rounding
