"""The learnt kernel against each single kernel, on labels hidden from the fit."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import clone

from mvu_engine.errors import InputError
from mvu_engine.released import moved_names
from mvu_engine.transduction.classifier import TransductiveSVC, check_labels
from mvu_engine.transduction.kernels import gram_matrices, normalized
from mvu_engine.transduction.margin import fit_svm
from mvu_engine.validation import check_count

__getattr__ = moved_names(__name__, sample_rows="labels")


@dataclass(frozen=True)
class Trial:
    """One split. `hidden` and `wrong` are masks over the rows; accuracies are on hidden rows."""

    model: TransductiveSVC
    hidden: np.ndarray
    wrong: np.ndarray
    single_accuracies: dict[str, float]

    @property
    def accuracy(self) -> float:
        return float(1 - self.wrong.sum() / self.hidden.sum())


def hidden_label_trials(
    model: TransductiveSVC,
    X: ArrayLike,
    y: ArrayLike,
    hidden_share: float = 0.2,
    n_splits: int = 10,
    random_state: int = 0,
) -> Iterator[Trial]:
    """For each split, hide a share of every class's labels and see which kernel recovers them.

    Every class keeps at least one label. Rows that y leaves unlabelled take part, unscored.
    """
    if not 0 < hidden_share < 1:
        raise InputError(f"hidden_share must lie between 0 and 1, not {hidden_share!r}.")
    X = np.asarray(X, dtype=float)
    classes, codes = check_labels(y, len(X))
    rng = np.random.default_rng(random_state)
    for _ in range(check_count("n_splits", n_splits)):
        hidden = _hide(codes, hidden_share, rng)
        shown = (codes >= 0) & ~hidden
        fitted = clone(model).fit(X, np.where(shown, classes.astype(object)[codes], -1))
        singles = {}
        for name, kernel in fitted.kernels_.items():
            svm = fit_svm(gram_matrices({name: kernel}, X[shown])[0], codes[shown], model.C)
            singles[name] = svm.score(normalized(name, kernel, X[hidden], X[shown]), codes[hidden])
        yield Trial(fitted, hidden, hidden & (fitted.transduction_ != classes[codes]), singles)


def _hide(codes: np.ndarray, share: float, rng: np.random.Generator) -> np.ndarray:
    # scikit-learn's stratified splitters refuse a class of one row, which real tables have.
    hidden = np.zeros(len(codes), dtype=bool)
    for code in range(codes.max() + 1):
        rows = rng.permutation(np.flatnonzero(codes == code))
        hidden[rows[: min(max(round(share * len(rows)), 1), len(rows) - 1)]] = True
    if not hidden.any():
        raise InputError("Every class has a single row, so no label can be hidden. Add more rows.")
    return hidden
