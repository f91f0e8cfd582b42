"""Looking at kernels: an order in which to draw one, and how alike two are."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from mvu_engine.eigen.kernel_pca import centered_kernel
from mvu_engine.errors import InputError
from mvu_engine.spectral.graph_embedding import GraphEmbedding


def manifold_order(X: ArrayLike, n_neighbors: int = 10, *, metric: str = "euclidean") -> np.ndarray:
    """(n,) the rows of X from one end of the manifold to the other, or once round a loop."""
    model = GraphEmbedding(2, n_neighbors, metric=metric).fit(X)
    first, second = model.embedding_.T
    radii = np.hypot(first, second)
    # The two smoothest functions on a loop are a cosine and a sine of one frequency. On a path the
    # second is four times as rough, and on a square sheet the two vanish together in the middle.
    is_loop = model.roughness_[-1] < 2.5 * model.roughness_[0] and radii.min() > 0.4 * radii.mean()
    return np.argsort(np.arctan2(second, first) if is_loop else first, kind="stable")


def kernel_alignment(kernels: Sequence[np.ndarray]) -> np.ndarray:
    """(m, m) cosines ⟨HAH, HBH⟩ / (‖HAH‖ ‖HBH‖) between m kernels on the same n rows.

    1 means the same geometry but for scale. A constant kernel has alignment 0 with all.
    """
    shapes = {np.shape(kernel) for kernel in kernels}
    shape = next(iter(shapes), ())
    if len(shapes) != 1 or len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(f"The kernels must be square and of one size, not {sorted(shapes)}.")
    units = np.zeros((len(kernels), shape[0] ** 2))
    for unit, kernel in zip(units, kernels, strict=True):
        scaled = np.asarray(kernel, dtype=float) / (np.abs(kernel).max() or 1.0)
        entries = centered_kernel(scaled, np.ones(shape[0])).ravel()
        if np.abs(entries).max() > 1e-13:
            unit[:] = entries / np.linalg.norm(entries)
    return np.clip(units @ units.T, -1.0, 1.0)
