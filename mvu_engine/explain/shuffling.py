"""Copies of a table in which nothing ties the columns together."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np


@dataclass(frozen=True, eq=False)
class Shuffler:
    """Shuffles each variable of X (n, d) on its own, which keeps its distribution.

    The indicator columns of one category are one variable. The cells in `filled` (n, d) held no
    value, and stay where they are: rows with many of them are alike for that reason alone.
    """

    X: np.ndarray
    filled: np.ndarray

    @cached_property
    def variables(self) -> np.ndarray:
        """(d,) for each column, the first column of its variable."""
        high, low = self.X.max(axis=0), self.X.min(axis=0)
        marks = high == self.X
        is_indicator = (marks | (low == self.X)).all(axis=0)
        first, taken = np.arange(len(high)), marks[:, 0]
        for at in range(1, len(first)):
            if is_indicator[at - 1 : at + 1].all() and not (taken & marks[:, at]).any():
                first[at], taken = first[at - 1], taken | marks[:, at]
            else:
                taken = marks[:, at]
        return first

    @cached_property
    def categories(self) -> list[np.ndarray]:
        """The columns of each category in which every row has a value."""
        firsts = np.flatnonzero(np.bincount(self.variables) > 1)
        blocks = (np.flatnonzero(self.variables == first) for first in firsts)
        return [at for at in blocks if (self.X[:, at] > self.X[:, at].min(0)).any(axis=1).all()]

    def copy(self, rng: np.random.Generator) -> np.ndarray:
        n, d = self.X.shape
        order = rng.permuted(np.tile(np.arange(n), (d, 1)), axis=1)
        for at in np.flatnonzero(self.filled.any(axis=0)):
            known = np.flatnonzero(~self.filled[:, at])
            order[at] = np.arange(n)
            order[at, known] = rng.permutation(known)
        return np.take_along_axis(self.X, order[self.variables].T, axis=0)

    def has_unequal_rows(self, copies: list[np.ndarray]) -> bool:
        """Whether some rows are large in all columns at once, as with heavy tails."""
        usual = [self._inequality(copy) for copy in copies]
        return self._inequality(self.X) > np.mean(usual) + 1e-9

    def resized(self, copy: np.ndarray) -> np.ndarray:
        """The copy with its rows as far from the middle as the data's are."""
        own, sizes = self._sizes(self.X), self._sizes(copy)
        factors = np.sort(own)[np.argsort(np.argsort(sizes))] / np.where(sizes > 0, sizes, 1)
        return self._center + (copy - self._center) * factors[:, None]

    @cached_property
    def _center(self) -> np.ndarray:
        return np.median(self.X, axis=0)

    def _sizes(self, X: np.ndarray) -> np.ndarray:
        return np.linalg.norm(X - self._center, axis=1)

    def _inequality(self, X: np.ndarray) -> float:
        sizes = self._sizes(X)
        return float(np.log(sizes + (0.05 * np.median(sizes) or 1.0)).std())


def filled_cells(X: np.ndarray) -> np.ndarray:
    """(n, d) cells that look imputed: they repeat one value amid a column's measurements."""
    filled = np.zeros(X.shape, dtype=bool)
    for at in np.flatnonzero((np.diff(np.sort(X, axis=0), axis=0) == 0).sum(axis=0) > 2):
        values, counts = np.unique(X[:, at], return_counts=True)
        if len(values) > 10 and counts.max() > 2 * np.sort(counts)[-2]:
            same = X[:, at] == values[counts.argmax()]
            filled[:, at] = same & (0.15 < (X[~same, at] < X[same, at][0]).mean() < 0.9)
    return filled
