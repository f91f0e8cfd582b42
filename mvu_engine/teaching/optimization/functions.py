"""Smooth convex functions of two variables, each with its minimum in closed form."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np


class Smooth(Protocol):
    """What a descent method needs. `value` takes any stack of points, (..., d)."""

    def value(self, x: np.ndarray) -> np.ndarray: ...

    def gradient(self, x: np.ndarray) -> np.ndarray: ...

    def hessian(self, x: np.ndarray) -> np.ndarray: ...


@dataclass(frozen=True)
class Bowl:
    """f(x) = ½(x₁² + κ·x₂²), least at the origin, where it is 0."""

    condition: float = 10.0

    def value(self, x: np.ndarray) -> np.ndarray:
        return x**2 @ np.array([1, self.condition]) / 2

    def gradient(self, x: np.ndarray) -> np.ndarray:
        return self.hessian(x) @ x

    def hessian(self, x: np.ndarray) -> np.ndarray:
        return np.diag([1.0, self.condition])


@dataclass(frozen=True)
class Valley:
    """f(x) = (eˣ¹ − x₁ − 1) + κ·(cosh x₂ − 1), least at the origin, where it is 0.

    It is not quadratic, but has the Hessian of `Bowl` at the minimum.
    """

    condition: float = 10.0

    def value(self, x: np.ndarray) -> np.ndarray:
        # These forms keep their digits near the minimum. A trial step may overflow, harmlessly.
        with np.errstate(over="ignore"):
            across = 2 * self.condition * np.sinh(x[..., 1] / 2) ** 2
            return np.expm1(x[..., 0]) - x[..., 0] + across

    def gradient(self, x: np.ndarray) -> np.ndarray:
        return np.array([np.expm1(x[0]), self.condition * np.sinh(x[1])])

    def hessian(self, x: np.ndarray) -> np.ndarray:
        return np.diag([np.exp(x[0]), self.condition * np.cosh(x[1])])


def direction(azimuth: float, elevation: float | None = None) -> np.ndarray:
    """The unit vector at these angles in degrees: in the plane, or in space with an elevation."""
    flat = np.array([np.cos(np.radians(azimuth)), np.sin(np.radians(azimuth))])
    if elevation is None:
        return flat
    return np.append(flat * np.cos(np.radians(elevation)), np.sin(np.radians(elevation)))


def tabulate(function: Smooth, ticks: np.ndarray) -> np.ndarray:
    """The function on a square grid, with x₂ down the rows, for a contour plot."""
    return function.value(np.stack(np.meshgrid(ticks, ticks), axis=-1))
