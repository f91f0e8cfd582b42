"""Laplacians and LLE's matrix M, and how to find their lowest eigenvectors."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, cg, eigsh

from mvu_engine.eigen.kernel_pca import kernel_pca
from mvu_engine.graph.factorization import factorize, level_sizes

# Factorising costs about width³. Beyond this width a Laplacian is usually well enough conditioned
# for conjugate gradients to be the quicker.
FACTOR_WIDTH = 1500
# Lifts the null space just above rounding, relative to the diagonal, so that A can be factorised.
_LIFT = 1e-14


class Laplacian:
    """A sparse (u, u) matrix A ⪰ 0 with A1 = 0, such as D − W or LLE's M.

    `must_factorize` insists on a factorisation, for an A too ill-conditioned for anything else.
    """

    def __init__(self, matrix: sparse.sparray, must_factorize: bool = False) -> None:
        self.matrix = sparse.csr_array(matrix)
        self._must_factorize = must_factorize

    def __getstate__(self) -> dict[str, Any]:
        # SuperLU's factors cannot be pickled; they are made again if needed.
        return {name: value for name, value in vars(self).items() if name != "_solve"}

    @cached_property
    def width(self) -> int:
        """The widest front of a breadth-first sweep, which is about the graph's largest cut."""
        return int(level_sizes(abs(self.matrix)).max())

    @cached_property
    def largest_eigenvalue(self) -> float:
        """λ_max of A."""
        if self.matrix.shape[0] < 50:
            return float(np.linalg.eigvalsh(self.matrix.toarray())[-1])
        start = np.random.default_rng(0).standard_normal(self.matrix.shape[0])
        return float(eigsh(self.matrix, 1, v0=start, tol=1e-12, return_eigenvectors=False)[0])

    def pseudo_inverse_times(self, vectors: np.ndarray) -> np.ndarray:
        """A⁺ @ vectors, for (u, m) vectors."""
        # A constant column must become exactly zero. Less its rounded mean it would still lie in
        # the null space, where conjugate gradients never converge.
        offsets = vectors - vectors[0]
        solution = self._solve(offsets - offsets.mean(axis=0))
        return solution - solution.mean(axis=0)

    def lowest_eigenpairs(self, count: int, mass: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The lowest solutions of A y = μ diag(mass) y, but for the constant one.

        Returns (c,) μ, ascending, and (u, c) Y with Yᵀ diag(mass) Y = I, where c ≤ count.
        """
        shape = self.matrix.shape
        inverse = LinearOperator(
            shape,
            matvec=lambda v: self.pseudo_inverse_times(v.reshape(-1, 1)),
            matmat=self.pseudo_inverse_times,
            dtype=float,
        )
        spectrum = kernel_pca(inverse, count, mass, count)
        vectors = spectrum.embedding[:, spectrum.embedding.any(axis=0)]
        vectors = vectors / np.sqrt(mass @ vectors**2)
        values = np.einsum("ij,ij->j", vectors, self.matrix @ vectors)
        # Rounding can disorder, or make negative, eigenvalues as small as LLE's.
        return np.maximum.accumulate(np.maximum(values, self._lift / mass.mean())), vectors

    @property
    def _lift(self) -> float:
        return _LIFT * self.matrix.diagonal().mean()

    @property
    def _factorizes(self) -> bool:
        return self._must_factorize or self.width <= FACTOR_WIDTH

    @cached_property
    def _solve(self) -> Callable[[np.ndarray], np.ndarray]:
        diagonal = self.matrix.diagonal()
        if not self._factorizes:
            jacobi = sparse.diags_array(1 / diagonal)
            return lambda block: np.column_stack(
                [cg(self.matrix, column, rtol=1e-8, M=jacobi)[0] for column in block.T]
            )
        return factorize(self.matrix + sparse.diags_array(_LIFT * diagonal)).solve


def graph_laplacian(affinities: sparse.sparray) -> Laplacian:
    """L = D − W."""
    return Laplacian(sparse.diags_array(affinities.sum(axis=1)) - affinities)
