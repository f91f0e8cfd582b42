"""Roweis discriminant analysis: PCA, supervised PCA and Fisher's discriminant in one family."""

from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from mvu_engine.errors import InputError
from mvu_engine.estimator import Embedder
from mvu_engine.graph import distinct_points
from mvu_engine.labels import encode_labels, missing_to_none
from mvu_engine.spectral.projection import Span, span_of
from mvu_engine.spectral.transformer import empty_component_notes
from mvu_engine.validation import (
    check_count,
    check_fraction,
    check_points,
    dense,
    require_components,
)

# Share of the total scatter added to the within-class scatter, which may be singular.
_RIDGE = 1e-9


class RoweisDiscriminantAnalysis(Embedder):
    """The projection U that maximises tr UᵀR₁U subject to UᵀR₂U = I.

    R₁ = (1 − r1) S_T + r1 XᵀHK_yHX, with K_y the delta kernel of the labels, and
    R₂ = (1 − r2) I + r2 S_W. Each pair of terms is scaled to equal trace first, so that r1 and r2
    mean the same in any units.

    Parameters
    ----------
    n_components : the number of coordinates.
    r1 : from 0 to 1, how much the spread of the classes counts rather than that of the rows.
    r2 : from 0 to 1, how much spread within a class counts against a direction.
        (0, 0) is PCA, (1, 0) supervised PCA and (0, 1) Fisher's discriminant.

    Attributes
    ----------
    embedding_ : (n, n_components) = (X − mean_) @ components_.T.
    eigenvalues_ : of R₁ against R₂, descending.
    notes_ : what the user should know.
    """

    def __init__(self, n_components: int = 2, r1: float = 0.5, r2: float = 0.5) -> None:
        self.n_components = n_components
        self.r1 = r1
        self.r2 = r2

    def fit(self, X: ArrayLike, y: ArrayLike | None = None) -> Self:
        """Find the projection of the (n, d) rows of X, whose classes are the (n,) labels y.

        Rows whose label is None, NaN or blank are projected, but not learnt from.
        """
        n_components = check_count("n_components", self.n_components)
        r1, r2 = check_fraction("r1", self.r1), check_fraction("r2", self.r2)
        if y is None and (r1 or r2):
            raise InputError(
                "Roweis discriminant analysis requires y to be passed, but the target y is None. "
                "Pass each row's label, or set r1 and r2 to 0 for plain PCA."
            )
        X = dense(check_points(self, X))
        classes = np.zeros(len(X), dtype=np.intp) if y is None else _classes(y, len(X))
        require_components(len(X), n_components)
        distinct_points(X)  # refuses rows that are all equal
        known = classes >= 0
        if not known.any() or not np.ptp(X[known], axis=0).any():
            raise InputError("Fewer than two different rows have a label. Label more rows.")
        span = span_of(X[known], np.ones(known.sum()))
        spread, constraint, notes = _scatters(span, classes[known], r1, r2)
        if not known.all():
            notes.append(
                f"Rows without a label: {(~known).sum():,}. They are placed, not learnt from."
            )
        values, vectors = linalg.eigh(spread, constraint)
        values, vectors = np.maximum(values[::-1], 0), vectors[:, ::-1]
        # At r1 = 1 the rank of R₁ is below the number of classes; the rest is rounding.
        found = vectors[:, values > 1e-12 * values[0]] if r1 == 1 else vectors
        self.mean_ = span.mean
        self.components_ = span.components(span.scales[:, None] * found, n_components)
        self.eigenvalues_ = np.pad(values, (0, max(0, n_components - len(values))))
        self.embedding_ = (X - self.mean_) @ self.components_.T
        cause = "the rows span no more dimensions"
        if found.shape[1] < len(values):
            cause = "at r1 = 1 only the class means count, and they span no more dimensions"
        self.notes_ = notes + empty_component_notes(self.embedding_, cause)
        return self

    def transform(self, X: ArrayLike) -> np.ndarray:
        """(q, n_components) the projection of new rows."""
        check_is_fitted(self)
        return (dense(check_points(self, X, reset=False)) - self.mean_) @ self.components_.T

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = bool(self.r1 or self.r2)
        return tags


def _classes(y: ArrayLike, n_rows: int) -> np.ndarray:
    """(n,) each row's class, or −1 where it has none."""
    labels = missing_to_none(y)
    if labels.shape not in {(n_rows,), (n_rows, 1)}:
        raise InputError(f"y has shape {labels.shape}. Pass one label for each of {n_rows} rows.")
    return encode_labels(labels)[1]


def _scatters(
    span: Span, classes: np.ndarray, r1: float, r2: float
) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """(r, r) R₁ and R₂ on the principal axes, and notes."""
    sizes = np.bincount(classes)
    sums = np.zeros((len(sizes), len(span.scales)))
    np.add.at(sums, classes, span.whitened)
    residuals = span.whitened - (sums / sizes[:, None])[classes]
    within = residuals.T @ residuals
    notes = []
    if (r1 or r2) and np.abs(sums).max() < 1e-9:
        r1 = r2 = 0.0
        reason = "There is only one class" if len(sizes) == 1 else "The classes share one mean"
        notes.append(f"{reason}, so the labels single out no direction and this is plain PCA.")
    if r2 and np.trace(within) < _RIDGE:
        r2 = 0.0
        notes.append("No class has two different rows, so r2 has no effect.")
    if r2 == 1 and linalg.eigvalsh(within)[0] < _RIDGE:
        notes.append(
            "Along some direction no class varies at all, so each collapses to a point and the "
            "gaps between them mean little. An r2 just below 1 is safer for new rows."
        )

    # Relative scales keep the products below in range whatever the units.
    scales = span.scales / span.scales[0]
    spread, constraint = np.diag(scales**2), np.eye(len(scales))
    if r1:
        spread = _blend(spread, (sums * scales).T @ (sums * scales), r1)
    if r2:
        # The ridge grows from axis to axis, so directions that tie come in PCA's order.
        ridged = within + np.diag(_RIDGE * np.linspace(1, 2, len(scales)))
        constraint = _blend(constraint, scales[:, None] * ridged * scales, r2)
    return span.scales[0] ** 2 * spread, constraint, notes


def _blend(plain: np.ndarray, supervised: np.ndarray, share: float) -> np.ndarray:
    return (1 - share) * plain + share * np.trace(plain) / np.trace(supervised) * supervised
