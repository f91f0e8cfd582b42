"""Checking the arrays that a measure is given."""

import numpy as np
from numpy.typing import ArrayLike


def paired(first: ArrayLike, second: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """Two finite float arrays with the same rows; a vector is read as one column."""
    a, b = (np.asarray(values, dtype=float) for values in (first, second))
    if not (1 <= a.ndim <= 2 and 1 <= b.ndim <= 2 and len(a) == len(b) > 1):
        raise ValueError(
            f"Cannot compare arrays of shapes {a.shape} and {b.shape}. "
            "Give both one row per point, and at least two points."
        )
    if not (np.isfinite(a).all() and np.isfinite(b).all()):
        raise ValueError("Cannot compare arrays that hold NaN or infinity. Drop those rows.")
    return a.reshape(len(a), -1), b.reshape(len(b), -1)
