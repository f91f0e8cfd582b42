"""Why a picture may separate classes that the data does not."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import clone

from mvu_engine import wording
from mvu_engine.datasets import Dataset
from mvu_engine.errors import DataNotice, InputError
from mvu_engine.explain.columns import feature_names
from mvu_engine.labels import encode_labels
from mvu_engine.quality.axes import check_axes, values_as_read
from mvu_engine.quality.rows import scored_rows
from mvu_engine.registry import METHODS
from mvu_engine.run import Run
from mvu_engine.tables import Data, as_dataset
from mvu_engine.unfolding.supervised.evaluation import Split
from mvu_engine.validation import dense

MAX_ROWS, N_FOLDS, ENOUGH_TESTED = 800, 4, 100


@dataclass(frozen=True)
class HeldOut:
    """How well a supervised method predicts `n_tested` labels that it was not given.

    For classes, `score` is the accuracy and `chance` that of guessing the commonest. For a label
    that is `measured`, they are R² and 0. The method was fitted to `n_fitted` rows.
    """

    score: float
    chance: float
    n_tested: int
    n_fitted: int
    measured: bool = False

    @property
    def beats_chance(self) -> bool:
        """By over 2.5 standard errors."""
        variance = 0.25 if self.measured else self.chance * (1 - self.chance)
        return self.score > self.chance + 2.5 * math.sqrt(variance / self.n_tested)

    def sentence(self, title: str) -> str:
        score = f"accuracy is {self.score:.2f}, and chance (the commonest class) gives"
        score = f"R² is {self.score:z.2f}, and chance gives" if self.measured else score
        said = (
            f"{title} was given the labels, and can separate even random ones. On "
            f"{self.n_tested:,} held-out rows, placed by a fit to {self.n_fitted:,} others, its "
            f"{score} {self.chance:.2f}."
        )
        doubt = " That is not clearly better, so its picture is no evidence of a real difference."
        return said + doubt * (not self.beats_chance)


def picture_cautions(data: Data, Y: ArrayLike, method: Run | str, model: Any = None) -> list[str]:
    """What to know before believing Y, which `method` made, by the estimator `model` if given.

    A supervised method is fitted again without some rows.
    """
    data = as_dataset(data)
    notes = [*(it.note for it in check_axes(data, Y)), *filter(None, [leak_warning(data)])]
    if is_supervised((run := Run(method)).method):
        held = check_held_out(data, run.build(data) if model is None else model)
        notes.append(supervised_caution(run.entry.title, held))
    return notes


def is_supervised(method: str) -> bool:
    return method in METHODS and METHODS[method].needs in ("labels", "side_information")


def supervised_caution(title: str, held: HeldOut | None) -> str:
    untested = "can separate even random ones. It could not be tested on held-out rows."
    return held.sentence(title) if held else f"{title} was given the labels, and {untested}"


def check_held_out(
    data: Data, model: Any, progress: Callable[[float], object] | None = None
) -> HeldOut | None:
    """Fit copies of `model` without a quarter of up to 800 rows, and predict those rows' labels.

    Further quarters are held out until 100 rows are tested. None if the rows are too few.
    """
    data = as_dataset(data)
    data = data.take(scored_rows(data.n_rows, MAX_ROWS))
    measured = data.labels is None
    if data.labels is not None:
        codes = encode_labels(data.labels)[1]
        y = np.where(codes < 0, np.nan, codes)
    elif data.color is not None:
        y = np.asarray(data.color, dtype=float)
    else:
        return None
    folds = _folds(data, y)
    scores, tested = [], np.zeros(len(y), dtype=bool)
    for fold in range(N_FOLDS):
        if progress:
            progress(min(tested.sum() / min(ENOUGH_TESTED, len(y)), 1.0))
        split = Split(data.X, y, folds == fold, measured, data.metric)
        if split.held.sum() < 2:
            return None
        try:
            with warnings.catch_warnings(action="ignore", category=DataNotice):
                scores.append(split.score(split.embed(clone(model))) * split.held.sum())
        except InputError:
            return None
        tested |= split.held
        if tested.sum() >= ENOUGH_TESTED:
            break
    n = int(tested.sum())
    chance = 0.0 if measured else np.bincount(y[tested].astype(int)).max() / n
    held = HeldOut(float(sum(scores) / n), float(chance), n, int((~split.held).sum()), measured)
    return held if math.isfinite(held.score) else None


def _folds(data: Dataset, y: np.ndarray) -> np.ndarray:
    """(n,) each labelled row's fold, else −1. Classes are dealt evenly, equal rows as one."""
    keys = data.X @ np.random.default_rng(0).random(data.X.shape[1])
    _, first, inverse = np.unique(keys.astype(np.float32), return_index=True, return_inverse=True)
    shuffled = np.random.default_rng(0).permutation(len(first))
    dealt = shuffled[np.argsort(y[first][shuffled], kind="stable")]
    return np.where(np.isnan(y), -1, np.argsort(dealt)[inverse] % N_FOLDS)


def leak_warning(data: Data) -> str | None:
    """A warning if the label, or a copy of it under any name or coding, is among the features."""
    data = as_dataset(data)
    if data.metric == "precomputed" or not (leaks := _leaks(data)):
        return None
    are = "is" if len(leaks) == 1 else "are"
    return (
        f"The label is also among the features: {wording.names(leaks, 3)} {are} fixed by it. Any "
        "picture then sorts the rows by label, and label scores prove nothing. Leave it out of "
        "the features."
    )


def _leaks(data: Dataset) -> list[str]:
    rows, found = scored_rows(data.n_rows, 500), list[str]()
    as_read = values_as_read(data)
    for matrix, names in (as_read, (data.X, feature_names(data))):
        if not names or len(names) > 20_000 or found:
            continue
        X = dense(matrix[rows])
        if data.labels is not None:
            codes = encode_labels(data.labels[rows])[1]
            X, codes = X[codes >= 0], codes[codes >= 0]
            _, first, inverse = np.unique(codes, return_index=True, return_inverse=True)
            # With few rows in each class, a rare value can mark one by chance.
            if len(codes) - len(first) < 10 or (len(names) > 50 and len(codes) < 30):
                continue
            fixed = (X[first][inverse] == X).all(axis=0) & ((X[0] != X).sum(axis=0) > 2)
            fixed &= (X[first[np.bincount(inverse).argmax()]] != X).sum(axis=0) > 2
        elif data.is_table and data.color is not None:
            X = X[np.isfinite(data.color[rows])]
            fixed = (data.color[rows][np.isfinite(data.color[rows]), None] == X).all(axis=0)
        else:
            return []
        found = [names[at] for at in np.flatnonzero(fixed)]
    return found
