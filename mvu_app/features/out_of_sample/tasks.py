"""Fitting with and without held-out rows, and placing rows by a map."""

from dataclasses import dataclass, field
from time import perf_counter

import numpy as np

from mvu_app.jobs.progress import Progress
from mvu_engine.datasets.dataset import take_rows
from mvu_engine.out_of_sample import MAPS, make_map
from mvu_engine.out_of_sample.base import Map, Validation
from mvu_engine.out_of_sample.holdout import Placement, example_rows, held_out_rows
from mvu_engine.registry import METHODS
from mvu_engine.sdp import Report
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


@dataclass(frozen=True)
class Fit:
    """held: (n,) the rows left out. embedding: of the others, in their order.

    distinct: rows of the embedding, one for each distinct point, in the order MVU's own map uses.
    placements, validations: by kind of map, the held-out rows with validated settings, and why.
    """

    held: np.ndarray
    embedding: np.ndarray
    distinct: np.ndarray
    seconds: float
    report: Report
    notes: list[str]
    placements: dict[str, Placement] = field(default_factory=dict)
    validations: dict[str, Validation] = field(default_factory=dict)

    def training(self, X: Matrix, metric: str) -> tuple[Matrix, np.ndarray]:
        """The distinct training rows of X, and their coordinates."""
        return take_rows(X, self._points, metric), self.embedding[self.distinct]

    def held_out(self, X: Matrix, metric: str) -> Matrix:
        """The held-out rows of X, as a map from `training` takes them."""
        return take_rows(X, self.held, metric, self._points)

    @property
    def _points(self) -> np.ndarray:
        return np.flatnonzero(~self.held)[self.distinct]


def fit(
    progress: Progress, X: Matrix, metric: str, method: str, k: int, share: float = 0, seed: int = 0
) -> Fit | None:
    """The embedding of X, less a held-out `share` of its rows, which each map then places."""
    held = held_out_rows(X, share, seed, metric=metric) if share else np.zeros(X.shape[0], bool)
    began, model = perf_counter(), METHODS[method].build(2, k, metric=metric)
    model.fit(take_rows(X, ~held, metric), callback=progress.callback)
    seconds, distinct = perf_counter() - began, model.graph_.points.first
    result = Fit(held, model.embedding_, distinct, seconds, model.report_, model.notes_)
    for kind in MAPS if share and not progress.cancelled else ():
        mapping = MapSettings(kind, k, metric).build(*result.training(X, metric))
        result.placements[kind] = Placement.of(mapping, result.held_out(X, metric))
        result.validations[kind] = mapping.validation
    return None if progress.cancelled else result


def place(
    progress: Progress, settings: MapSettings, X: Matrix, Y: np.ndarray, X_new: Matrix | None
) -> Placement:
    """Place the new rows or, given none, made-up examples."""
    return Placement.of(settings.build(X, Y), example_rows(X) if X_new is None else X_new)


def place_printed(
    progress: Progress, settings: MapSettings, X: Matrix, Y: np.ndarray, X_new: Matrix
) -> np.ndarray:
    """The new rows by the survey's own formula. A row that it cannot place is NaN."""
    return place_as_printed(
        settings.kind, X, Y, X_new, settings.k, width=settings.width, metric=settings.metric
    )
