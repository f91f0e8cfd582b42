"""The Compare page's work beside the fits."""

import numpy as np

from mvu_app.jobs.progress import Progress
from mvu_engine.comparison import Result
from mvu_engine.datasets import Dataset
from mvu_engine.explain import Stability, Structure, check_stability, check_structure
from mvu_engine.explain.scoreboard import score_own
from mvu_engine.quality import ShepardPairs, shepard_pairs
from mvu_engine.run import Run
from mvu_engine.validation import Matrix


def score(
    progress: Progress, data: Dataset, Y: np.ndarray, columns: tuple[str, ...], title: str
) -> Result:
    """Score the user's own embedding."""
    return score_own(data, Y, columns, title)


def shepard(progress: Progress, X: Matrix, metric: str, Y: np.ndarray) -> ShepardPairs:
    return shepard_pairs(X, Y, metric=metric)


def structure(progress: Progress, data: Dataset) -> Structure:
    return check_structure(data)


def stability(progress: Progress, data: Dataset, run: Run, n_neighbors: int | None) -> Stability:
    return check_stability(data, run, n_neighbors, progress=progress.update)
