"""The training points as the maps see them."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mvu_engine.errors import InputError
from mvu_engine.graph.search import Search, exact_search, nearest
from mvu_engine.graph.space import Space
from mvu_engine.validation import Matrix, as_matrix, stored_values

# Beyond this many times the largest training value all rows are equally far, and squares finite.
HORIZON = 1e30
FAR = 2.0  # in units of the nearest training point's reach
_SPARSE, _ISOLATED = 2.0, 5.0  # a point's reach, in units of the usual reach of its neighbours


class TrainingSet:
    """The training points, their spacing, and a search among them.

    `X` is (n, d), or the (n, n) distances if the metric is "precomputed". A new row then holds its
    n distances.
    """

    def __init__(self, X: Matrix, n_neighbors: int, metric: str) -> None:
        self.space = Space.of(X, metric)
        # Fewer neighbours measure the spacing erratically; more no longer measure it locally.
        self.n_neighbors = min(int(np.clip(n_neighbors, 5, 12)), len(self) - 1)

    def __len__(self) -> int:
        return len(self.space)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "search"}

    @cached_property
    def search(self) -> Search:
        return exact_search(self.space)

    @cached_property
    def spacing(self) -> float:
        """The median distance from a point to its k-th neighbour, in a sample of the points."""
        distances = self._measure_reach(np.arange(0, len(self), 1 + len(self) // 1000))
        return float(np.median(distances[distances > 0])) if distances.any() else 1.0

    def reach(self, points: np.ndarray) -> np.ndarray:
        """Each of these points' distance to its k-th neighbour: the local spacing of the data."""
        missing = np.unique(points[np.isnan(self._reach[points])])
        if missing.size:
            self._reach[missing] = np.maximum(self._measure_reach(missing), 1e-3 * self.spacing)
        return self._reach[points]

    def far(self, found: np.ndarray, squared: np.ndarray) -> np.ndarray:
        """(q,) whether rows are far, from their (q,) nearest points and the squared distances.

        An outlier's own reach is huge, and would vouch for any row on its side of the data. So a
        point reaches little further than its neighbours do, and an isolated one nowhere.
        """
        points, slots = np.unique(found, return_inverse=True)
        reach = self.reach(points)
        if (wide := np.flatnonzero(reach > _SPARSE * self.spacing)).size:
            count = min(2 * self.n_neighbors, len(self) - 1)
            around = self.nearest(self.space.data[points[wide]], count, points[wide])[0]
            usual = np.maximum(np.median(self.reach(around), axis=1), self.spacing)
            capped = np.minimum(reach[wide], _SPARSE * usual)
            reach[wide] = np.where(reach[wide] > _ISOLATED * usual, 1e-3 * self.spacing, capped)
        return np.sqrt(squared) > FAR * reach[slots]

    def checked(self, X_new: ArrayLike) -> Matrix:
        """New rows in the form that `space` takes."""
        rows, width = as_matrix(X_new), self.space.data.shape[1]
        if rows.ndim != 2 or rows.shape[1] != width or not rows.shape[0]:
            raise InputError(
                f"The new rows have shape {rows.shape}. Give at least one row of "
                f"{width} columns, the same as in the training data."
            )
        if not np.isfinite(stored_values(rows)).all():
            raise InputError("The new rows hold NaN or infinity. Fill in or remove those values.")
        rows = self.space.new_rows(rows).copy()
        horizon = HORIZON * (np.abs(stored_values(self.space.data)).max(initial=0) or 1.0)
        np.clip(stored_values(rows), -horizon, horizon, out=stored_values(rows))
        return rows

    def nearest(
        self, rows: Matrix, count: int, own: np.ndarray | None = None
    ) -> tuple[np.ndarray, np.ndarray]:
        """Each row's nearest training points, but for `own`: indices and squared distances."""
        return nearest(self.space, rows, count, own, self.search)

    @cached_property
    def _reach(self) -> np.ndarray:
        # Filled in on demand, so that placing a few rows does not search round every point.
        return np.full(len(self), np.nan)

    def _measure_reach(self, points: np.ndarray) -> np.ndarray:
        return np.sqrt(self.nearest(self.space.data[points], self.n_neighbors, points)[1][:, -1])
