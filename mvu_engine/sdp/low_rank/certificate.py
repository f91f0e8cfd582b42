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


def proven_bound(form: FactoredForm, y: np.ndarray, wanted: float) -> float | None:
    """The dual objective after adding to every edge nearly the least tension that gives Z ≻ 0.

    The search starts from the tension that would give the bound `wanted`, and ends if that does.
    """
    everywhere = form.on_edges(1.0)
    slope = form.scale * float(everywhere @ (form.rhs + form.compliance * y))
    least = 1e-9 * np.abs(y).mean()
    low = max((wanted - form.bound(y)) / slope, 1e3 * least, 1e-15)
    if is_dual_feasible(form, y + low * everywhere):
        high, low = low, low / 30
    else:
        high = 2.0 + max(0.0, -y.min())
        if not is_dual_feasible(form, y + high * everywhere):
            return None
    while high > 1.3 * low:
        middle = np.sqrt(low * high)
        if is_dual_feasible(form, y + middle * everywhere):
            high = middle
        else:
            low = middle
    return form.bound(y + high * everywhere)
