"""Dense coordinates for data that has none: sparse rows, given distances, other metrics."""

import numpy as np

from mvu_engine.eigen.kernel_pca import kernel_pca
from mvu_engine.graph.space import Space, blocks

LANDMARKS = 500


def coordinates(space: Space, n_components: int = 10) -> np.ndarray:
    """The points' own dense coordinates, or else up to `n_components` by classical scaling.

    Beyond 500 points a fixed sample is scaled, and the rest are placed by their distances to it.
    """
    if space.has_coordinates:
        return space.data
    chosen = np.sort(np.random.default_rng(0).permutation(len(space))[:LANDMARKS])
    landmarks = space.subset(chosen)
    squared = landmarks.squared_to(landmarks.data)
    Y = kernel_pca(-squared / 2, n_components, n_eigenvalues=n_components).embedding
    Y = Y[:, Y.any(axis=0)]
    projection, means = Y / (Y**2).sum(axis=0), squared.mean(axis=0)
    parts = (space.for_subset(space.data[part], chosen) for part in blocks(len(space), LANDMARKS))
    placed = np.vstack([(means - landmarks.squared_to(rows)) / 2 @ projection for rows in parts])
    return placed if placed.size else np.zeros((len(space), 1))
