"""The real data sets that ship with scikit-learn."""

from collections.abc import Sequence

import numpy as np
import sklearn  # loads its submodules on first use
from sklearn.utils import Bunch

from mvu_engine.datasets.manifolds import Fields
from mvu_engine.datasets.sampling import Sampler


def iris(sampler: Sampler) -> Fields:
    bunch = sklearn.datasets.load_iris()
    credit = "Data: R. A. Fisher (1936), as shipped with scikit-learn."
    return _rows(sampler, bunch, bunch.data, list(bunch.target_names), credit)


def wine(sampler: Sampler) -> Fields:
    bunch = sklearn.datasets.load_wine()
    return _rows(
        sampler,
        bunch,
        sklearn.preprocessing.scale(bunch.data),
        ["cultivar 1", "cultivar 2", "cultivar 3"],
        "Each column is standardised to mean 0 and variance 1, because their units differ.",
        "Data: M. Forina and others (UCI), as shipped with scikit-learn.",
    )


def digits(sampler: Sampler, kinds: Sequence[int] = range(10)) -> Fields:
    bunch = sklearn.datasets.load_digits()
    wanted = np.isin(bunch.target, kinds)
    bunch.data, bunch.target = bunch.data[wanted], bunch.target[wanted]
    credit = "Data: E. Alpaydin and C. Kaynak (UCI), as shipped with scikit-learn."
    return _rows(sampler, bunch, bunch.data, list("0123456789"), credit) | {"image_shape": (8, 8)}


def _rows(sampler: Sampler, bunch: Bunch, X: np.ndarray, classes: list[str], *notes: str) -> Fields:
    """All the rows, or a random share of each class, in their original order."""
    order = sampler.rng.permutation(len(X))
    position = np.empty(len(X))
    for target in np.unique(bunch.target):
        members = order[bunch.target[order] == target]
        position[members] = (np.arange(len(members)) + 0.5) / len(members)
    rows = np.sort(np.argsort(position, kind="stable")[: sampler.n])
    if len(rows) < len(X):
        notes = (f"{len(rows):,} of the {len(X):,} rows, drawn at random from each class.", *notes)
    return {
        "X": X[rows],
        "labels": np.array(classes)[bunch.target[rows]],
        "feature_names": tuple(bunch.feature_names),
        "notes": notes,
    }
