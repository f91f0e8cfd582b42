"""Kernels made from a sparse matrix on the neighbour graph: LLE, Laplacians and diffusion.

Each is a decreasing function of a `Roughness` A, so it has A's eigenvectors. A repeated row
counts once here: as a heavy point on ordinary edges it would draw a component to itself.
"""

from abc import abstractmethod

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from mvu_engine.errors import TooLargeError
from mvu_engine.graph import Graph, Points, neighbor_graph
from mvu_engine.graph.reconstruction import affine_weights, lle_weights
from mvu_engine.spectral.base import MethodKernel, Settings, chunks, per_eigenvalue
from mvu_engine.spectral.kernel_pca import LEADING_EIGENVALUES, Spectrum, centered
from mvu_engine.spectral.nearest import nearest_points
from mvu_engine.spectral.roughness import Roughness, laplacian

MAX_LLE_WIDTH = 5000  # the widest graph whose M is factorised
# A bridge or an outlier would otherwise get weight zero, and the walk could never cross it.
_LARGEST_EXPONENT = 4.0


class GraphKernel(MethodKernel):
    """A kernel with the eigenvectors of `roughness`, under the mass `weights`."""

    graph: Graph
    roughness: Roughness

    def __init__(self, points: Points, settings: Settings) -> None:
        super().__init__(points, settings)
        self.graph = neighbor_graph(points, settings.n_neighbors)
        self.notes = list(self.graph.notes)
        self.weights = np.ones(len(points))

    @abstractmethod
    def eigenvalues(self, roughness: np.ndarray) -> np.ndarray:
        """The kernel's eigenvalues δ for these eigenvalues μ of A."""

    def shares(self, X: np.ndarray, found: np.ndarray, squared: np.ndarray) -> np.ndarray:
        """(q, k) how each new row divides itself among its neighbours. Rows sum to 1."""
        return np.full(found.shape, 1 / found.shape[1])

    def pulls(self, spectrum: Spectrum) -> np.ndarray:
        """(u, p) where a new row would land if its whole share went to one point."""
        return spectrum.embedding

    def leading_spectrum(self, n_components: int) -> Spectrum:
        # The top of a kernel such as λI − M is too crowded for Lanczos; that of A⁺ is not.
        count = max(n_components, LEADING_EIGENVALUES)
        roughness, modes = self.roughness.smoothest(count, self.weights)
        values = self.eigenvalues(roughness)
        scaled = modes * np.sqrt(np.maximum(values, 0))
        order = np.argsort(-values, kind="stable")
        embedding = np.pad(scaled[:, order], ((0, 0), (0, count - len(values))))
        return Spectrum(
            np.pad(values[order], (0, count - len(values))), embedding[:, :n_components]
        )

    def place(self, X: np.ndarray, spectrum: Spectrum) -> np.ndarray:
        found, squared = nearest_points(self.points.data, X, self.graph.neighbors.shape[1])
        placed = np.einsum(
            "qk,qkp->qp", self.shares(X, found, squared), self.pulls(spectrum)[found]
        )
        # A training point's row of the kernel is known, and gives its own coordinates.
        twins, slots = np.nonzero(squared == 0)
        placed[twins] = spectrum.embedding[found[twins, slots]]
        return placed


class PseudoInverseKernel(GraphKernel):
    """K = A⁺."""

    def times(self, vectors: np.ndarray) -> np.ndarray:
        return self.roughness.pseudo_inverse_times(vectors)

    def eigenvalues(self, roughness: np.ndarray) -> np.ndarray:
        return 1 / roughness


class LaplacianKernel(PseudoInverseKernel):
    """K = L⁺, whose squared distances are the graph's effective resistances."""

    def __init__(self, points: Points, settings: Settings) -> None:
        super().__init__(points, settings)
        self.roughness = laplacian(neighbor_affinities(self.graph))


