"""Labels as users bring them: text or numbers, with gaps."""

from typing import Any

import numpy as np
import pandas as pd

NO_LABEL = "(missing)"
"""How a prepared table shows a row without a label."""


def missing_to_none(labels: Any) -> np.ndarray:
    """Labels of any shape as objects, with None for blank text and for `NO_LABEL`."""
    values = np.array(labels, dtype=object)
    blank = [isinstance(value, str) and value.strip() in ("", NO_LABEL) for value in values.flat]
    values.flat[np.flatnonzero(blank)] = None
    return values


def encode_labels(
    labels: Any, *, minus_one_is_missing: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """The sorted classes (C,), and each row's index into them (n,), −1 where it has no label.

    None, NaN, blank text and `NO_LABEL` are all missing.
    """
    column = pd.Series(missing_to_none(labels).ravel(), dtype=object)
    known = column.notna()
    if minus_one_is_missing:
        known &= ~column.isin([-1, "-1"])
    codes = np.full(len(column), -1)
    codes[known], classes = pd.factorize(column[known].infer_objects(), sort=True)
    return np.asarray(classes), codes


def sample_rows(codes: np.ndarray, max_labelled: int, max_unlabelled: int) -> np.ndarray:
    """A fixed random sample of rows, with one of every class. The code −1 is unlabelled."""
    shuffled = np.random.default_rng(0).permutation(len(codes))
    labelled, unlabelled = shuffled[codes[shuffled] >= 0], shuffled[codes[shuffled] < 0]
    firsts = labelled[np.unique(codes[labelled], return_index=True)[1]]
    return np.unique(np.concatenate([firsts, labelled[:max_labelled], unlabelled[:max_unlabelled]]))
