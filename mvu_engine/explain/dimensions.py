"""How many dimensions the spectra suggest, and whether the picture bears that out.

Maximising variance can fold a tree's branches onto one line, and pull a loop open where its graph
has a gap. The spectrum then counts the dimensions of the picture, and not of the data.
"""

import math
from collections.abc import Mapping

import numpy as np

from mvu_engine.comparison import Result
from mvu_engine.datasets import Dataset
from mvu_engine.eigen.kernel_pca import suggest_dimension
from mvu_engine.explain.structure import Structure
from mvu_engine.graph.space import Space
from mvu_engine.quality import trustworthiness
from mvu_engine.quality.rows import N_NEIGHBORS, scored_rows
from mvu_engine.registry import METHODS
from mvu_engine.wording import count

_ROWS = 1_000
_LEAST_TRUST_OF_LINE, _LEAST_TRUST = 0.985, 0.97


def dimension_text(data: Dataset, results: Mapping[str, Result], structure: Structure) -> str:
    """The verdict's paragraph on dimensions; empty if there is no spectrum."""
    # Supervised methods add to the spectrum what they were told.
    spectra = [
        (list(METHODS).index(result.method), title)
        for title, result in results.items()
        if result.eigenvalues is not None and result.method in METHODS
        if METHODS[result.method].needs is None
    ]
    linear = structure.linear_dimension
    if spectra:
        title = min(spectra)[1]
        text = _unfolded(data, title, results[title], linear, structure.found is False)
    elif linear:
        text = f"PCA's spectrum needs {count(linear, 'dimension')} for 97% of the variance."
        if linear > 2 and structure.found is not False:
            text += " Unless the data is curved, a flat picture leaves something out."
    else:
        return ""
    noise = " Noise has such a count too, so it is no sign of a manifold."
    return text + noise * (structure.found is False)


def _unfolded(data: Dataset, title: str, result: Result, linear: int | None, is_noise: bool) -> str:
    assert result.eigenvalues is not None and result.embedding is not None
    positive = np.maximum(result.eigenvalues, 0)
    needed = suggest_dimension(positive)
    if needed <= result.embedding.shape[1] and (flaw := _flaw(data, result.embedding[:, :needed])):
        text = (
            f"{title} puts 97% of its variance in {count(needed, 'dimension')}, but only by "
            f"{flaw}. So that is no count of the data's dimensions."
        )
        return text + (f" PCA's spectrum needs {linear}." if linear and linear > needed else "")
    text = f"{title}'s spectrum needs {count(needed, 'dimension')} for 97% of the variance"
    text += f", and PCA's spectrum needs {linear}." if linear else "."
    if needed > 2 and not is_noise:
        flat = math.floor(100 * positive[:2].sum() / positive.sum())
        text += f" Two hold {flat}%, so a flat picture leaves something out."
    return text


def _flaw(data: Dataset, Y: np.ndarray) -> str | None:
    """What the coordinates Y do to the data's shape, if they do not keep it."""
    k = min(N_NEIGHBORS, (data.n_rows - 1) // 2)
    trust = trustworthiness(data.X, Y, k, _ROWS // 2, metric=data.metric)
    if trust < (_LEAST_TRUST if Y.shape[1] > 1 else _LEAST_TRUST_OF_LINE):
        return f"laying distant rows on each other (trustworthiness {trust:.2f})"
    if Y.shape[1] == 1 and _is_opened_loop(data, Y[:, 0]):
        return "cutting a loop open: rows that are close in the data lie far apart on its line"
    return None


def _is_opened_loop(data: Dataset, line: np.ndarray) -> bool:
    """Whether rows at far ends of the line are about as close as some that follow each other."""
    rows = scored_rows(len(line), _ROWS)
    rows = rows[np.argsort(line[rows])]
    space = Space.of(data.X, data.metric).subset(rows)
    distances, line = np.sqrt(space.squared_to(space.data)), line[rows]
    far_apart = line[:, None] - line > 0.75 * np.ptp(line)
    shortcut = distances[far_apart].min(initial=np.inf)
    longest_step, width = distances.diagonal(1).max(), distances.max()
    return bool(shortcut < np.clip(3 * longest_step, width / 4, width / 2))
