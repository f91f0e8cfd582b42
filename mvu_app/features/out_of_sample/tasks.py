"""Placing rows by a map."""

from dataclasses import dataclass

import numpy as np

from mvu_app.jobs.progress import Progress
from mvu_engine.out_of_sample import make_map
from mvu_engine.out_of_sample.base import Map, Validation
from mvu_engine.out_of_sample.holdout import Placement, example_rows
from mvu_engine.teaching.printed.out_of_sample import place_as_printed
from mvu_engine.validation import Matrix


@dataclass(frozen=True)
class MapSettings:
    """A kind of map and its arguments. A width or η of None is chosen by validation."""

    kind: str
    k: int
    metric: str
    width: float | None = None
    eta: float | None = None

    def build(self, X: Matrix, Y: np.ndarray) -> Map:
        return make_map(self.kind, X, Y, self.k, width=self.width, eta=self.eta, metric=self.metric)


def place(
    progress: Progress, settings: MapSettings, X: Matrix, Y: np.ndarray, X_new: Matrix | None
) -> Placement:
    """Place the new rows or, given none, made-up examples."""
    return Placement.of(settings.build(X, Y), example_rows(X) if X_new is None else X_new)


def validate(progress: Progress, settings: MapSettings, X: Matrix, Y: np.ndarray) -> Validation:
    return settings.build(X, Y).validation


def place_printed(
    progress: Progress, settings: MapSettings, X: Matrix, Y: np.ndarray, X_new: Matrix
) -> np.ndarray:
    """The new rows by the survey's own formula. A row that it cannot place is NaN."""
    return place_as_printed(
        settings.kind, X, Y, X_new, settings.k, width=settings.width, metric=settings.metric
    )
