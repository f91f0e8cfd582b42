"""Kernels made from the distances between all pairs: PCA, MDS, RBF and Isomap."""

from abc import abstractmethod
from functools import cached_property

import numpy as np

from mvu_engine.eigen.kernel_pca import Factor, Spectrum, centered, kernel_pca
from mvu_engine.errors import TooLargeError
from mvu_engine.graph import Graph, Points, neighbor_graph
from mvu_engine.graph.paths import all_path_lengths
from mvu_engine.graph.space import blocks
from mvu_engine.limits import MAX_DENSE_POINTS
from mvu_engine.out_of_sample.continuity import interpolate, neighbor_counts
from mvu_engine.spectral.base import KernelOptions, MethodKernel
from mvu_engine.validation import Matrix, require_memory


class LinearKernel(MethodKernel):
    """K = XXᵀ for dense X. Centred, it equals classical MDS's −½HDH, so neither method forms it."""

    @cached_property
    def mean(self) -> np.ndarray:
        return self.weights @ self.points.data / self.weights.sum()

    def times(self, vectors: np.ndarray) -> np.ndarray:
        factor = self.points.data - self.mean
        return factor @ (factor.T @ vectors)

    def block(self, indices: np.ndarray) -> np.ndarray:
        factor = self.points.data[indices] - self.mean
        return factor @ factor.T

    @cached_property
    def spectrum(self) -> Spectrum:
        count = self.n_components
        return kernel_pca(Factor(self.points.data), count, self.weights, count)

    @cached_property
    def eigenvalues(self) -> np.ndarray:
        return kernel_pca(Factor(self.points.data), self.n_components, self.weights).eigenvalues

    def place(self, rows: Matrix) -> np.ndarray:
        return (rows - self.mean) @ ((self.points.data - self.mean).T @ self.coefficients)


class SparseLinearKernel(MethodKernel):
    """K = XXᵀ for sparse X, which centring would fill in."""

    def times(self, vectors: np.ndarray) -> np.ndarray:
        X = self.points.data
        parts = blocks(vectors.shape[1], X.shape[1])
        return np.hstack([X @ (X.T @ vectors[:, part]) for part in parts])

    def place(self, rows: Matrix) -> np.ndarray:
        axes = self.points.data.T @ self.coefficients
        return rows @ axes - self.weights @ (self.points.data @ axes) / self.weights.sum()


def scaling_kernel(points: Points, options: KernelOptions) -> MethodKernel:
    """Classical MDS's kernel, in the cheapest form that the metric allows."""
    if points.space.has_coordinates:
        return LinearKernel(points, options)
    if points.metric in ("euclidean", "cosine"):
        return SparseLinearKernel(points, options)
    return DistanceKernel(points, options)


class DenseKernel(MethodKernel):
    """A kernel that can only be held as a (u, u) matrix."""

    title: str
    matrix: np.ndarray

    def __init__(self, points: Points, options: KernelOptions) -> None:
        super().__init__(points, options)
        what = f"{self.title} on {len(points):,} distinct rows"
        remedy = "Landmark MVU, the Laplacian eigenmap and the diffusion map take this many."
        if len(points) > MAX_DENSE_POINTS:
            raise TooLargeError(
                f"{what} is too large: it compares every pair, and stops at "
                f"{MAX_DENSE_POINTS:,} rows. {remedy}"
            )
        require_memory(9.0 * len(points) ** 2, what, remedy)

    @abstractmethod
    def against(self, rows: Matrix) -> np.ndarray:
        """(q, u) the uncentred kernel between new rows and the points."""

    def times(self, vectors: np.ndarray) -> np.ndarray:
        return self.matrix @ vectors

    def columns(self, indices: np.ndarray) -> np.ndarray:
        return self.matrix[indices].T

    def place(self, rows: Matrix) -> np.ndarray:
        means = self.matrix @ (self.weights / self.weights.sum())
        parts = (self.against(rows[part]) - means for part in blocks(rows.shape[0], len(means)))
        return np.vstack([centered(part.T, self.weights).T @ self.coefficients for part in parts])

    def _squared_distances(self) -> np.ndarray:
        squared = np.empty((len(self.points), len(self.points)))
        for part in blocks(*squared.shape):
            squared[part] = self.points.space.squared_to(self.points.data[part])
        return squared


class DistanceKernel(DenseKernel):
    """K = −½ D∘D, for any distances D."""

    title = "MDS"
    indefinite = True

    def __init__(self, points: Points, options: KernelOptions) -> None:
        super().__init__(points, options)
        self.matrix = self._squared_distances()
        self.matrix *= -0.5

    def against(self, rows: Matrix) -> np.ndarray:
        return -0.5 * self.points.space.squared_to(rows)


def default_gamma(X: np.ndarray) -> float:
    """1 / the total variance of (n, d) rows: a typical pair then has similarity e⁻²."""
    return 1 / (float(X.var(axis=0).sum()) or 1.0)


class RBFKernel(DenseKernel):
    """K_ij = exp(−γ d_ij²). By default γ is 2 / the mean of d_ij², which is `default_gamma`."""

    title = "RBF kernel PCA"

    def __init__(self, points: Points, options: KernelOptions) -> None:
        super().__init__(points, options)
        self.indefinite = not points.space.is_euclidean
        squared, shares = self._squared_distances(), self.weights / self.weights.sum()
        self.gamma = options.gamma or 2 / (shares @ squared @ shares)
        self.matrix = self._gaussian(squared)

    def against(self, rows: Matrix) -> np.ndarray:
        return self._gaussian(self.points.space.squared_to(rows))

    def _gaussian(self, squared: np.ndarray) -> np.ndarray:
        with np.errstate(over="ignore"):
            squared *= -self.gamma
        # Centring removes the 1 anyway, and without it a small γ keeps its digits.
        return np.expm1(squared, out=squared)


class IsomapKernel(DenseKernel):
    """K = −½ G∘G, for the lengths G of shortest paths through the neighbour graph."""

    graph: Graph
    title = "Isomap"
    indefinite = True

    def __init__(self, points: Points, options: KernelOptions) -> None:
        super().__init__(points, options)
        self.graph = graph = neighbor_graph(points, options.n_neighbors)
        self.notes = list(graph.notes)
        lengths = np.maximum(np.sqrt(graph.squared_lengths), np.finfo(float).tiny)
        self.matrix = all_path_lengths(graph.adjacency(lengths))
        self.matrix **= 2
        self.matrix *= -0.5

    def against(self, rows: Matrix) -> np.ndarray:
        k = self.graph.neighbors.shape[1]
        found, squared, shares = neighbor_counts(self.points.space, rows, k)
        paths = np.full((len(found), len(self.points)), np.inf)
        kernel = np.zeros_like(paths)
        for entry, step, share in zip(found.T, np.sqrt(squared).T, shares.T, strict=True):
            np.minimum(paths, step[:, None] + np.sqrt(-2 * self.matrix[entry]), out=paths)
            if share.any():
                kernel -= share[:, None] / 2 * paths**2
        return kernel

    def place(self, rows: Matrix) -> np.ndarray:
        Y = self.spectrum.embedding
        return interpolate(super().place, self.points.space, Y, rows, self.graph.spacing)
