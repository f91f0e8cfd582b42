"""The pairs of rows that low-rank kernel learning is told are alike or unlike."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mvu_engine.errors import InputError
from mvu_engine.labels import encode_labels, missing_to_none, sample_rows

_CANDIDATE_ROWS = 1_500  # labelled rows whose pairs are listed


def labelled_pairs(
    y: Any, n_rows: int, count: int, seed: int
) -> tuple[np.ndarray, np.ndarray, list[str]]:
    """Up to `count` pairs of labelled rows, (m, 2), a mask of those in one class, and notes.

    As far as possible half are alike, since among many classes few random pairs would be.
    """
    if y is None:
        raise InputError("Kernel learning requires y to be passed, but the target y is None.")
    if (shape := missing_to_none(y).shape) not in ((n_rows,), (n_rows, 1)):
        raise InputError(f"y has shape {shape} for {n_rows} rows. Give -1 for a row with no label.")
    classes, codes = encode_labels(y, minus_one_is_missing=True)
    if (n_labelled := int((codes >= 0).sum())) < 2:
        raise InputError("Fewer than two rows are labelled, so there is no pair to learn from.")
    if any(isinstance(label, float) and not label.is_integer() for label in classes.tolist()):
        raise InputError("Unknown label type: continuous. Group the values into classes.")
    if len(classes) == n_labelled > _CANDIDATE_ROWS or len(classes) > 2 * _CANDIDATE_ROWS:
        raise InputError(f"y has {len(classes):,} different values, which are not classes.")
    rows = sample_rows(codes, _CANDIDATE_ROWS, 0)
    pairs = rows[np.column_stack(np.triu_indices(len(rows), 1))]
    pairs = pairs[np.random.default_rng(seed).permutation(len(pairs))]
    alike = codes[pairs[:, 0]] == codes[pairs[:, 1]]
    turns = np.where(alike, np.cumsum(alike), np.cumsum(~alike))
    chosen = np.argsort(2 * turns + ~alike)[:count]
    total = n_labelled * (n_labelled - 1) // 2
    note = f"{len(chosen):,} of the {total:,} pairs of labelled rows were used, drawn at random."
    return pairs[chosen], alike[chosen], [note] * (len(chosen) < total)


def check_pairs(pairs: ArrayLike, alike: ArrayLike, n_rows: int) -> tuple[np.ndarray, np.ndarray]:
    """(m, 2) row indices and an (m,) mask, as arrays."""
    rows, mask = np.asarray(pairs), np.asarray(alike)
    if rows.ndim != 2 or rows.shape[1] != 2 or not len(rows) or rows.dtype.kind not in "iu":
        raise InputError("pairs must hold at least one pair of row indices, in shape (m, 2).")
    if rows.min() < 0 or rows.max() >= n_rows:
        raise InputError(f"pairs must hold row indices from 0 to {n_rows - 1}.")
    if mask.shape != (len(rows),) or not np.isin(mask, (0, 1)).all():
        raise InputError(f"alike must hold True or False for each of the {len(rows):,} pairs.")
    return rows, mask.astype(bool)
