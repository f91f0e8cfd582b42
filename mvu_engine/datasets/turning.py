"""A small drawing seen at every angle: a loop in the space of images."""

import numpy as np

from mvu_engine.datasets.manifolds import Fields
from mvu_engine.datasets.sampling import Sampler, circle

SIDE = 20
# An arrow with one tail feather, as soft dots in the square [-1, 1]²: no turn maps it to itself.
DOTS = np.array(
    [
        *[(x, 0.0) for x in np.linspace(-0.6, 0.7, 9)],
        *[(0.7 - step, side * step) for step in (0.12, 0.24, 0.36) for side in (-1, 1)],
        (-0.6, 0.17),
        (-0.6, 0.34),
    ]
)
DOT_WIDTH = 0.11


def turning_image(sampler: Sampler) -> Fields:
    shares = sampler.interval()
    # Turning moves the image at a constant speed, so one small step gives the loop's length.
    step = 1e-4
    length = float(np.linalg.norm(np.diff(_draw(np.array([0.0, step])), axis=0))) / step
    return {
        "X": _draw(shares),
        "truth": circle(shares, length),
        "color": 360 * shares,
        "names": np.char.mod("%.1f°", 360 * shares),
        "image_shape": (SIDE, SIDE),
    }


def _draw(turns: np.ndarray) -> np.ndarray:
    """(n, SIDE²) the drawing after each anticlockwise share of a turn, from 0 to about 1."""
    dots = np.exp(2j * np.pi * turns)[:, None] * (DOTS @ [1, 1j])
    pixels = np.linspace(-1, 1, SIDE)
    images = np.empty((len(turns), SIDE, SIDE))
    for start in range(0, len(turns), 2000):
        block = dots[start : start + 2000, :, None]
        # A Gaussian dot is the outer product of its two profiles.
        down = np.exp(-0.5 * ((pixels + block.imag) / DOT_WIDTH) ** 2)
        across = np.exp(-0.5 * ((pixels - block.real) / DOT_WIDTH) ** 2)
        images[start : start + 2000] = down.transpose(0, 2, 1) @ across / 3
    return images.reshape(len(turns), -1)