class LLEKernel(PseudoInverseKernel):
    """K = M⁺, where M = (I − W)ᵀ(I − W) and W rebuilds each point from its neighbours."""

    def __init__(self, points: Points, settings: Settings) -> None:
        super().__init__(points, settings)
        pattern, widened = _reconstruction_pattern(self.graph)
        if widened:
            self.notes.append(
                f"{widened:,} points form groups that are rebuilt only from one another, which "
                "LLE could place anywhere. They were also rebuilt from the points linked to them."
            )
        residual = sparse.eye_array(len(points)) - lle_weights(points, pattern)
        self.roughness = Roughness(residual.T @ residual, must_factorize=True)
        if self.roughness.width > MAX_LLE_WIDTH:
            raise TooLargeError(
                f"LLE cannot take these {len(points):,} rows: they spread in so many dimensions "
                "that its sparse factorisation would fill in. The Laplacian eigenmap, the "
                "diffusion map and PCA can take them."
            )

    def shares(self, X: np.ndarray, found: np.ndarray, squared: np.ndarray) -> np.ndarray:
        k = found.shape[1]
        parts = chunks(np.arange(len(X)), k * max(k, X.shape[1]))
        offsets = (self.points.data[found[rows]] - X[rows, None] for rows in parts)
        return np.vstack([affine_weights(part @ part.transpose(0, 2, 1)) for part in offsets])


class ShiftedLLEKernel(LLEKernel):
    """K = λ_max I − M."""

    def times(self, vectors: np.ndarray) -> np.ndarray:
        return self.roughness.largest_eigenvalue * vectors - self.roughness.matrix @ vectors

    def eigenvalues(self, roughness: np.ndarray) -> np.ndarray:
        return self.roughness.largest_eigenvalue - roughness


class SpectralClusteringKernel(GraphKernel):
    """K = D⁻¹WD⁻¹ with the degrees as weights.

    Kernel PCA then decomposes D^(−1/2) W D^(−1/2), and its centring is what drops the trivial
    eigenvector.
    """

    indefinite = True

    def __init__(self, points: Points, settings: Settings) -> None:
        super().__init__(points, settings)
        self.affinities = neighbor_affinities(self.graph)
        self.weights = self.affinities.sum(axis=1)
        self.roughness = laplacian(self.affinities)

    def times(self, vectors: np.ndarray) -> np.ndarray:
        degrees = self.weights[:, None]
        return self.affinities @ (vectors / degrees) / degrees

    def eigenvalues(self, roughness: np.ndarray) -> np.ndarray:
        return 1 - roughness

    def pulls(self, spectrum: Spectrum) -> np.ndarray:
        return per_eigenvalue(spectrum.embedding, spectrum)


class DiffusionKernel(GraphKernel):
    """K = P²ᵗ Π⁻¹, for the Markov matrix P, weighted by its stationary distribution π.

    Its squared distances are Σ_z (Pᵗ(i, z) − Pᵗ(j, z))² / π(z), the diffusion distances at time t.
    """

    def __init__(self, points: Points, settings: Settings) -> None:
        super().__init__(points, settings)
        graph, self.t = self.graph, settings.t
        farthest = np.column_stack([np.arange(len(points)), graph.neighbors[:, -1]])
        typical = max(np.median(points.squared_lengths(farthest)), np.finfo(float).tiny)
        self.gamma = settings.gamma or 1 / typical
        gaussian = graph.adjacency(self._affinity(graph.squared_lengths))
        gaussian = gaussian + sparse.eye_array(len(points))
        self.discounts = gaussian.sum(axis=1) ** -settings.alpha
        scaling = sparse.diags_array(self.discounts)
        flows = scaling @ gaussian @ scaling
        flows /= flows.sum()
        self.weights = flows.sum(axis=1)
        self.markov = sparse.csr_array(sparse.diags_array(1 / self.weights) @ flows)
        self.roughness = laplacian(flows)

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

    def eigenvalues(self, roughness: np.ndarray) -> np.ndarray:
        return (1 - roughness) ** (2 * self.t)

    def shares(self, X: np.ndarray, found: np.ndarray, squared: np.ndarray) -> np.ndarray:
        flows = self._affinity(squared) * self.discounts[found]
        return flows / flows.sum(axis=1, keepdims=True)

    def pulls(self, spectrum: Spectrum) -> np.ndarray:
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
