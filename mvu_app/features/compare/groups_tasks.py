"""Looking for groups and gaps, as the workers do it."""

import numpy as np

from mvu_app.jobs.progress import Progress
from mvu_engine.datasets import Dataset
from mvu_engine.explain.groups import Gap, check_gap
from mvu_engine.study import groups


def search(progress: Progress, data: Dataset, Y: np.ndarray, parts: int | None) -> groups.Found:
    return groups.search(data, Y, parts)


def gap(progress: Progress, data: Dataset, first: np.ndarray, second: np.ndarray) -> Gap:
    return check_gap(data, first, second)
