"""The diffusion map and Isomap, taken exactly as the survey prints them."""

from dataclasses import dataclass

import numpy as np

from mvu_engine.eigen.kernel_pca import centered_kernel, kernel_pca
from mvu_engine.errors import TooLargeError
from mvu_engine.graph import Points, distinct_points
from mvu_engine.spectral.base import KernelOptions
from mvu_engine.spectral.distance_kernels import IsomapKernel
from mvu_engine.spectral.graph_kernels import DiffusionKernel
from mvu_engine.validation import Matrix

MAX_ROWS = 2_000
"""The whole kernel is formed and decomposed."""


@dataclass(frozen=True)
class PrintedKernel:
    """kernel: (n, n), centred. eigenvalues: all, descending. embedding: (n, 2)."""

    kernel: np.ndarray
    eigenvalues: np.ndarray
    embedding: np.ndarray


def printed_diffusion(
    X: Matrix, n_neighbors: int = 10, t: int = 1, alpha: float = 1.0, metric: str = "euclidean"
) -> PrintedKernel:
    """K = Mᵗ with M = D⁻¹L = I − P, the random-walk Laplacian, in place of the Markov matrix P.

    M has P's eigenvectors in reverse order, so the leading ones are the roughest on the graph.
    """
    points = _points(X, metric)
    walk = DiffusionKernel(points, KernelOptions(2, n_neighbors, alpha=alpha, t=t))
    power = np.linalg.matrix_power(np.eye(len(points)) - walk.markov.toarray(), t)
    # Kernel PCA of the symmetric MᵗΠ⁻¹, with weights π, has the eigenpairs of Mᵗ.
    kernel = centered_kernel(power / walk.weights, walk.weights)
    spectrum, rows = kernel_pca(kernel, 2, walk.weights), points.inverse
    return PrintedKernel(kernel[np.ix_(rows, rows)], spectrum.eigenvalues, spectrum.embedding[rows])


def printed_isomap(X: Matrix, n_neighbors: int = 10, metric: str = "euclidean") -> PrintedKernel:
    """−½HDH taken for a kernel. A coordinate is √δ·v, which is imaginary where δ < 0.

    The embedding is the imaginary part of the coordinates of the two most negative eigenvalues.
    """
    points = _points(X, metric)
    kernel = IsomapKernel(points, KernelOptions(2, n_neighbors)).block(np.arange(len(points)))
    mirrored, rows = kernel_pca(-kernel, 2, points.weights), points.inverse
    eigenvalues = -mirrored.eigenvalues[::-1]
    return PrintedKernel(kernel[np.ix_(rows, rows)], eigenvalues, mirrored.embedding[rows])


def _points(X: Matrix, metric: str) -> Points:
    if X.shape[0] > MAX_ROWS:
        raise TooLargeError(
            f"The printed form takes at most {MAX_ROWS:,} rows, not {X.shape[0]:,}. Use fewer."
        )
    return distinct_points(X, metric)
