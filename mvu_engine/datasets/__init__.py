"""Toy manifolds with their true coordinates, and scikit-learn's small real data sets."""

from mvu_engine.datasets.catalog import DATASETS, load_dataset
from mvu_engine.datasets.dataset import Dataset
from mvu_engine.datasets.sampling import SAMPLINGS

__all__ = ["DATASETS", "SAMPLINGS", "Dataset", "load_dataset"]
