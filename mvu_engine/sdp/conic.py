"""The standard form with dense matrices, for the solvers that hold all of X."""

from functools import partial

import numpy as np
from scipy import linalg, sparse

from mvu_engine.eigen.kernel_pca import Factor
from mvu_engine.errors import InputError
from mvu_engine.sdp import dense
from mvu_engine.sdp.objective import Objective
from mvu_engine.sdp.problem import Problem
from mvu_engine.sdp.report import Step
from mvu_engine.sdp.standard_form import Rows, StandardForm, objective_scale, outer_products

BLOCK = 64  # rows handled at a time, so that the work stays in the cache


def times(rows: Rows, matrix: np.ndarray) -> np.ndarray:
    """rows @ matrix, for sparse or dense rows."""
    return rows @ matrix if sparse.issparse(rows) else dense.product(rows, matrix)


class ConicForm(StandardForm):
    """The operators A and A* on (N, N) matrices, with C dense and divided by λ."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self._entries = outer_products(self.rows) if sparse.issparse(self.rows) else None
        self.blocks = [self.rows[at : at + BLOCK] for at in range(0, self.rows.shape[0], BLOCK)]
        laplacian = self.adjoint(self.on_edges(1.0))
        factor = dense.cholesky(_as_array(laplacian))
        if factor is None:
            raise InputError("The edges do not hold all points together. Connect the graph.")
        self.laplacian_factor = factor
        objective = problem.objective.in_basis(self.basis)
        self.scale = objective_scale(
            objective, laplacian, partial(linalg.cho_solve, (factor, True), check_finite=False)
        )
        self.C = objective.toarray() / self.scale
        self._variance = Objective.variance(problem.weights).in_basis(self.basis).toarray()

    def apply(self, matrix: np.ndarray) -> np.ndarray:
        """A(M), for any square M."""
        if self._entries is None:
            return self.mix(np.einsum("ij,ij->i", dense.product(self.rows, matrix), self.rows))
        return self.mix(self._entries @ matrix.ravel())

    def apply_product(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        """A(left @ right) for a symmetric `left`, without the N³ work of the product."""
        right = np.ascontiguousarray(right.T)
        parts = [
            np.einsum("ij,ij->i", times(rows, left), times(rows, right)) for rows in self.blocks
        ]
        return self.mix(np.concatenate(parts))

    def slack(self, y: np.ndarray) -> np.ndarray:
        """Z = A*(y) − C."""
        Z = _as_array(self.adjoint(y))
        Z -= self.C
        return Z

    def start(self) -> np.ndarray:
        """A strictly feasible X for "at_most" that looks like the data: ½ Gram + 0.1 (AᵀA)⁻¹."""
        U = self.in_basis(self.problem.start)
        gram = dense.product(U, U.T)
        stretch = self.apply(gram)[: self.n_edges].max()
        spread = dense.inverse(self.laplacian_factor)
        return (0.5 / stretch if stretch > 0 else 0) * gram + 0.1 * spread

    def kernel(self, X: np.ndarray) -> np.ndarray | Factor:
        """K = T X Tᵀ in the data's units; as a factor where the basis is narrow."""
        if sparse.issparse(self.basis):
            return self.basis @ np.ascontiguousarray((self.basis @ X).T)
        values, vectors = linalg.eigh(X)
        return Factor(dense.product(self.basis, vectors * np.sqrt(np.maximum(values, 0))))

    def measure(
        self, X: np.ndarray, y: np.ndarray, bound: float | None, iteration: int, seconds: float
    ) -> tuple[Step, float]:
        """The figures of X, and how infeasible it is."""
        value, variance = dense.inner(self.C, X), dense.inner(self._variance, X)
        return self.figures(self.apply(X), y, value, variance, bound, iteration, seconds)


def _as_array(matrix: Rows) -> np.ndarray:
    return matrix if isinstance(matrix, np.ndarray) else matrix.toarray()
