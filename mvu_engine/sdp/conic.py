"""A problem in the scaled standard form that the exact solvers work on.

With K = T X Tᵀ for a basis T, rows p_e = Tᵀa_e / √b_e and C divided by λ:

    primal   maximise ⟨C, X⟩ − (ν/2) |r|²    where  A(X) − β = r,  X ⪰ 0
    dual     minimise βᵀy + |y|² / 2ν        where  Z = A*(y) − C ⪰ 0

A(X)_e = p_eᵀ X p_e. Under "equal" r = 0; under "at_most" r ≤ 0 and y ≥ 0; only "soft" has the
terms in ν. The problem's extra rows follow the edges, and are always equalities.
"""

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import LinearOperator, eigsh, spsolve

from mvu_engine.sdp import dense
from mvu_engine.sdp.basis import hierarchical_basis
from mvu_engine.sdp.objective import Objective, incidence
from mvu_engine.sdp.problem import Problem
from mvu_engine.sdp.report import Step
from mvu_engine.spectral.kernel_pca import Factor

Rows = np.ndarray | sparse.csr_array


def times(rows: Rows, matrix: np.ndarray) -> np.ndarray:
    """rows @ matrix, for sparse or dense rows."""
    return rows @ matrix if sparse.issparse(rows) else dense.product(rows, matrix)


class ConicForm:
    """rows: (p, N), one per pair. mixing: sparse (M, p) from pairs to constraints, or None."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.n_edges = len(problem.edges)
        size, divisors = problem.n_points, problem.divisors
        self.basis: Rows = (
            hierarchical_basis(size, problem.edges, divisors)
            if problem.basis is None
            else problem.basis * np.sqrt(np.median(divisors))
        )
        self.size = self.basis.shape[1]
        self.rows = self._pair_rows(problem.edges, divisors)
        self.mixing: sparse.csr_array | None = None
        self.rhs = np.maximum(problem.targets, 1e-24 * problem.targets.max()) / divisors
        stiff = self.rows.T @ self.rows
        factor = dense.cholesky(stiff.toarray() if sparse.issparse(stiff) else stiff)
        if factor is None:
            raise ValueError("The edges do not hold all points together. Connect the graph.")
        self.laplacian_factor = factor
        if problem.extra is not None and len(problem.extra.values):
            self._append_extra_rows(problem)

        objective = problem.objective.in_basis(self.basis)
        self.scale = _largest_eigenvalue(objective, factor)
        self.C = objective / self.scale
        self._variance = Objective.variance(problem.weights).in_basis(self.basis)
        self.compliance = np.zeros(len(self.rhs))
        if problem.isometry == "soft":
            self.compliance[: self.n_edges] = 1 / problem.stiffness
        self.n_slacks = self.n_edges if problem.isometry == "at_most" else 0
        self._entries = _outer_products(self.rows) if sparse.issparse(self.rows) else None

    def apply(self, matrix: np.ndarray) -> np.ndarray:
        """A(M), for any square M."""
        if self._entries is None:
            values = np.einsum("ij,ij->i", dense.product(self.rows, matrix), self.rows)
        else:
            values = self._entries @ matrix.ravel()
        return values if self.mixing is None else self.mixing @ values

    def adjoint(self, y: np.ndarray) -> Rows:
        """A*(y) = Σ y_e p_e p_eᵀ, a weighted graph Laplacian."""
        weights = y if self.mixing is None else self.mixing.T @ y
        if self._entries is None:
            return dense.product(self.rows.T, weights[:, None] * self.rows)
        return sparse.csr_array(self.rows.T @ (self.rows * weights[:, None]).tocsr())

    def slack(self, y: np.ndarray) -> np.ndarray:
        """Z = A*(y) − C."""
        laplacian = self.adjoint(y)
        Z = laplacian.toarray() if sparse.issparse(laplacian) else laplacian
        Z -= self.C
        return Z

    def start(self) -> np.ndarray:
        """A strictly feasible X for "at_most" that looks like the data: ½ Gram + 0.1 (AᵀA)⁻¹."""
        points = self.problem.start
        if points.shape[1] > self.size:
            points = linalg.qr(points.T, mode="r")[0][: len(points)].T
        if sparse.issparse(self.basis):
            U = spsolve(sparse.csc_array(self.basis[1:]), points[1:] - points[0])
        else:
            with_shift = np.column_stack(
                [self.basis / np.abs(self.basis).max(), np.ones(len(points))]
            )
            U = linalg.lstsq(with_shift, points)[0][:-1]
        U = U.reshape(self.size, -1) / (np.abs(U).max() or 1.0)
        gram = dense.product(U, U.T)
        stretch = self.apply(gram)[: self.n_edges].max()
        return (0.5 / stretch if stretch > 0 else 0) * gram + 0.1 * dense.inverse(
            self.laplacian_factor
        )

    def kernel(self, X: np.ndarray) -> np.ndarray | Factor:
        """K = T X Tᵀ in the data's units; as a factor where the basis is narrow."""
        if sparse.issparse(self.basis):
            return self.basis @ np.ascontiguousarray((self.basis @ X).T)
        values, vectors = linalg.eigh(X)
        return Factor(dense.product(self.basis, vectors * np.sqrt(np.maximum(values, 0))))

    def bound(self, y: np.ndarray) -> float:
        """The dual objective in the data's units, which bounds the optimum if y is feasible."""
        return self.scale * float((self.rhs * y + self.compliance * y**2 / 2).sum())

    def shrinkage(self, X: np.ndarray) -> float:
        """The factor, at most 1, that brings X within the inequalities."""
        bounded = slice(self.n_slacks)
        return 1 / float((self.apply(X)[bounded] / self.rhs[bounded]).max(initial=1.0))

    def measure(
        self, X: np.ndarray, bound: float | None, iteration: int, seconds: float
    ) -> tuple[Step, float]:
        """The figures of X, and its worst violation of a hard constraint."""
        residual = self.apply(X) - self.rhs
        strains = residual[: self.n_edges]
        value = dense.inner(self.C, X)
        violations = np.abs(residual)
        if self.problem.isometry == "soft":
            value -= self.problem.stiffness / 2 * float((strains**2).sum())
            violations[: self.n_edges] = 0
        elif self.problem.isometry == "at_most":
            violations[: self.n_edges] = np.maximum(strains, 0)
        variance, error = dense.inner(self._variance, X), self.problem.edge_error(strains)
        step = Step(iteration, self.scale * value, bound, variance, error, seconds)
        return step, float(violations.max())

    def gap(self, step: Step) -> float:
        """The step's gap, except that an optimum of zero is judged against the problem's scale."""
        if step.bound is None:
            return np.inf
        size = max(abs(step.bound), abs(step.objective), 1e-3 * self.scale)
        return abs(step.bound - step.objective) / size

    def _pair_rows(self, pairs: np.ndarray, divisors: np.ndarray) -> Rows:
        differences = incidence(self.problem.n_points, pairs) @ self.basis
        if sparse.issparse(differences):
            differences.eliminate_zeros()
        return sparse.diags_array(divisors**-0.5) @ differences

    def _append_extra_rows(self, problem: Problem) -> None:
        assert problem.extra is not None
        extra, typical = problem.extra, float(np.median(problem.divisors))
        rows = self._pair_rows(extra.pairs, np.full(len(extra.pairs), typical))
        sizes = np.maximum(np.abs(extra.values), typical * abs(extra.combination).max(1).toarray())
        sizes[sizes == 0] = typical
        combination = sparse.diags_array(typical / sizes) @ extra.combination
        stack = sparse.vstack if sparse.issparse(rows) else np.vstack
        self.rows = stack([self.rows, rows])
        self.mixing = sparse.block_diag([sparse.eye_array(self.n_edges), combination], "csr")
        self.rhs = np.r_[self.rhs, extra.values / sizes]


