"""What both maps share: a regularised regression on kernel features, tuned on held-out points."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from mvu_engine.errors import DataNotice, InputError
from mvu_engine.graph.space import blocks
from mvu_engine.out_of_sample.continuity import interpolate, taper
from mvu_engine.out_of_sample.training import TrainingSet
from mvu_engine.released import moved_names
from mvu_engine.validation import Matrix, as_matrix, check_positive, stored_values

WIDTHS = (0.25, 0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 8.0)
ETAS = (1e-10, 1e-8, 1e-6, 1e-4, 1e-2, 1.0)
GLOBAL_LIMIT = 1000  # beyond this many training points, each new row has a window of its own
WINDOW = 56
FULL_WEIGHT = 42  # the rest of a window fades out, so that the map does not jump as it changes
FOLDS = 5
VALIDATION_POINTS = 300


@dataclass(frozen=True)
class Validation:
    """Held-out error, as a share of the embedding's RMS radius, at each width and η tried."""

    widths: tuple[float, ...]
    etas: tuple[float, ...]
    errors: np.ndarray  # (widths, etas)

    @property
    def best(self) -> tuple[float, float]:
        """The width and η of the least error; rounding keeps ties independent of the units."""
        row, column = np.unravel_index(np.argmin(self.errors.round(7)), self.errors.shape)
        return self.widths[row], self.etas[column]


@dataclass(frozen=True)
class Windows:
    """b sets of m training points, each of which predicts q rows.

    points, weights: (b, m). squared: (b, q, m) the squared distances from the rows.
    """

    points: np.ndarray
    weights: np.ndarray
    squared: np.ndarray


def rms(vectors: np.ndarray) -> float:
    """The root mean squared length of the rows."""
    return float(np.sqrt((vectors**2).sum(axis=1).mean()))


