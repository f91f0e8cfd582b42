"""The Compare page's work beside the fits."""

import numpy as np

from mvu_app.jobs.progress import Progress
from mvu_engine.comparison import Result
from mvu_engine.datasets import Dataset
from mvu_engine.explain.scoreboard import score_own
from mvu_engine.quality import ShepardPairs, shepard_pairs
from mvu_engine.validation import Matrix


def score(
    progress: Progress, data: Dataset, Y: np.ndarray, columns: tuple[str, ...], title: str
) -> Result:
    """Score the user's own embedding."""
    return score_own(data, Y, columns, title)


def shepard(progress: Progress, X: Matrix, metric: str, Y: np.ndarray) -> ShepardPairs:
    return shepard_pairs(X, Y, metric=metric)
