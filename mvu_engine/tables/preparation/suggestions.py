"""Noticing that a table needs a transform: counts of unequal depth, spectra, skewed amounts."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from mvu_engine import wording
from mvu_engine.tables.preparation import scaling
from mvu_engine.tables.preparation.steps import variances

_ROWS, _COLUMNS = 400, 1000
_FEWEST_COUNTS, _FEWEST_UNASKED = 10, 30
_UNEQUAL_TOTALS = 1.5
"""The ratio of the totals' ninth decile to their first."""
_COUNTS = {"Treat them as counts": {"transform": "counts"}}
_HELLINGER = {"Take square roots of shares (Hellinger)": {"transform": "hellinger"}}
_LOG = {"Take logarithms": {"transform": "log"}}


def transform_for(X: Any, names: Sequence[str] | None, one_unit: bool) -> tuple[str, str | None]:
    """The transform to apply unasked to finite rows, and a note that gives the reason or an offer.

    `one_unit` says that the file itself gives all the columns one unit.
    """
    if X.shape[0] < 6:
        return "none", None
    X = X[np.sort(np.random.default_rng(0).permutation(X.shape[0])[:_ROWS])]
    values = X.data if sparse.issparse(X) else X[X != 0]
    if not (values > 0).any() or _has_ceiling(X, values):
        return "none", None
    if not sparse.issparse(X) and scaling.are_curves(X):
        return "none", _on_curves(X)
    if values.min() < 0:
        return "none", None
    totals, d = X.sum(axis=1), X.shape[1]
    low, high = np.quantile(totals[totals > 0], [0.1, 0.9])
    are_whole = bool((np.rint(values) == values).all())
    one_unit = one_unit or sparse.issparse(X) or scaling.share_a_unit(X, names or ())
    if d >= _FEWEST_COUNTS and one_unit and (are_whole or _is_skewed(X)):
        follows = high > _UNEQUAL_TOTALS * low and _first_axis_follows(X, totals)
        if follows and are_whole and d >= _FEWEST_UNASKED and _rise_together(X, totals):
            said = (
                "The features look like counts, and their first principal axis would follow each "
                f"row's total (rank correlation {follows:.2f}). So each row is scaled to the "
                "median total, and each value x becomes log(1 + x)."
            )
            switches = {"Leave them as they are": {"transform": "none"}} | _HELLINGER
            return "counts", wording.Guess(said, switches)
        said = f"The features look like {'counts' if are_whole else 'amounts'}, which are often "
        said += "normalised and put on a log scale first. These are not."
        if follows:
            said += " Their first principal axis follows each row's total"
            said += f" (rank correlation {follows:.2f})."
        switches = _COUNTS | _HELLINGER | _LOG if high > 1.01 * low else _HELLINGER | _COUNTS
        return "none", (wording.Doubt if follows else wording.Guess)(said, switches)
    if _is_skewed(X):
        said = "Most features have a long tail, so a few large values can decide the picture."
        return "none", wording.Guess(said, _LOG | {"Take ranks": {"transform": "rank"}})
    return "none", None


def reduction_for(shape: tuple[int, int]) -> str | None:
    """An offer for a very wide table of counts."""
    if shape[1] <= 4000 or shape[0] < 200:
        return None
    said = f"All {shape[1]:,} features are compared, though in wide counts most are usually noise."
    both = {"most_variable": 2000, "pca": 50}
    return wording.Guess(said, {"Keep 2,000, as 50 principal components": both})


def _has_ceiling(X: Any, values: np.ndarray) -> bool:
    """Pixels, ratings and genotypes fill a fixed range, and their totals are no accident.

    Many of their rows and columns come near its top. Of counts, only a few do.
    """
    are_bytes = values.min() > 0 and values.max() <= 255 and (np.rint(values) == values).all()
    if not are_bytes and np.mean(values == values.max()) <= max(0.01, 2 / len(values)):
        return False
    rows, columns = (len(np.unique(it)) for it in (0.75 * values.max() <= X).nonzero())
    n_used = int(np.count_nonzero(abs(X).sum(axis=0)))
    return rows > 0.2 * X.shape[0] and columns > 0.25 * n_used


def _on_curves(X: np.ndarray) -> str:
    switch = {"Standardise each row": {"transform": "rows"}}
    found = {"level": _first_axis_follows(X, X.mean(axis=1))}
    found["amplitude"] = _first_axis_follows(X, X.std(axis=1))
    what = max(found, key=found.__getitem__)
    if found[what] < 0.8:
        said = (
            "Each row is a curve, like a spectrum. Its level and amplitude count, beside its shape."
        )
        return wording.Guess(said, switch)
    said = (
        f"Each row is a curve, and the first principal axis follows its overall {what} (rank "
        f"correlation {found[what]:.2f}). In spectra that is often baseline or scatter."
    )
    return wording.Doubt(said, switch)


def _first_axis_follows(X: Any, values: np.ndarray) -> float:
    """The rank correlation of `values` with the first principal axis if it is close, or else 0."""
    from scipy.linalg import eigh

    from mvu_engine.eigen.axes import following_axis

    X = X[:, np.argsort(-variances(X))[:_COLUMNS]]
    X = X.toarray() if sparse.issparse(X) else X
    X = X - X.mean(axis=0)
    X /= abs(X).max() or 1.0
    axis = following_axis(eigh(X @ X.T, subset_by_index=[len(X) - 1] * 2)[1], values)
    return axis.correlation if axis else 0.0


def _rise_together(X: Any, totals: np.ndarray) -> bool:
    """Depth raises all columns. Totals that come of a few large ones are a real difference."""
    X = X[:, np.argsort(-X.sum(axis=0))[:100]]
    X = np.log1p(X.toarray() if sparse.issparse(X) else X)
    return bool(np.mean(np.log1p(totals) @ (X - X.mean(axis=0)) > 0) >= 0.8)


def _is_skewed(X: Any) -> bool:
    """Whether most columns' upper tails reach over five times as far as their lower ones."""
    if sparse.issparse(X):
        return bool(X.data.max() > 30 * np.median(X.data))
    low, middle, high = np.quantile(X[:, :: 1 + X.shape[1] // _COLUMNS], [0.02, 0.5, 0.98], axis=0)
    long = (high - middle > 5 * (middle - low)) & (high > 5 * middle) & (high != 1)
    return bool(len(X) >= 20 and long.sum() > 0.5 * np.count_nonzero(high > low))
