"""What a spectral method must supply: its kernel, and that kernel's row for a new point."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse.linalg import LinearOperator

from mvu_engine.eigen.kernel_pca import LEADING_EIGENVALUES, Spectrum, centered, kernel_pca
from mvu_engine.graph import Graph, Points
from mvu_engine.graph.space import blocks
from mvu_engine.validation import Matrix

WHOLE_SPECTRUM_POINTS = 1000  # up to here every eigenvalue is found, when they are asked for


@dataclass(frozen=True)
class KernelOptions:
    """Every argument that some kernel reads. See `UnifiedKernelPCA`."""

    n_components: int
    n_neighbors: int
    gamma: float | None = None
    alpha: float = 1.0
    t: int = 1


class MethodKernel(ABC):
    """A symmetric kernel K on u distinct points.

    weights: (u,) the mass of each point in kernel PCA's mean and variance.
    notes: what the user should know about how K was built.
    graph: the neighbour graph that K was built on, if any.
    indefinite: whether K can have negative eigenvalues.
    formed_points: up to this many, decomposing all of K is the way to the embedding.
    """

    graph: Graph | None = None
    indefinite = False
    formed_points = 200

    def __init__(self, points: Points, options: KernelOptions) -> None:
        self.points = points
        self.n_components = options.n_components
        self.weights = points.weights
        self.notes = list(points.notes)

    @abstractmethod
    def times(self, vectors: np.ndarray) -> np.ndarray:
        """K @ vectors, for (u, m) vectors. Terms that centring removes may be left out."""

    @abstractmethod
    def place(self, rows: Matrix) -> np.ndarray:
        """(q, p) coordinates of q new rows: y_k(x) = Σ_i w_i k(x, x_i) y_ik / δ_k, k centred."""

    def columns(self, indices: np.ndarray) -> np.ndarray:
        """(u, m) these columns of K."""
        selector = np.zeros((len(self.points), len(indices)))
        selector[indices, np.arange(len(indices))] = 1.0
        return self.times(selector)

    @cached_property
    def spectrum(self) -> Spectrum:
        """Kernel PCA of K, with no more eigenvalues than come free with the embedding."""
        if len(self.points) <= max(self.formed_points, 4 * self.n_components + 4):
            return self._whole_spectrum()
        return self.leading_spectrum(self.n_components)

    @cached_property
    def eigenvalues(self) -> np.ndarray:
        """K's eigenvalues, descending: all of them for few points, else the leading ten or more."""
        size, known = len(self.points), self.spectrum.eigenvalues
        if len(known) >= (size if size <= WHOLE_SPECTRUM_POINTS else LEADING_EIGENVALUES):
            return known
        if size <= WHOLE_SPECTRUM_POINTS:
            return self._whole_spectrum().eigenvalues
        return self.leading_spectrum(LEADING_EIGENVALUES).eigenvalues

    @property
    def coefficients(self) -> np.ndarray:
        """(u, p) w_i y_ik / δ_k, which turn a centred row of the kernel into coordinates."""
        return per_eigenvalue(self.weights[:, None] * self.spectrum.embedding, self.spectrum)

    def leading_spectrum(self, count: int) -> Spectrum:
        """The top of the spectrum, without forming K."""
        return kernel_pca(self._operator(), count, self.weights, count)

    def lowest_eigenvalues(self, count: int) -> np.ndarray:
        """(count,) the bottom of the spectrum, ascending."""
        return -kernel_pca(-self._operator(), 1, self.weights, count).eigenvalues

    def block(self, indices: np.ndarray) -> np.ndarray:
        """(m, m) the centred kernel among these points."""
        shares = self.weights / self.weights.sum()
        means = centered(self.times(shares[:, None]), self.weights)[indices]
        parts = (indices[part] for part in blocks(len(indices), len(self.points)))
        block = np.hstack([centered(self.columns(part), self.weights)[indices] for part in parts])
        block -= means
        return (block + block.T) / 2

    def _whole_spectrum(self) -> Spectrum:
        return kernel_pca(self.block(np.arange(len(self.points))), self.n_components, self.weights)

    def _operator(self) -> LinearOperator:
        size = len(self.points)

        def product(vectors: np.ndarray) -> np.ndarray:
            return self.times(vectors.reshape(size, -1))

        return LinearOperator((size, size), matvec=product, matmat=product, dtype=float)


def per_eigenvalue(columns: np.ndarray, spectrum: Spectrum, power: float = 1.0) -> np.ndarray:
    """(·, p) columns, each divided by δ_k to this power; zero for an empty component."""
    used = spectrum.embedding.any(axis=0)
    eigenvalues = spectrum.eigenvalues[: columns.shape[1]]
    return used * columns / np.where(used, eigenvalues, 1.0) ** power
