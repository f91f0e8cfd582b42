"""The standard form with X = U Uᵀ, in which nothing is larger than the edges times the rank."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import linalg, sparse
from scipy.sparse import csgraph
from scipy.sparse.linalg import LinearOperator, cg

from mvu_engine.eigen.kernel_pca import Factor, kernel_pca
from mvu_engine.graph.factorization import level_sizes
from mvu_engine.sdp.low_rank.ldl import LDL, WeightedGram
from mvu_engine.sdp.low_rank.two_level import TwoLevel, cells_of
from mvu_engine.sdp.problem import Problem
from mvu_engine.sdp.report import Dual, Step
from mvu_engine.sdp.standard_form import StandardForm, objective_scale

_FACTOR_WORK = 2e10
FACTOR_WORK_PER_POINT = 1e6  # enough for a sheet of a million points
_FILL_PER_EDGE = 30


@dataclass(frozen=True)
class SumsOfSquares:
    """Function c of U is Σ coefficients[k] |rows[k] U|² over groups[c] ≤ k < groups[c + 1]."""

    rows: sparse.csr_array
    coefficients: np.ndarray
    groups: np.ndarray


class FactoredForm(StandardForm):
    """C stays sparse plus low rank. Neighbours are stored side by side, which suits the cache.

    edge_order: the index that each edge here has in the problem that was given.
    factor_work: the operations in a sparse factorisation, or a rough upper bound on them.
    fills_in: whether that factor is too dense to precondition with.
    """

    def __init__(self, problem: Problem) -> None:
        lengths = np.sqrt(problem.divisors / problem.divisors.max())
        shape = problem.n_points, problem.n_points
        upper = sparse.csr_array((lengths, problem.edges.T.astype(np.int32)), shape)
        adjacency = upper + upper.T
        order = csgraph.reverse_cuthill_mckee(adjacency, symmetric_mode=True)
        self.edge_order = np.argsort(np.argsort(order)[problem.edges].max(axis=1), kind="stable")
        edges, targets = problem.edges[self.edge_order], problem.targets[self.edge_order]
        super().__init__(replace(problem, edges=edges, targets=targets), order)
        assert self.offsets is not None
        self.columns = sparse.csr_array(self.rows.T)
        self.laplacian = sparse.csr_array(self.adjoint(self.on_edges(1.0)))
        self.factor_work = float((level_sizes(adjacency).astype(float) ** 3).sum())

        unit_weights = self.unmix(self.on_edges(1.0))
        self._factors: WeightedGram | TwoLevel
        exact = None
        if self.factor_work <= max(_FACTOR_WORK, FACTOR_WORK_PER_POINT * self.size):
            self._factors = exact = WeightedGram(self.rows)
            factor = exact.factorize(unit_weights)
            self.factor_work = float((np.diff(factor.lower.indptr) ** 2.0).sum())
        self.fills_in = exact is None or factor.lower.nnz > _FILL_PER_EDGE * self.n_edges
        if self.fills_in:
            self._factors = TwoLevel(self.rows, self.offsets @ cells_of(adjacency))
            factor = self._factors.factorize(unit_weights)
        self._smooth = factor.solver()
        rough = LinearOperator(self.laplacian.shape, self._smooth, dtype=float)
        solve = exact.solve if exact else lambda v: cg(self.laplacian, v, M=rough, rtol=1e-9)[0]
        objective = problem.objective.in_basis(self.basis)
        self.scale = objective_scale(objective, self.laplacian, solve)
        self.C = objective * (1 / self.scale)
        squares, coefficients = problem.objective.sparse_squares()
        self.S_rows, self.S_coefficients = squares @ self.basis, coefficients / self.scale

    @cached_property
    def sums_of_squares(self) -> SumsOfSquares:
        """Each constraint's value and then ⟨C, U Uᵀ⟩, in the one form that descent.c reads."""
        mixing = sparse.eye_array(self.n_edges) if self.mixing is None else self.mixing
        mixing = sparse.csr_array(mixing)
        parts = [self.rows[mixing.indices], self.S_rows, sparse.csr_array(self.C.F.T)]
        coefficients = np.r_[mixing.data, self.S_coefficients, self.C.signs]
        groups = np.r_[mixing.indptr, len(coefficients)]
        return SumsOfSquares(sparse.vstack(parts, "csr"), coefficients, groups)

    def preconditioner(self, weights: np.ndarray) -> LDL:
        """The Laplacian with these (p,) weights on the pairs, factorised exactly or roughly."""
        return self._factors.factorize(weights)

    def start(self, rank: int) -> np.ndarray:
        """(N, rank) the data's leading components, at the scale that fits the edges best."""
        points = self.problem.start
        if points.shape[1] > rank:
            points = kernel_pca(Factor(points), rank, self.problem.weights, rank).embedding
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

    def gain(self, U: np.ndarray) -> float:
        """⟨C, U Uᵀ⟩."""
        C = self.C
        return float(np.vdot(U, C.S @ U) + C.signs @ ((C.F.T @ U) ** 2).sum(axis=1))

    def weakest_share(self, U: np.ndarray) -> float:
        """The share of the edges' squared length that lies in the least used dimension."""
        used = linalg.eigvalsh(U.T @ (self.laplacian @ U))
        return float(used[0] / used.sum())

    def dual(self, y: np.ndarray) -> Dual:
        """With the edges in the order in which they were given."""
        found = super().dual(y)
        return replace(found, tensions=found.tensions[np.argsort(self.edge_order)])

    def kernel(self, U: np.ndarray) -> Factor:
        """The kernel of the points, in the data's units."""
        return Factor(self.basis @ U)

    def measure(
        self, U: np.ndarray, y: np.ndarray, bound: float | None, iteration: int, seconds: float
    ) -> tuple[np.ndarray, Step, float]:
        """U shrunk to within the inequalities, its figures, and its error in the extra rows."""
        values, weights = self.values(U), self.problem.weights
        shrinkage = self.shrinkage(values)
        U = U * np.sqrt(shrinkage)
        Y = self.basis @ U
        Y -= weights @ Y / weights.sum()
        variance = float(weights @ np.einsum("ij,ij->i", Y, Y))
        figures = self.gain(U), variance, bound, iteration, seconds
        return U, *self.figures(shrinkage * values, y, *figures)
