"""Turning nearly feasible multipliers into a proven bound."""

import numpy as np
from scipy import linalg, sparse

from mvu_engine.sdp.low_rank.elimination import Bordered, elimination_rounds
from mvu_engine.sdp.low_rank.form import FACTOR_WORK_PER_POINT, FactoredForm
from mvu_engine.sdp.low_rank.ldl import WeightedGram
from mvu_engine.validation import memory_budget

_LARGEST_MULTIPLIER = 1e6  # beyond this an unpivoted factorisation is not to be trusted
_DENSE_ADVANTAGE = 25.0  # a dense factorisation is quicker once factor_work exceeds N³ over this
_MOST_WORK = 1e11  # in the units of factor_work: about ten seconds for one factorisation


class Certificate:
    """Tests Z = A*(y) − C ≻ 0 by a factorisation, which turns dense where the sparse one fills in.

    With C = S + F Σ Fᵀ and the sparse B = A*(y) − S, eliminating either block of
    [[B, F], [Fᵀ, Σ]] must give the same inertia (Haynsworth). So Z ≻ 0 exactly when that matrix
    has no zero eigenvalue, and only as many negative ones as Σ has.

    work: the operations in one test. affordable: False if a test takes too much time or memory.
    """

    def __init__(self, form: FactoredForm) -> None:
        self._form = form
        self._rows = sparse.vstack([form.rows, form.S_rows], "csr")
        self._sparse: WeightedGram | None = None
        self._rounds: list[np.ndarray] | None = None
        self.work = form.factor_work
        if form.fills_in:
            pattern = abs(self._rows)
            rounds = elimination_rounds(pattern.T @ pattern)
            size = float(form.size - sum(chosen.sum() for chosen in rounds))
            if 8 * size**2 <= memory_budget() and size**3 / _DENSE_ADVANTAGE < self.work:
                self._rounds, self.work = rounds, size**3 / _DENSE_ADVANTAGE
        self.affordable = self.work <= max(_MOST_WORK, FACTOR_WORK_PER_POINT * form.size)

    def is_feasible(self, y: np.ndarray) -> bool:
        """Whether y is dual feasible, which makes its dual objective a bound."""
        form = self._form
        if (y[: form.n_slacks] < 0).any():
            return False
        weights = np.r_[form.unmix(y), -form.S_coefficients]
        if self._rounds is None:
            return self._passes_sparse_test(weights)
        return self._passes_dense_test(weights, self._rounds)

    def _passes_dense_test(self, weights: np.ndarray, rounds: list[np.ndarray]) -> bool:
        C, B = self._form.C, self._rows.T @ sparse.diags_array(weights) @ self._rows
        rest, negative = Bordered(sparse.csr_array(B), C.F, np.diag(C.signs)), 0
        for chosen in rounds:
            with np.errstate(divide="ignore", invalid="ignore"):
                rest, pivots, multiplier = rest.without(chosen)
            if not (pivots.all() and multiplier <= _LARGEST_MULTIPLIER):
                return False
            negative += (pivots < 0).sum()
        values, vectors = linalg.eigh(rest.corner) if C.signs.size else (C.signs, rest.corner)
        if not values.all() or negative + (values < 0).sum() != (C.signs < 0).sum():
            return False
        Z = rest.B.toarray().T
        for column, value in zip((rest.F @ vectors).T, values, strict=True):
            linalg.blas.dsyr(-1 / value, column, lower=True, a=Z, overwrite_a=True)
        failed = linalg.lapack.dpotrf(Z, lower=True, clean=False, overwrite_a=True)[1]
        return not failed and bool(np.isfinite(Z[-1, -1]))

    def _passes_sparse_test(self, weights: np.ndarray) -> bool:
        F, signs = self._form.C.F, self._form.C.signs
        B = self._sparse = self._sparse or WeightedGram(self._rows)
        factor = B.factorize(weights)
        negative = int((factor.pivots < 0).sum())
        if not factor.is_regular or negative > (signs < 0).sum():
            return False
        if not np.abs(factor.lower.data).max(initial=0) <= _LARGEST_MULTIPLIER:
            return False
        schur = np.diag(signs) - F.T @ B.solve(F) if signs.size else np.zeros((0, 0))
        return int((linalg.eigvalsh(schur) > 0).sum()) == negative + int((signs > 0).sum())

    def raised_to(self, y: np.ndarray, wanted: float) -> np.ndarray | None:
        """y with the tension added that raises its bound to about `wanted`, if that is feasible."""
        raised = y + self._form.on_edges(self._shift_for(y, wanted))
        return raised if self.is_feasible(raised) else None

    def least_raised(self, y: np.ndarray, wanted: float) -> np.ndarray | None:
        """y after adding to every edge nearly the least tension that gives Z ≻ 0.

        The search starts from the tension that would give the bound `wanted`.
        """
        form = self._form
        shift, enough = self._shift_for(y, wanted), 2.0 + max(0.0, -y.min())
        low, high = shift / 4, np.inf
        while high > 2.1 * low:
            if self.is_feasible(y + form.on_edges(shift)):
                high = shift
            elif shift > enough:
                return None
            else:
                low = shift
            shift = min(np.sqrt(low * high), 16 * low)
        return y + form.on_edges(high)

    def _shift_for(self, y: np.ndarray, wanted: float) -> float:
        """To first order; and never so small that rounding could decide the signs of the pivots."""
        form = self._form
        slope = form.scale * float((form.rhs + form.compliance * y)[: form.n_edges].sum())
        return max((wanted - form.bound(y)) / slope, 1e-6 * float(np.abs(y).mean()), 1e-15)
