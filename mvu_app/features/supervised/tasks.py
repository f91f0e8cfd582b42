"""One method, fitted without the held-out rows and scored on them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mvu_app.jobs.progress import Progress
from mvu_engine.datasets.dataset import take_rows
from mvu_engine.graph import distinct_points, neighbor_graph
from mvu_engine.sdp import Report
from mvu_engine.teaching.printed.supervised import ClassDistances, separating_direction
from mvu_engine.unfolding.supervised import WithinClassMVU
from mvu_engine.unfolding.supervised.evaluation import Split
from mvu_engine.unfolding.supervised.labels import Classes
from mvu_engine.validation import Matrix


@dataclass(frozen=True)
class ScoredFit:
    """embedding: (n, 2), all rows. representatives: rows.

    silhouettes: of the training and the held-out rows. alphas: the α used and the most that fits.
    separation: for within-class MVU, the shift of the training rows that its printed form allows.
    """

    embedding: np.ndarray
    score: float
    silhouettes: tuple[float, float]
    representatives: np.ndarray
    report: Report | None
    notes: list[str]
    alphas: tuple[float, float] | None
    separation: np.ndarray | None


def hold_out(
    progress: Progress,
    X: Matrix,
    y: np.ndarray,
    share: float,
    seed: int,
    measured: bool,
    metric: str,
) -> Split:
    """The one split that every method is given."""
    return Split.of(X, y, share, seed, measured=measured, metric=metric)


def scored(model: Any, split: Split) -> ScoredFit:
    """Place the held-out rows by a model of the others, and score it on them."""
    Y = np.empty((len(split.y), 2))
    Y[~split.held] = model.embedding_
    Y[split.held] = model.transform(take_rows(split.X, split.held, split.metric, ~split.held))
    is_tied = isinstance(model, WithinClassMVU)
    return ScoredFit(
        Y,
        split.score(Y),
        (split.silhouette(Y, ~split.held), split.silhouette(Y, split.held)),
        np.flatnonzero(~split.held)[getattr(model, "representatives_", [])],
        getattr(model, "report_", None),
        model.notes_,
        (model.alpha_, model.max_alpha_) if hasattr(model, "max_alpha_") else None,
        separating_direction(model.graph_, model.embedding_) if is_tied else None,
    )


def class_distances(progress: Progress, split: Split, k: int) -> tuple[np.ndarray, ClassDistances]:
    """The rows that represent the classes, and their distances in the training rows' graph."""
    training = np.flatnonzero(~split.held)
    points = distinct_points(take_rows(split.X, training, split.metric), split.metric)
    classes = Classes.of(points, split.y[training])
    rows = classes.rows_of(classes.representatives())
    return training[rows], ClassDistances.of(neighbor_graph(points, k), rows)
