"""Whether features need scaling, and which cells lie so far out that they would decide that."""

import re
from collections.abc import Sequence

import numpy as np

from mvu_engine import wording
from mvu_engine.tables import titles

SCALINGS = ("auto", "none", "standard", "range")

OUTLIER_RATIO = 10
"""An outlier lies this many times as far from its column's median as any ordinary value."""
_MAX_OUTLIERS = 5
# Numbered titles that stand for one quantity. V1, x1 and feature1 can stand for anything.
_SERIES = re.compile(
    r"(x?|.*(pca?|comp(onent)?|dim(ension)?|dm|dc|mds|pcoa|axis|factor|score|eig(en)?(vec)?|umap|"
    r"tsne|emb(edding)?|latent|vec(tor)?|pixel|px|gene|otu|asv|band|wl|nm|mz|bin|topic|day|week|"
    r"month|year|time)s?[ _.\[-]?)\d+([._x]\d+)?\]? ?(nm|hz|cm-1)?",
    re.IGNORECASE,
)
_TO_STANDARD = {"Standardise them": {"scaling": "standard"}}


def spread(X: np.ndarray) -> np.ndarray:
    """(d,) standard deviations. Dividing first keeps squares finite, and a constant's exactly 0."""
    extent = np.ptp(X, axis=0)
    return ((X - X[0]) / np.where(extent > 0, extent, 1)).std(axis=0) * extent


