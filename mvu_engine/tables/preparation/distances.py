"""A table of distances or similarities as a matrix of distances."""

from collections.abc import Sequence

import numpy as np

from mvu_engine import wording
from mvu_engine.errors import InputError
from mvu_engine.tables.layout.distances import ROUNDING
from mvu_engine.tables.preparation.steps import Similarity, from_similarities
from mvu_engine.tables.table import Table


def distances(
    table: Table, features: Sequence[str], notes: list[str]
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The chosen samples that have every distance, those distances, and the matrix's diagonal."""
    own = table.source.features
    rows = np.sort([table.position(name) for name in features]) - own.start
    if rows[0] < 0 or rows[-1] >= len(own):
        raise InputError("In a table of distances, only the samples' own columns can be chosen.")
    D = table.cells.values[np.ix_(rows, rows + own.start)]
    if table.dialect.layout == "similarities":
        _fill_self_similarity(D)
    complete = _complete(np.isnan(D))
    if not complete.all():
        notes.append(
            wording.Doubt(f"Left out for missing entries: {table.where(rows[~complete])}.")
        )
        rows, D = rows[complete], D[np.ix_(complete, complete)]
    diagonal, rounding = D.diagonal().copy(), 10 * ROUNDING * abs(D).mean()
    if abs(D - D.T).max() > rounding:
        row, column = np.unravel_index(abs(D - D.T).argmax(), D.shape)
        pair = (
            table.locate(rows[i], rows[j] + own.start) for i, j in ((row, column), (column, row))
        )
        said = "The two directions differ, most in {} and {}. Their mean was taken."
        notes.append(wording.Doubt(said.format(*pair)))
    D = (D + D.T) / 2
    if table.dialect.layout == "similarities":
        notes.append(Similarity(diagonal).describe())
        D = from_similarities(D, diagonal[:, None], diagonal)
    elif abs(diagonal).max() > rounding or D.min() < -rounding:
        raise InputError(
            "These are no distances, since some are negative or the diagonal is not 0. "
            "If they are similarities or correlations, set the layout to similarities."
        )
    np.fill_diagonal(D, 0)
    return rows, D.clip(0), diagonal


def _fill_self_similarity(S: np.ndarray) -> None:
    """A blank or zero diagonal becomes 1, or more if that leaves different samples no distance."""
    if not np.nan_to_num(S.diagonal()).any():
        highest = np.nanmax(S)
        np.fill_diagonal(S, 1 if highest < 1 else 1.1 * highest)


def _complete(gaps: np.ndarray) -> np.ndarray:
    """(n,) samples with no gap between any two. The sample with most gaps goes first."""
    kept, counts = np.ones(len(gaps), dtype=bool), gaps.sum(axis=1)
    while counts[worst := counts.argmax()] > 0:
        kept[worst] = False
        counts = (counts - gaps[:, worst]) * kept
    if kept.sum() < 2:
        raise InputError("Too many entries of the matrix are missing. Fill in the gaps.")
    return kept
