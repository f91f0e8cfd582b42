"""Minimising the augmented Lagrangian over the factor U: preconditioned L-BFGS."""

from collections import deque

import numpy as np
from scipy import sparse
from scipy.linalg import blas

from mvu_engine.sdp.low_rank.form import FactoredForm

_MEMORY = 4  # longer costs more per step than it saves in steps


class Descent:
    """Minimises −⟨C, U Uᵀ⟩ + Σ (w_e / 2) (r_e + y_e / σ_e)², with w = σ / (1 + σ / ν).

    This is the proximal method of multipliers. The springs w are far softer than the problem's
    ν, which keeps the minimisation well conditioned, and updating the multipliers y makes up the
    difference. Along any line the function is a quartic, so the line search is exact. SciPy's
    L-BFGS offers neither that nor a preconditioner, without which a long sheet barely moves.
    """

    def __init__(
        self, form: FactoredForm, U: np.ndarray, y: np.ndarray, penalty: np.ndarray
    ) -> None:
        self.form, self.U, self.y, self.penalty = form, U.copy(), y, penalty
        self._springs = penalty / (1 + penalty * form.compliance)
        self._weights = self._springs if form.mixing is None else abs(form.mixing).T @ self._springs
        self._precondition = form.preconditioner(self._weights)
        self._differences = form.rows @ U
        self._CU = form.C @ U
        self._strains = form.values(U) - form.rhs
        self._memory: deque[tuple[np.ndarray, np.ndarray, float]] = deque(maxlen=_MEMORY)
        self._scaling = 1.0

    @property
    def tensions(self) -> np.ndarray:
        """(M,) the multipliers that the current U implies."""
        return self._springs * (self._strains + self.y / self.penalty)

    @property
    def typical_tension(self) -> float:
        """The mean tension that would balance the objective's pull on the current U."""
        return max(abs(float(np.vdot(self.U, self._CU))) / self.form.n_edges, 1e-6)

    def update_multipliers(self) -> None:
        """The outer step, which moves y towards the dual optimum."""
        self.y = self.tensions

    def run(self, steps: int) -> None:
        """Take this many steps with y held."""
        gradient = self._gradient()
        for _ in range(steps):
            direction = self._direction(gradient)
            step, bending = self._move_along(direction)
            previous, gradient = gradient, self._gradient()
            change = gradient - previous
            curvature = blas.ddot(step, change)
            if not curvature > 1e-12 * bending > 0:
                self._memory.clear()
                continue
            self._memory.append((step, change, curvature))
            self._scaling = bending / curvature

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

    def _move_along(self, direction: np.ndarray) -> tuple[np.ndarray, float]:
        """Go to the minimum on this line. Returns the step s, flattened, and sᵀ L s."""
        form, tensions = self.form, self.tensions
        differences, pull = form.rows @ direction, form.C @ direction
        linear = form.mix(2 * np.einsum("ij,ij->i", self._differences, differences))
        squares = np.einsum("ij,ij->i", differences, differences)
        quadratic = form.mix(squares)
        weighted = self._springs * quadratic
        quartic = [
            weighted @ quadratic / 2,
            weighted @ linear,
            (self._springs * linear) @ linear / 2 + tensions @ quadratic - np.vdot(direction, pull),
            tensions @ linear - 2 * np.vdot(direction, self._CU),
            0.0,
        ]
        candidates = np.r_[0.0, np.roots(np.polyder(quartic)).real]
        length = candidates[np.argmin(np.polyval(quartic, candidates))]
        direction *= length
        self.U += direction
        self._CU += length * pull
        blas.daxpy(differences.ravel(), self._differences.ravel(), a=length)
        self._strains += length * (linear + length * quadratic)
        return direction.ravel(), length**2 * (self._weights @ squares)
