"""Kernels made from a sparse matrix on the neighbour graph: LLE, Laplacians and diffusion.

Each is a decreasing function of a `Laplacian` A, so it has A's eigenvectors. A repeated row
counts once here: as a heavy point on ordinary edges it would draw a component to itself.
"""

from abc import abstractmethod
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from mvu_engine.eigen.kernel_pca import Spectrum, centered
from mvu_engine.errors import TooLargeError
from mvu_engine.graph import Graph, Points, neighbor_graph
from mvu_engine.graph.bridging import components
from mvu_engine.graph.reconstruction import lle_weights, reconstruction_weights
from mvu_engine.out_of_sample.continuity import interpolate, neighbor_counts
from mvu_engine.spectral.base import (
    WHOLE_SPECTRUM_POINTS,
    KernelOptions,
    MethodKernel,
    per_eigenvalue,
)
from mvu_engine.spectral.laplacians import Laplacian, graph_laplacian
from mvu_engine.validation import Matrix

MAX_LLE_WIDTH = 5000  # the widest graph whose M is factorised
# A bridge or an outlier would otherwise get weight zero, and the walk could never cross it.
_LARGEST_EXPONENT = 4.0
_NEAR_DUPLICATE = 2e-3  # as a share of the usual distance to the k-th neighbour


class GraphKernel(MethodKernel):
    """A kernel with the eigenvectors of `laplacian`, under the mass `weights`."""

    graph: Graph
    laplacian: Laplacian

    def __init__(self, points: Points, options: KernelOptions) -> None:
        super().__init__(points, options)
        self.graph = neighbor_graph(points, options.n_neighbors)
        self.notes = list(self.graph.notes)
        self.weights = np.ones(len(points))
        is_tiny = self.graph.squared_lengths < (_NEAR_DUPLICATE * self.graph.spacing) ** 2
        n_groups, self._groups = components(len(points), self.graph.edges[is_tiny])
        if n_groups < len(points):
            self.notes.append(
                f"Rows that nearly repeat another: {len(points) - n_groups:,}. All are kept, and "
                "nearly equal rows get equal coordinates."
            )

    @cached_property
    def spectrum(self) -> Spectrum:
        found = super().spectrum
        return replace(found, embedding=self.join_near_duplicates(found.embedding))

    def join_near_duplicates(self, Y: np.ndarray) -> np.ndarray:
        """(u, p) Y with nearly equal points at their mean.

        One of them can be among a third point's k nearest and the other not, which sets their
        eigenvector entries apart. No continuous map could pass through both.
        """
        sums = np.zeros_like(Y)
        np.add.at(sums, self._groups, Y)
        return sums[self._groups] / np.bincount(self._groups)[self._groups, None]

    @abstractmethod
    def kernel_eigenvalues(self, mu: np.ndarray) -> np.ndarray:
        """The kernel's eigenvalues δ for these eigenvalues μ of A."""

    def shares(self, rows: Matrix, found: np.ndarray, squared: np.ndarray) -> np.ndarray:
        """(q, k) the weight of each neighbour in a new row's place. Rows sum to 1."""
        return np.full(found.shape, 1 / found.shape[1])

    def extensions(self, spectrum: Spectrum) -> np.ndarray:
        """(u, p) where a new row would land if one point were its only neighbour."""
        return spectrum.embedding

    def leading_spectrum(self, count: int) -> Spectrum:
        # The top of a kernel such as λI − M is too crowded for Lanczos; that of A⁺ is not.
        mu, vectors = self.laplacian.lowest_eigenpairs(count, self.weights)
        values = self.kernel_eigenvalues(mu)
        scaled = vectors * np.sqrt(np.maximum(values, 0))
        order, missing = np.argsort(-values, kind="stable"), (0, count - len(values))
        return Spectrum(np.pad(values[order], missing), np.pad(scaled[:, order], ((0, 0), missing)))

    def place(self, rows: Matrix) -> np.ndarray:
        return self.extend(rows, self.spectrum)

    def extend(self, rows: Matrix, spectrum: Spectrum) -> np.ndarray:
        """(q, p) the values at new rows of the eigenvectors in `spectrum`."""
        space, extensions = self.points.space, self.extensions(spectrum)

        def predict(rows: Matrix) -> np.ndarray:
            found, squared, by_count = neighbor_counts(space, rows, self.graph.neighbors.shape[1])
            shares = np.zeros(found.shape)
            for last in np.flatnonzero(by_count.any(axis=0)):
                using = np.flatnonzero(by_count[:, last])
                first = using, slice(last + 1)
                own = self.shares(rows[using], found[first], squared[first])
                shares[first] += by_count[using, last, None] * own
            return np.einsum("qk,qkp->qp", shares, extensions[found])

        return interpolate(predict, space, spectrum.embedding, rows, self.graph.spacing)