def outliers(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which cells of finite (n, d) rows are outliers, and (d,) how far the other cells reach."""
    deviation = abs(X - np.median(X[:: 1 + len(X) // 2000], axis=0))
    k = min(_MAX_OUTLIERS, len(X) // 6)
    # Row j has each column's (j + 1)-th largest deviation.
    largest = np.sort(np.partition(deviation, len(X) - k - 1, axis=0)[-k - 1 :], axis=0)[::-1]
    reach = largest[0].copy()
    for j in range(1, k + 1):
        apart = (largest[j - 1] > OUTLIER_RATIO * largest[j]) & (largest[k] > 0)
        reach[apart] = largest[j, apart]
    return deviation > reach, reach


def choose(
    X: np.ndarray, names: Sequence[str], outlying: np.ndarray, known_unit: bool
) -> tuple[str, wording.Guess]:
    """ "none" or "standard" for finite (n, d) rows, and a note with the reason."""
    said = "The features are not scaled, as"
    if known_unit:
        return "none", wording.Guess(f"{said} they share one unit.", _TO_STANDARD)
    some = slice(None, None, 1 + X.size // 4_000_000)
    ordinary = _without_extremes(X[some], outlying[some])
    if not _spreads_differ(spreads := spread(ordinary)):
        return "none", wording.Guess(_on_spreads(spreads, names), _TO_STANDARD)
    if reason := _unit_in_titles(names) or _unit_in_values(ordinary):
        return "none", wording.Guess(f"{said} they seem to share one unit: {reason}.", _TO_STANDARD)
    said = "The features are standardised to mean 0 and variance 1, as their spreads differ widely."
    return "standard", wording.Guess(said, {"Leave them unscaled": {"scaling": "none"}})


def share_a_unit(X: np.ndarray, names: Sequence[str]) -> bool:
    """By the titles or the values. Thirty columns of whole numbers are seldom of thirty kinds."""
    many_whole = X.shape[1] >= 30 and (np.rint(X) == X).all() and np.median(X.max(axis=0)) > 1
    return bool(many_whole or X.shape[1] >= 100 or _unit_in_titles(names) or _unit_in_values(X))


def _on_spreads(spreads: np.ndarray, names: Sequence[str]) -> str:
    varying = np.flatnonzero(spreads > 0)
    if not len(varying) or spreads.max() < 2 * spreads[varying].min():
        return "The features are not scaled, as their spreads are alike."
    widest, least = int(spreads.argmax()), int(varying[spreads[varying].argmin()])
    return (
        f"The features are not scaled. The widest, {wording.quote(names[widest])}, has "
        f"{spreads[widest] / spreads[least]:,.0f} times the spread of "
        f"{wording.quote(names[least])}, so it counts for more."
    )


def _without_extremes(X: np.ndarray, outlying: np.ndarray) -> np.ndarray:
    """With outliers at the median, and each column's two extremes moved to the next value."""
    X = np.where(outlying, np.median(X, axis=0), X)
    if len(X) < 10:
        return X
    ordered = np.partition(X, [1, len(X) - 2], axis=0)
    return X.clip(ordered[1], ordered[-2])


def _spreads_differ(spreads: np.ndarray) -> bool:
    """Whether the widest column would drown many others, as when their units differ.

    Images have many nearly constant pixels, so wide tables go by the median.
    """
    varying = spreads[spreads > 0]
    if not len(varying):
        return False
    typical = np.quantile(varying, 0.25 if len(varying) < 50 else 0.5, method="lower")
    return bool(varying.max() > 10 * typical)


def _unit_in_titles(names: Sequence[str]) -> str | None:
    units = {titles.unit_of(name) for name in names}
    if len(units) == 1 and None not in units:
        return f"every title ends in {wording.quote(units.pop())}"
    if sorted(name.lower() for name in names) in (["x", "y"], ["x", "y", "z"]):
        return "they are coordinates"
    stems = {re.sub(r"[\d.]+", "", name) for name in names}
    if len(stems) > 1 or not all(map(_SERIES.fullmatch, names)):
        return None
    numbers = [re.sub(r"\D", "", name)[:9] for name in names]
    counted = stems <= {"", "x", "X"} and int(numbers[0]) < 10  # pandas' 0, 1, 2 and R's X1, X2
    return None if counted else f"they are a series, from {wording.quote(names[0])} on"


def _unit_in_values(X: np.ndarray) -> str | None:
    n, d = X.shape
    if d < 3 or n < 5:
        return None
    if X.min() >= 0:
        sums, zeros = X.sum(axis=1), X == 0
        if np.ptp(np.quantile(sums, [0.25, 0.75])) < 0.02 * X.std(axis=0).max():
            return "each row holds the shares of a whole"
        # Indicators beside an age and an income are whole and often 0 too, but the age never is.
        whole, indicators = np.all(np.rint(X) == X), np.mean(X.max(axis=0) <= 1) > 0.5
        if d >= 10 and zeros.mean() > 0.3 and np.all(zeros.any(axis=0)):
            return "they are counts or amounts that are mostly 0"
        if d >= 30 and whole and not indicators and (zeros.mean() > 0.1 or d >= 200):
            return "they are counts"
    spreads = spread(X)
    # Component scores are centred, and come in order of their spread.
    centred = np.mean(abs(X.mean(axis=0)) <= (0.1 + 2 / np.sqrt(n)) * spreads) > 0.9
    if centred and np.all(spreads[1:] <= 1.5 * np.minimum.accumulate(spreads)[:-1]):
        return "they are centred and fall in spread, like component scores"
    return "each row is a smooth curve, like a spectrum" if _are_smooth(X, spreads) else None


def are_curves(X: np.ndarray) -> bool:
    """Whether neighbouring columns go together more than distant ones, as depth alone would not."""
    if not _are_smooth(X, spread(X)):
        return False
    half = X.shape[1] // 2
    near, far = (np.median(abs(X[:, lag:] - X[:, :-lag]).mean(axis=0)) for lag in (1, half))
    # Counts that are sorted by abundance fall steadily too, but each has noise of its own.
    is_rough = X.min() >= 0 and (np.rint(X) == X).all() and near > 0.1 * np.median(X.mean(axis=0))
    return bool(near < 0.5 * far and not is_rough)


def _are_smooth(X: np.ndarray, spreads: np.ndarray) -> bool:
    if X.shape[1] < 20 or np.count_nonzero(spreads) < 2:
        return False
    Z = (X - X.mean(axis=0)) / np.where(spreads > 0, spreads, 1)
    alike = abs(np.diff(np.log(spreads[spreads > 0]))) < np.log(2)
    return bool(np.median((Z[:, 1:] * Z[:, :-1]).mean(axis=0)) > 0.7 and alike.mean() > 0.9)
