"""What a spectral method must supply: its kernel, and that kernel's row for a new point."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from scipy.sparse.linalg import LinearOperator

from mvu_engine.graph import Graph, Points
from mvu_engine.spectral.kernel_pca import Spectrum, centered, kernel_pca

WHOLE_SPECTRUM_POINTS = 1000  # up to here the kernel is formed and every eigenvalue is found
CHUNK_ENTRIES = 4_000_000  # array entries held at a time


@dataclass(frozen=True)
class Settings:
    """Every argument that some kernel reads. See `UnifiedKernelPCA`."""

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
    """

    graph: Graph | None = None
    indefinite = False

    def __init__(self, points: Points, settings: Settings) -> None:
        self.points = points
        self.weights = points.weights
        self.notes = list(points.notes)

    @abstractmethod
    def times(self, vectors: np.ndarray) -> np.ndarray:
        """K @ vectors, for (u, m) vectors. Terms that centring removes may be left out."""

    @abstractmethod
    def place(self, X: np.ndarray, spectrum: Spectrum) -> np.ndarray:
        """(q, p) coordinates of (q, d) rows: y_k(x) = Σ_i w_i k(x, x_i) y_ik / δ_k, k centred."""

    def columns(self, indices: np.ndarray) -> np.ndarray:
        """(u, m) these columns of K."""
        selector = np.zeros((len(self.points), len(indices)))
        selector[indices, np.arange(len(indices))] = 1.0
        return self.times(selector)

    def spectrum(self, n_components: int) -> Spectrum:
        """Kernel PCA of K."""
        if self.is_formed(n_components):
            return kernel_pca(self.block(np.arange(len(self.points))), n_components, self.weights)
        return self.leading_spectrum(n_components)

    def is_formed(self, n_components: int) -> bool:
        """Whether decomposing all of K is the quicker way to this many components."""
        return len(self.points) <= max(WHOLE_SPECTRUM_POINTS, 4 * n_components + 4)

    def leading_spectrum(self, n_components: int) -> Spectrum:
        """The top of the spectrum, without forming K."""
        return kernel_pca(self._operator(), n_components, self.weights)

    def lowest_eigenvalues(self, count: int) -> np.ndarray:
        """(count,) the bottom of the spectrum, ascending."""
        return -kernel_pca(-self._operator(), 1, self.weights, count).eigenvalues

    def block(self, indices: np.ndarray) -> np.ndarray:
        """(m, m) the centred kernel among these points."""
        shares = self.weights / self.weights.sum()
        means = centered(self.times(shares[:, None]), self.weights)[indices]
        parts = chunks(indices, len(self.points))
        block = np.hstack([centered(self.columns(part), self.weights)[indices] for part in parts])
        block -= means
        return (block + block.T) / 2

    def _operator(self) -> LinearOperator:
        size = len(self.points)

        def product(vectors: np.ndarray) -> np.ndarray:
            return self.times(vectors.reshape(size, -1))

        return LinearOperator((size, size), matvec=product, matmat=product, dtype=float)


def chunks(rows: np.ndarray, width: int) -> list[np.ndarray]:
    """`rows` in pieces small enough to hold `width` numbers for each row."""
    step = max(1, CHUNK_ENTRIES // width)
    return [rows[start : start + step] for start in range(0, len(rows), step)]


def per_eigenvalue(columns: np.ndarray, spectrum: Spectrum, power: float = 1.0) -> np.ndarray:
    """(·, p) columns, each divided by δ_k to this power; zero for an empty component."""
    used = spectrum.embedding.any(axis=0)
    eigenvalues = spectrum.eigenvalues[: columns.shape[1]]
    return used * columns / np.where(used, eigenvalues, 1.0) ** power
