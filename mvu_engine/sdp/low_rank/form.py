"""The standard form with X = U Uᵀ, in which nothing is larger than the edges times the rank."""

from collections.abc import Callable

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import LinearOperator, cg, eigsh

from mvu_engine.graph.factorization import factorize, has_sparse_factor
from mvu_engine.sdp.low_rank.two_level import cells_of, two_level_inverse
from mvu_engine.sdp.objective import Objective
from mvu_engine.sdp.problem import Problem
from mvu_engine.sdp.report import Step
from mvu_engine.sdp.standard_form import StandardForm
from mvu_engine.spectral.kernel_pca import Factor, centered, kernel_pca

_DENSE_SIZE = 40  # ARPACK needs more dimensions than Lanczos vectors


class FactoredForm(StandardForm):
    """C stays sparse plus low rank. `factorizes`: the Laplacian has a sparse factor."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        assert self.offsets is not None
        self.columns = sparse.csr_array(self.rows.T)
        self.laplacian = sparse.csr_array(self.adjoint(self.on_edges(1.0)))
        lengths = np.sqrt(problem.divisors / problem.divisors.max())
        shape = problem.n_points, problem.n_points
        upper = sparse.csr_array((lengths, problem.edges.T.astype(np.int32)), shape)
        adjacency = upper + upper.T
        self.factorizes = has_sparse_factor(adjacency)
        self._cells = None if self.factorizes else self.offsets @ cells_of(adjacency)
        self._smooth = self.preconditioner(self.unmix(self.on_edges(1.0)))
        objective = problem.objective.in_basis(self.basis)
        self.scale = self._largest_eigenvalue(objective)
        self.C = objective * (1 / self.scale)

    def preconditioner(self, weights: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
        """The inverse, or nearly, of the Laplacian with these (p,) weights on the pairs."""
        laplacian = self.columns @ sparse.diags_array(weights) @ self.rows
        if self._cells is None:
            return factorize(laplacian).solve
        return two_level_inverse(laplacian, self._cells)

    def start(self, rank: int) -> np.ndarray:
        """(N, rank) the data's leading components, at the scale that fits the edges best."""
        points = self.problem.start
        if points.shape[1] > rank:
            points = kernel_pca(Factor(points), rank, self.problem.weights).embedding
        U = self.in_basis(points)
        values = self.values(U)[: self.n_edges]
        if values.any():
            U *= np.sqrt(self.rhs[: self.n_edges].sum() / values.sum())
        return self.widened(U, rank)

    def widened(self, U: np.ndarray, rank: int) -> np.ndarray:
        """U with more columns, and a little noise: a direction that is exactly zero never grows.

        The noise is smoothed so that it strains all edges alike, by about a tenth of a per cent.
        """
        pushes = np.random.default_rng(rank).standard_normal((self.rows.shape[0], rank))
        noise = self._smooth(self.columns @ pushes)
        noise *= np.sqrt(1e-3 / self.values(noise)[: self.n_edges].mean())
        return np.pad(U, [(0, 0), (0, rank - U.shape[1])]) + noise

    def values(self, U: np.ndarray) -> np.ndarray:
        """A(U Uᵀ)."""
        differences = self.rows @ U
        return self.mix(np.einsum("ij,ij->i", differences, differences))

    def weakest_share(self, U: np.ndarray) -> float:
        """The share of the edges' squared length that lies in the least used dimension."""
        used = linalg.eigvalsh(U.T @ (self.laplacian @ U))
        return float(used[0] / used.sum())

    def kernel(self, U: np.ndarray) -> Factor:
        """The kernel of the points, in the data's units."""
        return Factor(self.basis @ U)

    def measure(
        self, U: np.ndarray, y: np.ndarray, bound: float | None, iteration: int, seconds: float
    ) -> tuple[Step, float]:
        """The figures of U, and how infeasible it is in the extra rows."""
        weights = self.problem.weights
        variance = float(weights @ (centered(self.basis @ U, weights) ** 2).sum(axis=1))
        gain = float(np.vdot(U, self.C @ U))
        return self.figures(self.values(U), y, gain, variance, bound, iteration, seconds)

    def _largest_eigenvalue(self, C: Objective) -> float:
        """λ of (C, Laplacian); where no direction gains, the size of the largest loss instead."""
        start = np.random.default_rng(0).standard_normal(self.size)
        unit = float(np.abs(C @ start).max())
        if self.size <= _DENSE_SIZE:
            values = linalg.eigvalsh(C.toarray() / unit, self.laplacian.toarray())
            largest, extreme = values[-1], values[np.argmax(np.abs(values))]
        else:
            shape = self.laplacian.shape
            rough = LinearOperator(shape, self._smooth, dtype=float)
            exact = LinearOperator(
                shape, lambda v: cg(self.laplacian, v, M=rough, rtol=1e-9)[0], dtype=float
            )
            operator = LinearOperator(shape, lambda v: C @ v / unit, dtype=float)
            inverse = rough if self.factorizes else exact
            options = {"M": self.laplacian, "Minv": inverse, "v0": start, "tol": 1e-7}
            largest = extreme = eigsh(operator, 1, **options)[0][0]
            if extreme < 0:
                # Shifted, because ARPACK's test is relative and this eigenvalue may be zero.
                shifted = LinearOperator(
                    shape, lambda v: operator @ v - extreme * (self.laplacian @ v), dtype=float
                )
                largest = eigsh(shifted, 1, which="LA", **options)[0][0] + extreme
        return unit * float(largest if largest > 1e-6 * abs(extreme) else abs(extreme))
