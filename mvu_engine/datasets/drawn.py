"""A sheet that is bent along a hand-drawn curve.

As text, a drawing is the curve and, after a full stop, any holes. Each is URL-safe Base64 without
padding, of two bytes for each point: x and y on the pad, or a place along and across the sheet.
"""

import base64
import re
from dataclasses import dataclass

import numpy as np

from mvu_engine.datasets.manifolds import Fields
from mvu_engine.datasets.sampling import Sampler
from mvu_engine.errors import InputError

NAME = "drawn"
EXAMPLE = "GZYipCuqNKg9nkaNTnhXYWBJaTVyJnsfhB-NJ5Y3n0uoY7F6uY_Cn8uo1Krdo-aV"
ASPECT = 4
"""The sheet's length over its width, which is about the Swiss roll's."""
BRUSH = 0.16
"""A hole's radius, as a share of the sheet's width."""
MOST_POINTS, MOST_HOLES = 120, 150
_SHORTEST, _PAD_UNITS, _LEAST_LEFT = 50, 10, 0.2


@dataclass(frozen=True, eq=False)
class Drawing:
    """curve : (m, 2) points on a pad 255 wide. holes : (h, 2) centres in the unit square."""

    curve: np.ndarray
    holes: np.ndarray

    @classmethod
    def parse(cls, text: str) -> "Drawing":
        """Raises `InputError` unless the text is a drawing that makes a sheet."""
        first, _, second = str(text).partition(".")
        curve, holes = _points(first, MOST_POINTS), _points(second, MOST_HOLES) / 255
        steps = np.linalg.norm(np.diff(curve, axis=0), axis=1)
        if steps.sum() < _SHORTEST:
            raise InputError(
                "That stroke is too short to make a sheet. Draw a line that is at least a fifth "
                "as long as the pad is wide."
            )
        drawing = cls(curve[np.append(True, steps > 0)], holes)
        grid = np.stack(np.meshgrid(np.linspace(0, 1, 80), np.linspace(0, 1, 20)), -1)
        if drawing.is_kept(grid.reshape(-1, 2)).mean() < _LEAST_LEFT:
            raise InputError("That would erase nearly all of the sheet. Leave a fifth of it.")
        return drawing

    def is_kept(self, unit: np.ndarray) -> np.ndarray:
        """(n,) which points of the unit square lie in no hole."""
        kept = np.ones(len(unit), dtype=bool)
        for centre in self.holes:
            kept &= np.hypot(*((unit - centre) * [ASPECT, 1]).T) > BRUSH
        return kept

    def sample(self, sampler: Sampler) -> Fields:
        path = _smoothed(self.curve / _PAD_UNITS)
        along = np.append(0, np.linalg.norm(np.diff(path, axis=0), axis=1).cumsum())
        truth = sampler.square(self.is_kept, ASPECT) * along[-1] / [1, ASPECT]
        x, z = (np.interp(truth[:, 0], along, axis) for axis in path.T)
        X = np.column_stack([x, truth[:, 1], z])
        return {"X": X, "truth": truth, "color": truth[:, 0].copy()}


def _smoothed(path: np.ndarray) -> np.ndarray:
    """Chaikin's corner cutting, which takes out a hand's tremor and never overshoots."""
    for _ in range(4):
        cuts = np.stack([3 * path[:-1] + path[1:], path[:-1] + 3 * path[1:]], axis=1) / 4
        path = np.vstack([path[0], cuts.reshape(-1, 2), path[-1]])
    return path


def _points(text: str, most: int) -> np.ndarray:
    is_text = re.fullmatch(r"[A-Za-z0-9_-]*", text) and len(text) % 4 != 1
    raw = base64.urlsafe_b64decode(text + "==") if is_text else b""
    if not is_text or len(raw) % 2 or len(raw) > 2 * most:
        raise InputError("The drawing in this link is damaged. Copy the whole link, or draw again.")
    return np.frombuffer(raw, np.uint8).reshape(-1, 2).astype(float)
