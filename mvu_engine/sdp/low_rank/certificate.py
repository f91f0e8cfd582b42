"""Turning nearly feasible multipliers into a proven bound, with sparse factorisations alone."""

import numpy as np
from scipy import linalg

from mvu_engine.graph.factorization import factorize
from mvu_engine.sdp.low_rank.form import FactoredForm

_LARGEST_MULTIPLIER = 1e6  # beyond this an unpivoted factorisation is not to be trusted


def is_dual_feasible(form: FactoredForm, y: np.ndarray) -> bool:
    """Whether Z = A*(y) − C is positive definite, by counting signs of pivots.

    With C = S + F Σ Fᵀ and the sparse B = A*(y) − S, eliminating either block of
    [[B, F], [Fᵀ, Σ]] must give the same inertia (Haynsworth). So Z ≻ 0 exactly when B and
    Σ − Fᵀ B⁻¹ F together have as many positive eigenvalues as Z's size and Σ's allow.
    """
    try:
        factor = factorize(form.adjoint(y) - form.C.S)
    except RuntimeError:  # an exact zero pivot
        return False
    if (factor.perm_r != factor.perm_c).any() or abs(factor.L.data).max() > _LARGEST_MULTIPLIER:
        return False
    positive = int((factor.U.diagonal() > 0).sum())
    F, signs = form.C.F, form.C.signs
    if signs.size:
        positive += int((linalg.eigvalsh(np.diag(signs) - F.T @ factor.solve(F)) > 0).sum())
    return positive == form.size + int((signs > 0).sum())


def can_prove(form: FactoredForm, y: np.ndarray, wanted: float) -> bool:
    """Whether the tension that, added to every edge, gives the bound `wanted` also gives Z ≻ 0."""
    return is_dual_feasible(form, y + form.on_edges(_shift_for(form, y, wanted)))


def proven_bound(form: FactoredForm, y: np.ndarray, wanted: float) -> float | None:
    """The dual objective after adding to every edge nearly the least tension that gives Z ≻ 0.

    The search starts from the tension that would give the bound `wanted`.
    """
    low = _shift_for(form, y, wanted)
    if is_dual_feasible(form, y + form.on_edges(low)):
        high, low = low, low / 8
    else:
        high = 2.0 + max(0.0, -y.min())
        if not is_dual_feasible(form, y + form.on_edges(high)):
            return None
    while high > 1.7 * low:
        middle = np.sqrt(low * high)
        if is_dual_feasible(form, y + form.on_edges(middle)):
            high = middle
        else:
            low = middle
    return form.bound(y + form.on_edges(high))


def _shift_for(form: FactoredForm, y: np.ndarray, wanted: float) -> float:
    """To first order; and never so small that rounding could decide the signs of the pivots."""
    slope = form.scale * float((form.rhs + form.compliance * y)[: form.n_edges].sum())
    return max((wanted - form.bound(y)) / slope, 1e-6 * float(np.abs(y).mean()), 1e-15)
