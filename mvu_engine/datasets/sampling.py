"""Where on a manifold the points fall."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.stats import qmc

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
            return (np.arange(self.n) + self.rng.random()) / self.n
        return np.sort(self.rng.random(self.n))

    def square(self, keep: Callable[[np.ndarray], np.ndarray] | None = None) -> np.ndarray:
        """(n, 2) points of the unit square, from the part of it that `keep` accepts."""
        halton = qmc.Halton(2, rng=self.rng)
        points = np.empty((0, 2))
        while len(points) < self.n:
            more = halton.random(self.n) if self.even else self.rng.random((self.n, 2))
            points = np.vstack([points, more if keep is None else more[keep(more)]])
        return points[: self.n]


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
