"""The units that a built-in data set had before it was standardised."""

import numpy as np
import sklearn  # loads its submodules on first use

from mvu_engine.datasets.dataset import Dataset

_STANDARDISED = {"wine": "load_wine"}


def own_units(data: Dataset) -> tuple[np.ndarray, np.ndarray] | None:
    """(d,) the center and scale that took measurements to `data.X`, if any did."""
    if data.name not in _STANDARDISED:
        return None
    measured = getattr(sklearn.datasets, _STANDARDISED[data.name])().data
    return measured.mean(axis=0), measured.std(axis=0)
