"""The work behind the Variants page's tab for Elastic MVU."""

from dataclasses import dataclass

import numpy as np

from mvu_engine.elastic import ElasticMVU, Stage
from mvu_engine.elastic.energy import Energy
from mvu_engine.quality import align, local_length_error
from mvu_engine.quality.rows import scored_rows
from mvu_engine.validation import Matrix

MAX_POINTS = 3_000
MAX_TORN = 1_000
_MEASURED_ROWS = 300


@dataclass(frozen=True)
class PathFrame:
    """One iterate, scaled to fill the same square as the others.

    points: (r, 2) the drawn rows. torn: (t, 2, 2) the ends of some of the `n_torn` torn edges.
    """

    iteration: int
    elasticity: float
    points: np.ndarray
    torn: np.ndarray
    n_torn: int


@dataclass(frozen=True)
class ElasticPath:
    """Every stage with its local length error, and the iterates of `rows` from MVU's result on.

    chosen: the index of the stage that elasticity="auto" takes.
    """

    stages: tuple[Stage, ...]
    length_errors: list[float]
    chosen: int
    rows: np.ndarray
    frames: list[PathFrame]
    notes: list[str]


def trace_path(model: ElasticMVU, iterates: list[np.ndarray], X: Matrix) -> ElasticPath:
    """The stages and iterates of a fit to X with the automatic elasticity."""
    stages, energy = model.path_, Energy(model.graph_)
    # MVU returns its best iterate, which need not be its last.
    iterates[stages[0].iteration] = Y = stages[0].embedding
    rows, frames = scored_rows(len(Y), MAX_POINTS), []
    for iteration in range(stages[0].iteration, len(iterates)):
        torn = model.edges_[energy.torn(iterates[iteration][model.graph_.points.first])]
        Y = align(iterates[iteration], Y)
        Y = Y - (Y.min(axis=0) + Y.max(axis=0)) / 2
        Y /= np.abs(Y).max() or 1.0
        elasticity = next(stage.elasticity for stage in stages if iteration <= stage.iteration)
        drawn = Y[torn[scored_rows(len(torn), MAX_TORN)]]
        frames.append(PathFrame(iteration, elasticity, Y[rows], drawn, len(torn)))
    errors = [
        local_length_error(X, stage.embedding, max_rows=_MEASURED_ROWS, metric=model.metric)
        for stage in stages
    ]
    chosen = [stage.elasticity for stage in stages].index(model.elasticity_)
    return ElasticPath(stages, errors, chosen, rows, frames, list(model.graph_.notes))