def _outer_products(rows: sparse.csr_array) -> sparse.csr_array:
    """(p, N²) matrix whose row e is the flattened p_e p_eᵀ."""
    counts, size = np.diff(rows.indptr).astype(np.int64), rows.shape[1]
    owner = np.repeat(np.arange(len(counts)), counts**2)
    starts = np.r_[0, np.cumsum(counts**2)]
    left, right = np.divmod(np.arange(len(owner)) - starts[owner], counts[owner])
    left, right = left + rows.indptr[owner], right + rows.indptr[owner]
    places = rows.indices[left].astype(np.int64) * size + rows.indices[right]
    values = rows.data[left] * rows.data[right]
    return sparse.csr_array((values, places, starts), shape=(len(counts), size**2))


def _largest_eigenvalue(C: np.ndarray, factor: np.ndarray) -> float:
    """λ of (C, L Lᵀ); where no direction gains, the size of the largest loss instead."""
    size, unit = len(C), np.abs(C).max()
    if unit == 0:
        raise ValueError("The objective is zero for every embedding, so there is nothing to gain.")
    reduced = linalg.lapack.dsygst(C.T / unit, factor, lower=True)[0]
    if size > 200:
        operator = LinearOperator(C.shape, dense.symmetric_action(reduced.T), dtype=float)
        start = np.random.default_rng(0).standard_normal(size)
        extreme = eigsh(operator, 1, v0=start, tol=1e-10, return_eigenvectors=False)[0]
        if extreme > 0:
            return float(unit * extreme)
    values = linalg.eigvalsh(reduced, lower=True)
    return float(unit * (values[-1] if values[-1] > -1e-9 * values[0] else -values[0]))