class PseudoInverseKernel(GraphKernel):
    """K = A⁺."""

    def times(self, vectors: np.ndarray) -> np.ndarray:
        return self.laplacian.pseudo_inverse_times(vectors)

    def kernel_eigenvalues(self, mu: np.ndarray) -> np.ndarray:
        return 1 / mu


class LaplacianKernel(PseudoInverseKernel):
    """K = L⁺, whose squared distances are the graph's effective resistances."""

    def __init__(self, points: Points, options: KernelOptions) -> None:
        super().__init__(points, options)
        self.laplacian = graph_laplacian(neighbor_affinities(self.graph))


class LLEKernel(PseudoInverseKernel):
    """K = M⁺, where M = (I − W)ᵀ(I − W) and W rebuilds each point from its neighbours."""

    def __init__(self, points: Points, options: KernelOptions) -> None:
        super().__init__(points, options)
        pattern, widened = _reconstruction_pattern(self.graph)
        if widened:
            self.notes.append(
                f"{widened:,} points form groups that are rebuilt only from one another, which "
                "LLE could place anywhere. They were also rebuilt from the points linked to them."
            )
        residual = sparse.eye_array(len(points)) - lle_weights(points, pattern)
        self.laplacian = Laplacian(residual.T @ residual, must_factorize=True)
        if self.laplacian.width > MAX_LLE_WIDTH:
            raise TooLargeError(
                f"LLE cannot take these {len(points):,} rows: they spread in so many dimensions "
                "that its sparse factorisation would fill in. The Laplacian eigenmap, the "
                "diffusion map and PCA can take them."
            )

    def shares(self, rows: Matrix, found: np.ndarray, squared: np.ndarray) -> np.ndarray:
        return reconstruction_weights(self.points.space, rows, found)


class ShiftedLLEKernel(LLEKernel):
    """K = λ_max I − M."""

    def times(self, vectors: np.ndarray) -> np.ndarray:
        return self.laplacian.largest_eigenvalue * vectors - self.laplacian.matrix @ vectors

    def kernel_eigenvalues(self, mu: np.ndarray) -> np.ndarray:
        return self.laplacian.largest_eigenvalue - mu


class SpectralClusteringKernel(GraphKernel):
    """K = D⁻¹WD⁻¹ with the degrees as weights.

    Kernel PCA then decomposes D^(−1/2) W D^(−1/2), and its centring is what drops the trivial
    eigenvector.
    """

    indefinite = True

    def __init__(self, points: Points, options: KernelOptions) -> None:
        super().__init__(points, options)
        self.affinities = neighbor_affinities(self.graph)
        self.weights = self.affinities.sum(axis=1)
        self.laplacian = graph_laplacian(self.affinities)

    def times(self, vectors: np.ndarray) -> np.ndarray:
        degrees = self.weights[:, None]
        return self.affinities @ (vectors / degrees) / degrees

    def kernel_eigenvalues(self, mu: np.ndarray) -> np.ndarray:
        return 1 - mu

    def extensions(self, spectrum: Spectrum) -> np.ndarray:
        return per_eigenvalue(spectrum.embedding, spectrum)


