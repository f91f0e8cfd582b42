"""Minimising the augmented Lagrangian over the factor U: preconditioned L-BFGS, in NumPy."""

from collections import deque

import numpy as np
from scipy import sparse
from scipy.linalg import blas

from mvu_engine.sdp.low_rank.form import FactoredForm

MEMORY = 4  # longer costs more per step than it saves in steps


class Descent:
    """Minimises −⟨C, U Uᵀ⟩ + Σ (w_e / 2) (r_e + y_e / σ_e)², with w = σ / (1 + σ / ν).

    This is the proximal method of multipliers. The weights w, or springs, are far softer than the
    problem's ν, which keeps the minimisation well conditioned, and updating the multipliers y
    makes up the difference. Under "at_most" an edge whose excess r + y / σ is negative drops out.

    Along a line the function is a piecewise quartic, whose minimum is cheap to find. SciPy's
    L-BFGS offers neither that nor a preconditioner, without which a long sheet barely moves.
    """

    def __init__(
        self, form: FactoredForm, U: np.ndarray, y: np.ndarray, penalty: np.ndarray
    ) -> None:
        self.form, self.U, self.y, self.penalty = form, U.copy(), y, penalty
        self._springs = penalty / (1 + penalty * form.compliance)
        self._floors = np.where(np.arange(len(y)) < form.n_slacks, 0.0, -np.inf)
        self._excess = form.values(U) - form.rhs + y / penalty
        self._weights = self._springs if form.mixing is None else abs(form.mixing).T @ self._springs
        self._prepare()

    @property
    def tensions(self) -> np.ndarray:
        """(M,) the multipliers that the current U implies."""
        return self._springs * np.maximum(self._excess, self._floors)

    def update_multipliers(self) -> None:
        """The outer step, which moves y towards the dual optimum."""
        previous, self.y = self.y, self.tensions
        self._excess += (self.y - previous) / self.penalty

    def run(self, steps: int) -> None:
        """Take this many steps with y held."""
        gradient = self._gradient()
        for _ in range(steps):
            direction = self._direction(gradient)
            length, bending = self._move_along(direction)
            if not length > 0:  # the minimum, as nearly as rounding allows
                self._memory.clear()
                self._scaling = 1.0
                return
            previous, gradient = gradient, self._gradient()
            step, change = direction.ravel(), (gradient - previous) / length
            curvature = blas.ddot(step, change)
            if curvature > 1e-12 * bending > 0:
                self._memory.append((step, change, curvature))
                self._scaling = bending / curvature
            else:
                self._memory.clear()

    def _prepare(self) -> None:
        self._precondition = self.form.preconditioner(self._weights).solver()
        self._differences, self._CU = self.form.rows @ self.U, self.form.C @ self.U
        self._memory: deque[tuple[np.ndarray, np.ndarray, float]] = deque(maxlen=MEMORY)
        self._scaling = 1.0

    def _gradient(self) -> np.ndarray:
        """Half the gradient, flattened: (A*(tensions) − C) U."""
        columns = self.form.columns
        pulls = columns.data * self.form.unmix(self.tensions)[columns.indices]
        gradient = sparse.csr_array((pulls, columns.indices, columns.indptr), columns.shape)
        return (gradient @ self._differences - self._CU).ravel()

    def _direction(self, gradient: np.ndarray) -> np.ndarray:
        """The two-loop recursion, from the inverse of the springs' Laplacian L."""
        vector, shares = -gradient, []
        for step, change, curvature in reversed(self._memory):
            shares.append(blas.ddot(step, vector) / curvature)
            blas.daxpy(change, vector, a=-shares[-1])
        vector = self._precondition(vector.reshape(self.U.shape)).ravel()
        vector *= self._scaling
        for (step, change, curvature), share in zip(self._memory, reversed(shares), strict=True):
            blas.daxpy(step, vector, a=share - blas.ddot(change, vector) / curvature)
        return vector.reshape(self.U.shape)

    def _move_along(self, direction: np.ndarray) -> tuple[float, float]:
        """Go to the minimum along the direction s. Returns the multiple of s taken, and sᵀ L s."""
        form = self.form
        differences, pull = form.rows @ direction, form.C @ direction
        linear = form.mix(2 * np.einsum("ij,ij->i", self._differences, differences))
        quadratic = form.mix(np.einsum("ij,ij->i", differences, differences))
        gain = 2 * np.vdot(direction, self._CU), np.vdot(direction, pull)
        length = self._line_search(linear, quadratic, *gain)
        self.U += length * direction
        self._CU += length * pull
        blas.daxpy(differences.ravel(), self._differences.ravel(), a=length)
        self._excess += length * (linear + length * quadratic)
        return length, self._springs @ quadratic

    def _line_search(
        self, linear: np.ndarray, quadratic: np.ndarray, gain_linear: float, gain_quadratic: float
    ) -> float:
        """Newton's method within a bracket. Values change by t × linear + t² × quadratic."""
        t, low, high = 1.0, 0.0, np.inf
        for _ in range(40):
            reached, rate = self._excess + t * (linear + t * quadratic), linear + 2 * t * quadratic
            springs = self._springs * (reached > self._floors)
            slope = springs @ (reached * rate) - gain_linear - 2 * t * gain_quadratic
            bend = springs @ (rate**2 + 2 * reached * quadratic) - 2 * gain_quadratic
            proposal = t - slope / bend if bend > 0 else np.inf
            if abs(proposal - t) <= 0.05 * t:
                return proposal
            low, high = (t, high) if slope < 0 else (low, t)
            if low < proposal < min(high, 4 * t):
                t = proposal
            else:
                t = 4 * t if high == np.inf else (low + high) / 2 if low else t / 4
        return low
