"""A problem in the scaled standard form that every solver works on.

With K = T X Tᵀ for a basis T, rows p_e = Tᵀa_e / √b_e and C divided by λ:

    primal   maximise ⟨C, X⟩ − (ν/2) |r|²    where  A(X) − β = r,  X ⪰ 0
    dual     minimise βᵀy + |y|² / 2ν        where  Z = A*(y) − C ⪰ 0

A(X)_e = p_eᵀ X p_e. Under "equal" r = 0; under "at_most" r ≤ 0 and y ≥ 0; only "soft" has the
terms in ν. The problem's extra rows follow the edges, and are always equalities.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import LinearOperator, eigsh

from mvu_engine.errors import InputError
from mvu_engine.sdp import dense
from mvu_engine.sdp.basis import hierarchical_basis
from mvu_engine.sdp.objective import Objective, incidence
from mvu_engine.sdp.problem import ExtraRows, Problem
from mvu_engine.sdp.report import Dual, Step

Rows: TypeAlias = np.ndarray | sparse.csr_array

_DENSE_SIZE = 40  # ARPACK needs more dimensions than Lanczos vectors


class StandardForm:
    """What is the same whether X is held whole or as a factor.

    rows: (p, N), one per pair. mixing: sparse (M, p) from pairs to constraints, or None.
    rhs: (M,) β. compliance: (M,) 1/ν on soft rows, else 0. scale: λ, from `objective_scale`.
    `order` lists the points in the order that a sparse basis should hold them.
    """

    scale: float

    def __init__(self, problem: Problem, order: np.ndarray | None = None) -> None:
        objective, divisors = problem.objective, problem.divisors
        if not (objective @ np.random.default_rng(0).standard_normal(problem.n_points)).any():
            raise InputError("The objective is zero for every embedding: there is nothing to gain.")
        self.problem = problem
        self.n_edges = len(problem.edges)
        self.n_slacks = self.n_edges if problem.isometry == "at_most" else 0
        self.basis: Rows
        self.offsets: sparse.csr_array | None = None
        if problem.basis is None:
            self.basis, self.offsets = hierarchical_basis(problem.n_points, problem.edges, divisors)
            if order is not None:
                columns = order[order > 0] - 1
                self.basis, self.offsets = self.basis[:, columns], self.offsets[columns]
        else:
            self.basis = problem.basis * np.sqrt(np.median(divisors))
        self.size = self.basis.shape[1]
        self.rows = self._pair_rows(problem.edges, divisors)
        self.mixing: sparse.csr_array | None = None
        self._extra_sizes = np.ones(0)
        self.rhs = np.maximum(problem.targets, 1e-24 * problem.targets.max()) / divisors
        if problem.extra is not None and len(problem.extra.values):
            self._append(problem.extra, float(np.median(divisors)))
        self.compliance = self.on_edges(1 / problem.stiffness if problem.isometry == "soft" else 0)

    def on_edges(self, value: float) -> np.ndarray:
        """(M,) this value on the edges and zero on the extra rows."""
        return np.where(np.arange(len(self.rhs)) < self.n_edges, float(value), 0.0)

    def mix(self, by_pair: np.ndarray) -> np.ndarray:
        """(M,) the constraints' values from the pairs' squared distances."""
        return by_pair if self.mixing is None else self.mixing @ by_pair

    def unmix(self, y: np.ndarray) -> np.ndarray:
        """(p,) the weight that multipliers y put on each pair."""
        return y if self.mixing is None else self.mixing.T @ y

    def adjoint(self, y: np.ndarray) -> Rows:
        """A*(y) = Σ y_e p_e p_eᵀ, a weighted graph Laplacian."""
        if sparse.issparse(self.rows):
            return sparse.csr_array(self.rows.T @ (sparse.diags_array(self.unmix(y)) @ self.rows))
        return dense.product(self.rows.T, self.unmix(y)[:, None] * self.rows)

    def in_basis(self, points: np.ndarray) -> np.ndarray:
        """(N, d) U such that T U is the (n, d) points, up to a shift and a scale."""
        if self.offsets is None:
            assert self.problem.basis is not None
            with_shift = np.column_stack([self.problem.basis, np.ones(len(points))])
            U = linalg.lstsq(with_shift, points)[0][:-1]
        else:
            U = self.offsets @ points
        return U / (np.abs(U).max() or 1.0)

    def shrinkage(self, values: np.ndarray) -> float:
        """The factor, at most 1, that brings an X with A(X) = values within the inequalities."""
        bounded = slice(self.n_slacks)
        return 1 / float((values[bounded] / self.rhs[bounded]).max(initial=1.0))

    def bound(self, y: np.ndarray) -> float:
        """The dual objective in the data's units, which bounds the optimum if y is feasible."""
        return self.scale * float((self.rhs * y + self.compliance * y**2 / 2).sum())

    def dual(self, y: np.ndarray) -> Dual:
        """The (M,) multipliers in the problem's own terms."""
        tensions, extra = np.split(y, [self.n_edges])
        return Dual(self.scale, tensions, self.problem.extra, extra / self._extra_sizes)

    def figures(
        self,
        values: np.ndarray,
        y: np.ndarray,
        gain: float,
        variance: float,
        bound: float | None,
        iteration: int,
        seconds: float,
    ) -> tuple[Step, float]:
        """The step for an X with A(X) = values and ⟨C, X⟩ = gain, and how infeasible it is.

        That is its worst hard violation, or what violations have bought at the prices y if more.
        """
        residual = values - self.rhs
        strains, violations = residual[: self.n_edges], np.abs(residual)
        if self.problem.isometry == "soft":
            gain -= self.problem.stiffness / 2 * float((strains**2).sum())
            violations[: self.n_edges] = 0
        elif self.problem.isometry == "at_most":
            violations[: self.n_edges] = np.maximum(strains, 0)
        error = self.problem.edge_error(strains)
        step = Step(iteration, self.scale * gain, bound, variance, error, seconds)
        return step, max(float(violations.max()), self._unearned(residual, y, step))

    def gap(self, step: Step) -> float:
        """The step's gap, except that an optimum of zero is judged against the problem's scale."""
        if step.bound is None:
            return np.inf
        return abs(step.bound - step.objective) / self.magnitude(step.bound, step.objective)

    def magnitude(self, *objectives: float) -> float:
        """What a difference between these objectives is relative to."""
        return max(*map(abs, objectives), 1e-3 * self.scale)

    def _unearned(self, residual: np.ndarray, y: np.ndarray, step: Step) -> float:
        """The share of the objective that an X with this residual may owe to broken equalities.

        Where the constraints leave no interior, y is huge. Tiny violations then buy so much that
        the objective can meet the bound by accident, far from the optimum.
        """
        is_equality = (self.compliance == 0) & (np.arange(len(y)) >= self.n_slacks)
        bought = (y * residual)[is_equality].sum()
        return abs(float(bought)) / max(abs(step.objective) / self.scale, 1e-3)

    def _pair_rows(self, pairs: np.ndarray, divisors: np.ndarray) -> Rows:
        differences = incidence(self.problem.n_points, pairs) @ self.basis
        if sparse.issparse(differences):
            differences.eliminate_zeros()
        return sparse.diags_array(divisors**-0.5) @ differences

    def _append(self, extra: ExtraRows, typical: float) -> None:
        rows = self._pair_rows(extra.pairs, np.full(len(extra.pairs), typical))
        sizes = np.maximum(np.abs(extra.values), typical * abs(extra.combination).max(1).toarray())
        sizes[sizes == 0] = typical
        combination = sparse.diags_array(typical / sizes) @ extra.combination
        stack = sparse.vstack if sparse.issparse(rows) else np.vstack
        self.rows = stack([self.rows, rows])
        self.mixing = sparse.block_diag([sparse.eye_array(self.n_edges), combination], "csr")
        self.rhs = np.r_[self.rhs, extra.values / sizes]
        self._extra_sizes = sizes


