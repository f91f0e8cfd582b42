"""Placing new rows, as the workers do it."""

from collections.abc import Sequence

from mvu_app.jobs.progress import Progress
from mvu_engine.study.placing import Picture, Places, find_places
from mvu_engine.validation import Matrix


def place(
    progress: Progress, X: Matrix, metric: str, shown: Sequence[Picture | None], X_new: Matrix
) -> Places:
    return find_places(X, metric, shown, X_new)
