"""Where on a manifold the points fall."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

SAMPLINGS = ("even", "random")


@dataclass(frozen=True)
class Sampler:
    """Draws `n` uniform points, either evenly spread or independent."""

    n: int
    even: bool
    rng: np.random.Generator

    def interval(self) -> np.ndarray:
        """(n,) ascending values in [0, 1)."""
        if self.even:
            return (np.arange(self.n) + self.rng.uniform(0.4, 0.6, self.n)) / self.n
        return np.sort(self.rng.random(self.n))

    def square(
        self, keep: Callable[[np.ndarray], np.ndarray] | None = None, aspect: float = 1
    ) -> np.ndarray:
        """(n, 2) points of the unit square, from the part of it that `keep` accepts.

        With the `aspect` that it will be stretched to, points come as near its ends as its sides.
        """
        size = self.n
        while True:
            points = self._lattice(size, aspect) if self.even else self.rng.random((size, 2))
            if keep is not None:
                points = points[keep(points)]
            if len(points) >= self.n:
                return points[: self.n]
            size = max(size + 1, size * self.n // max(len(points), 1))

    def _lattice(self, size: int, aspect: float) -> np.ndarray:
        """A randomly shifted golden-ratio lattice, which is even on a sheet of any proportions.

        Halton's sequence leaves corners empty enough to short-circuit one default roll in twenty.
        """
        # In this order, the first rows alone also cover the square.
        index = np.argsort(np.arange(size) * np.sqrt(2) % 1)[:, None]
        # A perfect lattice has tied distances, and rounding would decide who is a neighbour.
        shift = self.rng.random(2) + 1e-3 * self.rng.random((size, 2)) / np.sqrt(size)
        points = (shift + index * np.array([1 / size, (np.sqrt(5) - 1) / 2])) % 1
        # A point right in a corner reaches furthest for its neighbours: stay a little inside.
        margin = 0.3 / np.sqrt(size) / np.array([aspect, 1])
        return margin + (1 - 2 * margin) * points


def by_arc_length(
    curve: Callable[[np.ndarray], np.ndarray], start: float, stop: float, shares: np.ndarray
) -> tuple[np.ndarray, float]:
    """The points that lie the given shares of the way along `curve`, and its whole length."""
    grid = np.linspace(start, stop, 20_001)
    steps = np.linalg.norm(np.diff(curve(grid), axis=0), axis=1)
    lengths = np.concatenate([[0.0], np.cumsum(steps)])
    return curve(np.interp(shares * lengths[-1], lengths, grid)), float(lengths[-1])


def circle(shares: np.ndarray, circumference: float) -> np.ndarray:
    """(n, 2) points the given shares of the way round a circle: a loop, laid flat."""
    angle = 2 * np.pi * shares
    return circumference / (2 * np.pi) * np.column_stack([np.cos(angle), np.sin(angle)])