class DiffusionKernel(GraphKernel):
    """K = P²ᵗ Π⁻¹, for the Markov matrix P, weighted by its stationary distribution π.

    Its squared distances are Σ_z (Pᵗ(i, z) − Pᵗ(j, z))² / π(z), the diffusion distances at time t.
    """

    # On a small graph a negative eigenvalue of P may be among the largest in size.
    formed_points = WHOLE_SPECTRUM_POINTS

    def __init__(self, points: Points, options: KernelOptions) -> None:
        super().__init__(points, options)
        graph, self.t = self.graph, options.t
        self.gamma = options.gamma or 1 / max(graph.spacing**2, np.finfo(float).tiny)
        gaussian = graph.adjacency(self._affinity(graph.squared_lengths))
        gaussian = gaussian + sparse.eye_array(len(points))
        self.discounts = gaussian.sum(axis=1) ** -options.alpha
        scaling = sparse.diags_array(self.discounts)
        flows = scaling @ gaussian @ scaling
        flows /= flows.sum()
        self.weights = flows.sum(axis=1)
        self.markov = sparse.csr_array(sparse.diags_array(1 / self.weights) @ flows)
        self.laplacian = graph_laplacian(flows)

    def times(self, vectors: np.ndarray) -> np.ndarray:
        # Centring first keeps the trivial eigenvalue 1 from drowning the others at large t.
        vectors = centered(vectors / self.weights[:, None], self.weights)
        size, steps = len(self.weights), 2 * self.t
        # Dense products do about twenty times as much arithmetic a second as sparse ones.
        if size**3 * np.log2(2 * steps) < 20 * steps * self.markov.nnz * vectors.shape[1]:
            return np.linalg.matrix_power(self.markov.toarray() - self.weights, steps) @ vectors
        for _ in range(steps):
            vectors = self.markov @ vectors
            vectors -= self.weights @ vectors
        return vectors

    def kernel_eigenvalues(self, mu: np.ndarray) -> np.ndarray:
        return (1 - mu) ** (2 * self.t)

    def shares(self, rows: Matrix, found: np.ndarray, squared: np.ndarray) -> np.ndarray:
        flows = self._affinity(squared) * self.discounts[found]
        return flows / flows.sum(axis=1, keepdims=True)

    def extensions(self, spectrum: Spectrum) -> np.ndarray:
        # y / λ as P y / λ², because δ = λ²ᵗ does not tell the sign of λ.
        return per_eigenvalue(self.markov @ spectrum.embedding, spectrum, 1 / self.t)

    def _affinity(self, squared_lengths: np.ndarray) -> np.ndarray:
        with np.errstate(over="ignore"):
            return np.exp(-np.minimum(self.gamma * squared_lengths, _LARGEST_EXPONENT))


def neighbor_affinities(graph: Graph) -> sparse.csr_array:
    """(u, u) W: 1 between mutual neighbours, ½ on every other edge."""
    chosen = _choices(graph)
    return sparse.csr_array((graph.adjacency() + chosen.multiply(chosen.T)) / 2)


def _choices(graph: Graph) -> sparse.csr_array:
    """(u, u) with a 1 from each point to each of its nearest neighbours."""
    size, k = graph.neighbors.shape
    columns = graph.neighbors.ravel().astype(np.int32)
    starts = np.arange(size + 1, dtype=np.int32) * k
    return sparse.csr_array((np.ones(size * k), columns, starts), shape=(size, size))


def _reconstruction_pattern(graph: Graph) -> tuple[sparse.csr_array, int]:
    """Which points rebuild which, and how many needed more than their nearest neighbours.

    M has one null vector for each group that chooses no neighbour outside itself, even in a
    connected graph. Only the constant is left if every point leads to the largest such group.
    """
    chosen = _choices(graph)
    count, groups = csgraph.connected_components(chosen, connection="strong")
    is_open = np.zeros(count, dtype=bool)
    is_open[groups[(groups[graph.neighbors] != groups[:, None]).any(axis=1)]] = True
    root = np.argmax(groups == np.argmax(np.bincount(groups) * ~is_open))
    stranded = np.ones(len(groups))
    stranded[csgraph.breadth_first_order(chosen.T, root, return_predecessors=False)] = 0
    pattern = sparse.csr_array(chosen + sparse.diags_array(stranded) @ graph.adjacency())
    pattern.eliminate_zeros()
    return pattern, int(stranded.sum())
