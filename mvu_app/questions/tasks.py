"""The slow answers."""

import numpy as np

from mvu_app.jobs.progress import Progress
from mvu_engine.datasets import Dataset
from mvu_engine.viewer.faults import Faults, find_faults


def faults(progress: Progress, data: Dataset, pictures: list[np.ndarray]) -> list[Faults]:
    return find_faults(data, pictures)
