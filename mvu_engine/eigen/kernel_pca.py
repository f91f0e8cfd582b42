"""The one kernel PCA that turns every method's kernel into coordinates."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy import linalg
from scipy.sparse.linalg import LinearOperator

from mvu_engine.eigen.lanczos import largest_eigenpairs

_DENSE_POINTS = 300  # below this, a full decomposition is as quick as Lanczos
LEADING_EIGENVALUES = 10  # found by default where the whole spectrum is out of reach
_GRAM_SIDE = 2000  # beyond this, forming a factor's Gram matrix costs more than Lanczos on it
_RANK_TOLERANCE = 1e-12


@dataclass(frozen=True)
class Factor:
    """The kernel K = Y Yᵀ, held as the (n, r) matrix Y."""

    Y: np.ndarray


Kernel: TypeAlias = np.ndarray | Factor | LinearOperator


@dataclass(frozen=True)
class Spectrum:
    """eigenvalues: descending, negative ones included. embedding: (n, n_components)."""

    eigenvalues: np.ndarray
    embedding: np.ndarray


def kernel_pca(
    kernel: Kernel,
    n_components: int,
    weights: np.ndarray | None = None,
    n_eigenvalues: int | None = None,
) -> Spectrum:
    """Coordinates √δ_k v_k from the leading eigenpairs of a symmetric (n, n) kernel, centred.

    `weights` (n,) counts each point that many times, exactly as if its row and column were
    repeated. `n_eigenvalues` is how many to find: by default all, or ten for an operator.
    Components whose eigenvalue is not positive beyond rounding are zero. Each component's largest
    entry is positive.
    """
    size = len(kernel.Y) if isinstance(kernel, Factor) else kernel.shape[0]
    weights = np.ones(size) if weights is None else weights
    if n_eigenvalues is None:
        n_eigenvalues = LEADING_EIGENVALUES if isinstance(kernel, LinearOperator) else size
    count = min(size, max(n_components, n_eigenvalues))
    root = np.sqrt(weights)[:, None]
    if isinstance(kernel, Factor):
        values, vectors = _factor_pairs(kernel.Y, weights, count, n_components)
    elif isinstance(kernel, LinearOperator) and size > _DENSE_POINTS and count < size // 4:
        values, vectors = largest_eigenpairs(_weighted_operator(kernel, weights), count)
    else:
        dense = kernel @ np.eye(size) if isinstance(kernel, LinearOperator) else kernel
        dense = centered_kernel(dense, weights)
        values, vectors = _leading_pairs(root * dense * root.T, count)

    rank = min(n_components, int((values > _RANK_TOLERANCE * np.abs(values).max()).sum()))
    embedding = np.zeros((size, n_components))
    embedding[:, :rank] = vectors[:, :rank] * np.sqrt(values[:rank]) / root
    missing = max(0, n_components - len(values))
    values = np.sort(np.pad(values, (0, missing)))[::-1]
    return Spectrum(values, embedding * canonical_signs(embedding))


def centered(Y: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """(n, r) columns less their weighted means."""
    return Y - np.einsum("i,ij->j", weights / weights.sum(), Y)


def centered_kernel(kernel: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """H K Hᵀ, the kernel of the same points with their weighted mean moved to the origin."""
    return centered(centered(kernel, weights).T, weights)


def canonical_signs(columns: np.ndarray) -> np.ndarray:
    """±1 per column, making its largest entry positive; the first of them where they nearly tie."""
    sizes = np.abs(columns)
    leading = np.argmax(sizes >= (1 - 1e-3) * sizes.max(axis=0), axis=0)
    return np.where(columns[leading, np.arange(columns.shape[1])] < 0, -1.0, 1.0)


def suggest_dimension(eigenvalues: np.ndarray, share: float = 0.97) -> int:
    """The fewest components that hold `share` of the variance in the positive eigenvalues."""
    positive = np.maximum(eigenvalues, 0)
    return int(np.searchsorted(np.cumsum(positive), share * positive.sum())) + 1


def _factor_pairs(
    Y: np.ndarray, weights: np.ndarray, count: int, n_vectors: int
) -> tuple[np.ndarray, np.ndarray]:
    """Eigenpairs of A Aᵀ for the centred, weighted factor A, by the smaller of AᵀA and A Aᵀ."""
    side = min(Y.shape)
    by_lanczos = side > _GRAM_SIDE and count < side // 20
    if len(Y) >= Y.shape[1] and not by_lanczos:
        return _tall_pairs(Y, weights, min(count, side), n_vectors)
    A = centered(Y, weights)
    A *= np.sqrt(weights)[:, None]
    if by_lanczos:
        product = LinearOperator((len(A), len(A)), lambda v: A @ (v @ A), dtype=float)
        return largest_eigenpairs(product, count)
    return _gram_pairs(linalg.blas.dsyrk(1.0, A.T, trans=True), min(count, side))


def _tall_pairs(
    Y: np.ndarray, weights: np.ndarray, count: int, n_vectors: int
) -> tuple[np.ndarray, np.ndarray]:
    """By AᵀA, a block of rows at a time, since a centred copy of a long table is slow."""
    mean, root = np.einsum("i,ij->j", weights / weights.sum(), Y), np.sqrt(weights)[:, None]
    is_weighted, step = (weights != 1).any(), max(1000, 50_000 // Y.shape[1])
    gram = np.zeros((Y.shape[1],) * 2, order="F")
    for start in range(0, len(Y), step):
        A = Y[start : start + step] - mean
        if is_weighted:
            A *= root[start : start + step]
        gram = linalg.blas.dsyrk(1.0, A.T, 1.0, gram, overwrite_c=True)
    values, axes = _gram_pairs(gram, count)
    vectors = root * centered(
        linalg.blas.dgemm(1.0, Y.T, axes[:, :n_vectors], trans_a=True), weights
    )
    return values, vectors / np.maximum(np.linalg.norm(vectors, axis=0), np.finfo(float).tiny)


def _gram_pairs(upper: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    values, vectors = _leading_pairs(upper + np.triu(upper, 1).T, count)
    return np.maximum(values, 0.0), vectors


def _leading_pairs(matrix: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    size = len(matrix)
    if size > _DENSE_POINTS and count < size // 20:
        # SciPy's BLAS, like the solver that calls this between iterations: see sdp/dense.py.
        columns = matrix if matrix.flags.f_contiguous else np.asfortranarray(matrix.T)
        product = LinearOperator(
            matrix.shape, lambda v: linalg.blas.dsymv(1.0, columns, v), dtype=float
        )
        return largest_eigenpairs(product, count)
    values, vectors = linalg.eigh(matrix, driver="evd", overwrite_a=True)
    return values[::-1][:count], vectors[:, ::-1][:, :count]


def _weighted_operator(kernel: LinearOperator, weights: np.ndarray) -> LinearOperator:
    root = np.sqrt(weights)
    constant = root / np.linalg.norm(root)

    def product(vector: np.ndarray) -> np.ndarray:
        vector = vector.ravel()
        image = root * (kernel @ (root * (vector - constant * (constant * vector).sum())))
        return image - constant * (constant * image).sum()

    return LinearOperator(kernel.shape, product, dtype=float)