def objective_scale(
    C: Objective, laplacian: Rows, solve: Callable[[np.ndarray], np.ndarray]
) -> float:
    """λ, the largest size of a generalised eigenvalue of C and the Laplacian that `solve` inverts.

    A loss counts as a gain does, since either can strain the edges.
    """
    start = np.random.default_rng(0).standard_normal(len(C.F))
    unit = float(np.abs(C @ start).max())
    if len(start) <= _DENSE_SIZE:
        values = linalg.eigvalsh(C.toarray() / unit, laplacian @ np.eye(len(start)))
    else:
        operator = LinearOperator(laplacian.shape, lambda v: C @ v / unit, dtype=float)
        inverse = LinearOperator(laplacian.shape, solve, dtype=float)
        values = eigsh(operator, 1, laplacian, Minv=inverse, v0=start, ncv=10, tol=1e-6)[0]
    return unit * float(np.abs(values).max())


def outer_products(rows: sparse.csr_array) -> sparse.csr_array:
    """(p, N²) matrix whose row e is the flattened p_e p_eᵀ."""
    counts, size = np.diff(rows.indptr).astype(np.int64), rows.shape[1]
    owner = np.repeat(np.arange(len(counts)), counts**2)
    starts = np.r_[0, np.cumsum(counts**2)]
    left, right = np.divmod(np.arange(len(owner)) - starts[owner], counts[owner])
    left, right = left + rows.indptr[owner], right + rows.indptr[owner]
    places = rows.indices[left].astype(np.int64) * size + rows.indices[right]
    values = rows.data[left] * rows.data[right]
    return sparse.csr_array((values, places, starts), shape=(len(counts), size**2))