class Map(ABC):
    """A function from data space to an embedding `Y` (n, p) of the training points `X`.

    Nothing is computed until first use. A width or η left as None is chosen by validation.
    """

    def __init__(
        self,
        X: ArrayLike,
        Y: ArrayLike,
        n_neighbors: int,
        metric: str,
        width: float | None,
        eta: float | None,
    ) -> None:
        self._X, self._Y = X, np.asarray(Y, dtype=float)
        self._n_neighbors, self._metric = n_neighbors, metric
        self._width, self._eta = width, eta

    @staticmethod
    @abstractmethod
    def _features(
        squared: np.ndarray, reach: np.ndarray, weights: np.ndarray, width: float
    ) -> np.ndarray:
        """Features (b, q, m) from squared distances (b, q, m), reaches and weights (b, 1, m)."""

    @staticmethod
    @abstractmethod
    def _system(
        features: np.ndarray, Y: np.ndarray, weights: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The matrix and right-hand side whose solution, with a ridge added, is the coefficients.

        `weights` (b, m, 1) says how much each training point counts.
        """

    def transform(self, X_new: ArrayLike) -> np.ndarray:
        """Coordinates (q, p) of new rows. Warns of rows that are far from the training data."""
        placed, far = self.place(X_new)
        if far.any():
            warnings.warn(
                f"{far.sum()} of {len(far)} rows lie far from the training data, so their "
                "coordinates are guesses. Fit again with such rows included.",
                DataNotice,
                stacklevel=2,
            )
        return placed

    def place(self, X_new: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
        """Coordinates (q, p) of new rows, and a mask (q,) of those far from the training data."""
        training = self._training
        rows = training.checked(X_new)
        found, squared = training.nearest(rows, 1)
        far = training.far(found[:, 0], squared[:, 0])
        space, spacing = training.space, training.spacing
        return interpolate(self._predict, space, self._Y, rows, spacing, training.search), far

    @cached_property
    def settings(self) -> tuple[float, float]:
        """The width and η in use."""
        if self._width is None or self._eta is None:
            return self.validation.best
        return self._width, self._eta

    @cached_property
    def validation(self) -> Validation:
        """The error on training points held out of the regression, over the free settings."""
        widths = WIDTHS if self._width is None else (self._width,)
        etas = ETAS if self._eta is None else (self._eta,)
        squared_error, count = np.zeros((len(widths), len(etas))), 0
        for held, windows in self._folds():
            within = self._training.space.squared_within(windows.points)
            count += held.size
            for i, width in enumerate(widths):
                placed = self._evaluate(windows, width, self._solve(within, windows, width, etas))
                squared_error[i] += ((placed - self._Y[held]) ** 2).sum(axis=(1, 2, 3))
        radius = rms(self._Y - self._Y.mean(axis=0)) or 1.0
        return Validation(widths, etas, np.sqrt(squared_error / count) / radius)

    @cached_property
    def _training(self) -> TrainingSet:
        if len(self._Y) < 2 or self._Y.ndim != 2 or len(self._Y) != np.shape(self._X)[0]:
            raise InputError("Give at least two training rows, and one row of Y for each row of X.")
        X = as_matrix(self._X)
        if not (np.isfinite(stored_values(X)).all() and np.isfinite(self._Y).all()):
            raise InputError("The training rows hold NaN or infinity. Remove those rows.")
        for name, value, least in (("The width", self._width, 1e-3), ("eta", self._eta, 1e-12)):
            if value is not None and not least <= check_positive(name, value) <= 1e6:
                raise InputError(f"{name} must be from {least:g} to 1e6, or None; got {value:g}.")
        return TrainingSet(X, self._n_neighbors, self._metric)

    @cached_property
    def _global_coefficients(self) -> np.ndarray:
        width, eta = self.settings
        windows = self._whole_window(self._training.space.data, np.arange(len(self._Y)))
        return self._solve(windows.squared, windows, width, (eta,))

    @cached_property
    def _limits(self) -> tuple[np.ndarray, np.ndarray]:
        """The embedding's box with a margin: away from the data, a regression can go anywhere."""
        margin = np.ptp(self._Y, axis=0) / 2
        return self._Y.min(axis=0) - margin, self._Y.max(axis=0) + margin

    def _batches(self, count: int) -> list[slice]:
        n, d = len(self._Y), self._training.space.data.size / len(self._Y)
        return blocks(count, n + d if n <= GLOBAL_LIMIT else 4 * WINDOW * (WINDOW + d))

    def _whole_window(self, rows: Matrix, points: np.ndarray) -> Windows:
        """One window of these points for all the rows."""
        squared = self._training.space.squared_to(rows)[:, points]
        return Windows(points[None], np.ones((1, len(points))), squared[None])

    def _own_windows(self, rows: Matrix, own: np.ndarray | None = None) -> Windows:
        """For each row a window of its nearest points, but for `own`."""
        points, squared = self._training.nearest(rows, WINDOW, own)
        return Windows(points, taper(squared, FULL_WEIGHT), squared[:, None])

    def _folds(self) -> Iterator[tuple[np.ndarray, Windows]]:
        """Held-out points (b, q) with the windows that predict them."""
        data, n = self._training.space.data, len(self._Y)
        order = np.random.default_rng(0).permutation(n)
        if n > GLOBAL_LIMIT:
            for held in (order[part] for part in self._batches(VALIDATION_POINTS)):
                yield held[:, None], self._own_windows(data[held], held)
            return
        needed = -(-VALIDATION_POINTS * FOLDS // n)
        for held in np.array_split(order, min(FOLDS, n))[:needed]:
            yield held[None], self._whole_window(data[held], np.setdiff1d(order, held))

    def _predict(self, rows: Matrix) -> np.ndarray:
        """(q, p) the regression's values, which smooth over the training points."""
        (width, eta), placed = self.settings, []
        for part in self._batches(rows.shape[0]):
            if len(self._Y) <= GLOBAL_LIMIT:
                windows = self._whole_window(rows[part], np.arange(len(self._Y)))
                coefficients = self._global_coefficients
            else:
                windows = self._own_windows(rows[part])
                within = self._training.space.squared_within(windows.points)
                coefficients = self._solve(within, windows, width, (eta,))
            placed.append(self._evaluate(windows, width, coefficients).reshape(-1, len(self._Y.T)))
        return np.vstack(placed)

    def _solve(
        self, within: np.ndarray, windows: Windows, width: float, etas: tuple[float, ...]
    ) -> np.ndarray:
        """Coefficients (etas, b, m, p) of each window's coordinates about their mean."""
        weights, offsets = windows.weights[..., None], self._Y[windows.points] - self._mean(windows)
        matrix, target = self._system(
            self._window_features(within, windows, width), offsets, weights
        )
        identity = np.eye(matrix.shape[1])
        # As a point fades out its ridge grows from η to 1. With a tiny η it would vanish abruptly.
        return np.stack([np.linalg.solve(matrix + eta**weights * identity, target) for eta in etas])

    def _evaluate(self, windows: Windows, width: float, coefficients: np.ndarray) -> np.ndarray:
        """Coordinates (etas, b, q, p) of the windows' rows."""
        features = self._window_features(windows.squared, windows, width)
        return np.clip(features @ coefficients + self._mean(windows), *self._limits)

    def _window_features(self, squared: np.ndarray, windows: Windows, width: float) -> np.ndarray:
        reach = self._training.reach(windows.points)
        return self._features(squared, reach[:, None], windows.weights[:, None], width)

    def _mean(self, windows: Windows) -> np.ndarray:
        """(b, 1, p) the weighted mean of each window's coordinates."""
        shares = windows.weights / windows.weights.sum(axis=1, keepdims=True)
        return shares[:, None] @ self._Y[windows.points]


__getattr__ = moved_names(__name__, FAR="out_of_sample.training")
