"""Finding the training points nearest to new rows."""

import numpy as np
from sklearn.neighbors import NearestNeighbors

from mvu_engine.spectral.base import chunks


def nearest_points(data: np.ndarray, X: np.ndarray, k: int) -> tuple[np.ndarray, np.ndarray]:
    """For (q, d) rows X, their k nearest rows of `data`: (q, k) indices and squared distances."""
    # The search expands |x − x′|², so it runs near the origin and distances are measured afresh.
    origin = np.median(data, axis=0)
    search = NearestNeighbors(n_neighbors=k).fit(data - origin)
    found = search.kneighbors(X - origin, return_distance=False)
    parts = chunks(np.arange(len(X)), k * X.shape[1])
    squared = [np.square(data[found[rows]] - X[rows, None]).sum(axis=2) for rows in parts]
    return found, np.vstack(squared)
