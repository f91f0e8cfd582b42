"""Comparing shapes up to shift, rotation, reflection and scale."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import orthogonal_procrustes

from mvu_engine.quality.rows import paired


def disparity(truth: ArrayLike, Y: ArrayLike) -> float:
    """The share of the truth's variance that the best similarity transform of Y misses.

    0 is perfect and 1 is no likeness. It equals `scipy.spatial.procrustes(truth, Y)[2]`, with the
    narrower of the two padded by columns of zeros.
    """
    target, moved = (_unit(shape) for shape in _same_width(*paired(truth, Y)))
    rotation, likeness = orthogonal_procrustes(moved, target)
    return float(((target - likeness * moved @ rotation) ** 2).sum())


def align(Y: ArrayLike, reference: ArrayLike, scale: bool = False) -> np.ndarray:
    """Y (n, p), shifted, turned and mirrored within its p dimensions to lie on `reference`.

    Its distances are unchanged, unless `scale` also gives it the size of the reference.
    """
    moved, target = paired(Y, reference)
    target = _same_width(moved, target)[1][:, : moved.shape[1]]
    center = target.mean(axis=0)
    rotation, _ = orthogonal_procrustes(_unit(moved), _unit(target))
    if scale:
        return _unit(moved) @ rotation * (np.linalg.norm(target - center) or 1.0) + center
    return (moved - moved.mean(axis=0)) @ rotation + center


def _same_width(*shapes: np.ndarray) -> list[np.ndarray]:
    width = max(shape.shape[1] for shape in shapes)
    return [np.pad(shape, ((0, 0), (0, width - shape.shape[1]))) for shape in shapes]


def _unit(shape: np.ndarray) -> np.ndarray:
    centered = shape - shape.mean(axis=0)
    return centered / (np.linalg.norm(centered) or 1.0)
