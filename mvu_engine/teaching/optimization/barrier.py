"""The logarithmic barrier method, for linear and semidefinite programs alike."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mvu_engine.errors import InputError
from mvu_engine.teaching.optimization.descent import Descent, newton
from mvu_engine.teaching.optimization.spectrahedron import Spectrahedron


@dataclass(frozen=True)
class LogBarrier:
    """t·cᵀx − log det F(x), infinite outside the set. For a polygon, log det is Σ log slack."""

    region: Spectrahedron
    cost: np.ndarray
    t: float

    def value(self, x: np.ndarray) -> np.ndarray:
        with np.errstate(divide="ignore"):
            logs = np.log(np.maximum(self.region.eigenvalues(x), 0))
        return self.t * (x @ self.cost) - logs.sum(axis=-1)

    def gradient(self, x: np.ndarray) -> np.ndarray:
        return self.t * self.cost - np.einsum("ijj->i", self._scaled(x))

    def hessian(self, x: np.ndarray) -> np.ndarray:
        scaled = self._scaled(x)
        return np.einsum("iab,jba->ij", scaled, scaled)

    def _scaled(self, x: np.ndarray) -> np.ndarray:
        """Each F(x)⁻¹Fᵢ."""
        return np.linalg.solve(self.region.matrix(x), self.region.pencil)


@dataclass(frozen=True)
class CentralPath:
    """For each of k values of t: the centre x*(t), its cost, and the Newton run that found it.

    The optimum lies within `gaps` = m/t below each cost, if that run converged.
    """

    t: np.ndarray
    points: np.ndarray
    costs: np.ndarray
    gaps: np.ndarray
    centerings: list[Descent]


def central_path(region: Spectrahedron, cost: ArrayLike, t: ArrayLike) -> CentralPath:
    """Minimise cᵀx over the region: centre by Newton's method at each t, from the last centre."""
    cost, t = np.asarray(cost, dtype=float), np.atleast_1d(np.asarray(t, dtype=float))
    if cost.shape != region.pencil.shape[:1] or not np.isfinite(cost).all():
        raise InputError(f"The cost must be {len(region.pencil)} finite numbers, one per variable.")
    if t.size == 0 or not np.all((t > 0) & np.isfinite(t)):
        raise InputError("t must be positive and finite. Try numpy.logspace(-1, 6, 8).")
    x = np.zeros(len(cost))
    centerings = []
    for weight in t:
        # The function grows with t, and so does the least decrease that rounding lets us see.
        tol = 1e-13 * max(10, weight * float(np.linalg.norm(cost)))
        centerings.append(newton(LogBarrier(region, cost, weight), x, tol))
        x = centerings[-1].points[-1]
    points = np.array([run.points[-1] for run in centerings])
    return CentralPath(t, points, points @ cost, region.order / t, centerings)
