"""Places for new rows in any picture, from the old rows and their coordinates alone."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg, sparse
from scipy.spatial import KDTree

from mvu_engine.errors import InputError
from mvu_engine.graph import distinct_points
from mvu_engine.out_of_sample.base import VALIDATION_POINTS, rms
from mvu_engine.out_of_sample.maps import make_map
from mvu_engine.out_of_sample.training import TrainingSet
from mvu_engine.validation import Matrix, as_matrix, dense

NEIGHBORS = 10
_SPACING_NEIGHBORS = 6
_EXACT = 1e-5  # of the picture's radius: coordinates from a file are rounded
_SPARE_POINTS = 10  # beyond the unknowns of a linear map, so that a fit is no accident
_MAX_LINEAR_COLUMNS = 500


@dataclass(frozen=True, eq=False)
class Neighbors:
    """The old points around each of q new rows.

    found, nearness : (q, k) the points, and their inverse distances.
    points : (n,) the point of each old row. far : (q,) whether a row is far from them all.
    """

    found: np.ndarray
    nearness: np.ndarray
    points: np.ndarray
    far: np.ndarray

    def vote(self, codes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(q,) the code that a row's neighbours choose, and the share of them that have it.

        `codes` (n,) count from 0, and −1 abstains. Nearer neighbours weigh more, so that a small
        group can win. Equal rows share one vote. A far row gets −1 and NaN.
        """
        voters, (q, k) = np.flatnonzero(codes >= 0), self.found.shape
        at, shape = self.points[voters], (self.points.max() + 1, max(codes.max() + 1, 1))
        ballots = sparse.csr_array((1 / np.bincount(at)[at], (at, codes[voters])), shape)

        def tally(weights: np.ndarray) -> sparse.csr_array:
            entries = weights.ravel(), self.found.ravel(), np.arange(q + 1) * k
            return sparse.csr_array(entries, (q, shape[0])) @ ballots

        winners, counts = tally(self.nearness).argmax(axis=1), tally(np.ones((q, k)))
        totals = counts.sum(axis=1)
        decided = (totals > 0) & ~self.far
        shares = dense(counts[np.arange(q), winners]) / np.where(decided, totals, np.nan)
        return np.where(decided, winners, -1), shares.round(9)


class Placer:
    """New rows beside the old rows X, by one search that serves every picture of those.

    With the metric "precomputed", a new row holds its n distances to the old ones.
    """

    def __init__(self, X: Matrix, X_new: Matrix, metric: str = "euclidean") -> None:
        self._points = points = distinct_points(as_matrix(X), metric)
        self._training = TrainingSet(points.data, _SPACING_NEIGHBORS, metric)
        if np.shape(X_new)[1:] != np.shape(X)[1:]:
            raise InputError(f"The new rows have shape {np.shape(X_new)}, the old {np.shape(X)}.")
        self._new = as_matrix(X_new)[:, points.first] if points.precomputed else as_matrix(X_new)
        self._rows = self._training.checked(self._new)
        self._found, self._squared = self._training.nearest(self._rows, self._count())
        far = self._training.far(self._found[:, 0], self._squared[:, 0])
        nearness = np.sqrt(self._nearness(self._squared))
        self.neighbors = Neighbors(self._found, nearness, points.inverse, far)

    def coordinates(self, Y: np.ndarray, is_linear: bool = False) -> tuple[np.ndarray, str]:
        """(q, p) places in the picture Y (n, p), and the rule that gave them.

        "linear" is exact. "eigenfunctions" suits a picture that varies smoothly with the data.
        Across a tear or between clusters a regression lands in the void, and "median" does not.
        `is_linear` vouches for a projection that the rows are too few to reveal.
        """
        Y = Y[self._points.first]
        if (placed := self._linear(Y, is_linear)) is not None:
            return placed, "linear"
        mapping = make_map("eigenfunctions", self._points.data, Y, metric=self._points.metric)
        held, found, squared = self._left_out
        blur = _picture_spacing(Y) / 2
        error = rms(_median(Y[found], self._pulls(squared), blur) - Y[held])
        if mapping.validation.errors.min() * rms(Y - Y.mean(axis=0)) < error / 2:
            return mapping.place(self._new)[0], "eigenfunctions"
        return _median(Y[self._found], self._pulls(self._squared), blur), "median"

    def _count(self, spare: int = 0) -> int:
        return min(NEIGHBORS, len(self._points) - spare)

    @cached_property
    def _left_out(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Some old points, with the neighbours that they would have as new rows."""
        held = np.random.default_rng(0).permutation(len(self._points))[:VALIDATION_POINTS]
        return held, *self._training.nearest(self._training.space.data[held], self._count(1), held)

    def _nearness(self, squared: np.ndarray) -> np.ndarray:
        """Inverse squared distances, under which an old row outweighs all others at its place."""
        return 1 / np.maximum(squared / self._training.spacing**2, 1e-24)

    def _pulls(self, squared: np.ndarray) -> np.ndarray:
        """The last neighbour's falls to 0, so that no place jumps when another replaces it."""
        return self._nearness(squared) * (1 + 1e-9 - squared / np.maximum(squared[:, -1:], 1e-300))

    def _linear(self, Y: np.ndarray, is_linear: bool) -> np.ndarray | None:
        """The new rows' places if Y is a linear function of the points, or else None."""
        if self._points.precomputed:
            return None
        X, weights = self._training.space.data, self._points.weights / self._points.weights.sum()
        origin, center = weights @ X, weights @ Y
        rows, Y = self._rows, Y - center
        if not sparse.issparse(X):  # far from zero, centring afterwards would lose digits
            X, rows, origin = X - origin, rows - origin, 0 * origin

        def fits(slopes: np.ndarray) -> bool:
            return rms(X @ slopes - origin @ slopes - Y) <= _EXACT * rms(Y)

        # Principal axes lie in the span of XᵀY, which costs little however wide X is.
        span = X.T @ (weights[:, None] * Y)
        slopes = span @ linalg.lstsq(X @ span - origin @ span, Y)[0]
        if not fits(slopes):
            n, d = X.shape
            if not is_linear and (d > _MAX_LINEAR_COLUMNS or n <= d + _SPARE_POINTS):
                return None
            some = slice(None, None, 1 if is_linear else 1 + n // (10 * _MAX_LINEAR_COLUMNS))
            slopes = linalg.lstsq(dense(X[some]) - origin, Y[some], 1e-10)[0]
        return rows @ slopes - origin @ slopes + center if fits(slopes) else None


def _picture_spacing(Y: np.ndarray) -> float:
    """The usual distance from a point to its second-nearest in the picture, and never zero."""
    distances = KDTree(Y).query(Y[:: 1 + len(Y) // 1000], min(3, len(Y)))[0][:, -1]
    return max(float(np.median(distances)), 1e-9 * float(np.ptp(Y, axis=0).max()), 1e-150)


def _median(places: np.ndarray, pulls: np.ndarray, blur: float) -> np.ndarray:
    """(q, p) the weighted geometric medians of (q, k, p) places, by Weiszfeld's iteration.

    Within `blur` of a place it acts as a mean, or many new rows would sit exactly on old ones.
    """
    weights = pulls
    for _ in range(30):
        found = np.einsum("qk,qkp->qp", weights / weights.sum(axis=1, keepdims=True), places)
        weights = pulls / np.sqrt(1 + (((places - found[:, None]) / blur) ** 2).sum(axis=2))
    return found
