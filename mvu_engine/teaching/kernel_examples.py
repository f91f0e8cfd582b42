"""Inputs that show what kernel completion and low-rank kernel learning can do."""

import numpy as np

from mvu_engine.datasets import Dataset
from mvu_engine.eigen.kernel_pca import kernel_pca
from mvu_engine.errors import InputError
from mvu_engine.graph.space import Space
from mvu_engine.validation import Matrix


def low_rank_kernel(X: Matrix, rank: int, metric: str = "euclidean") -> np.ndarray:
    """(n, n) the linear kernel of the leading `rank` coordinates of classical scaling."""
    space = Space.of(X, metric)
    Y = kernel_pca(-space.squared_to(space.data) / 2, rank).embedding
    if not Y.any():
        raise InputError("All rows are equal, so their kernel is zero. Give rows that differ.")
    return Y @ Y.T


def hide_pairs(kernel: np.ndarray, share: float, seed: int = 0) -> np.ndarray:
    """The kernel with NaN at a random `share` of its pairs. A larger share hides those and more."""
    pairs = np.column_stack(np.triu_indices(len(kernel), 1))
    i, j = np.random.default_rng(seed).permutation(pairs)[: round(share * len(pairs))].T
    given = kernel.copy()
    given[i, j] = given[j, i] = np.nan
    return given


def classes_in_noise(n_samples: int = 240, seed: int = 0) -> Dataset:
    """Three classes that differ in two columns of small variance, beside four of large variance."""
    rng = np.random.default_rng(seed)
    codes = np.arange(n_samples) % 3
    angles = 2 * np.pi * codes / 3
    signal = np.column_stack([np.cos(angles), np.sin(angles)])
    X = np.hstack([rng.normal(signal, 0.2), rng.normal(0, 2, (n_samples, 4))])
    return Dataset(
        "classes_in_noise",
        "Classes hidden by noise",
        X,
        labels=np.array(["A", "B", "C"])[codes],
        feature_names=("signal 1", "signal 2", *(f"noise {at}" for at in range(1, 5))),
        notes=("The three classes differ in two columns. Four more are noise of larger variance.",),
    )
