"""Elastic MVU as a scikit-learn estimator."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from mvu_engine.eigen.kernel_pca import centered
from mvu_engine.elastic.choice import choose_stage, neighbor_score
from mvu_engine.elastic.energy import KEEPS_LENGTHS, STAGES, Energy
from mvu_engine.elastic.watcher import STOPPED, Watcher
from mvu_engine.errors import InputError
from mvu_engine.estimator import MappedEmbedder
from mvu_engine.graph import Graph
from mvu_engine.graph.shared import sharing
from mvu_engine.out_of_sample import MAPS
from mvu_engine.sdp import Callback
from mvu_engine.unfolding.base import Unfolder
from mvu_engine.unfolding.multilevel import MultilevelMVU
from mvu_engine.unfolding.mvu import MVU
from mvu_engine.validation import Matrix, check_choice, check_points

MULTILEVEL_ROWS = 5_000
"""Beyond this, the start is Multilevel MVU's, which is several times quicker."""
_START_ITERATIONS = 15  # the low-rank solver has unfolded by then; no proof is needed


@dataclass(frozen=True, eq=False)
class Stage:
    """The embedding at one elasticity.

    Attributes
    ----------
    embedding : (n, n_components).
    torn : (m,) True for each of `edges_` that is torn.
    iteration : the last iterate of the stage, as the callback counts them.
    score : the mean of trustworthiness and continuity, on a sample of the rows, by which "auto"
        chooses. None if the elasticity was given.
    """

    elasticity: float
    embedding: np.ndarray
    torn: np.ndarray
    iteration: int
    score: float | None = None


class ElasticMVU(MappedEmbedder):
    """Start from MVU's embedding, then let edges stretch and tear while near points repel.

    This is the project's own extension, not the survey's. It is not convex, so there is no bound
    and no proof that a result is the best.

    Parameters
    ----------
    n_components : columns of the embedding. More than 3 are much slower.
    n_neighbors : each point is tied to this many nearest points, and above elasticity 0.4 to
        twice as many, or at most 20 more.
    elasticity : from 0, which is MVU and keeps lengths, to 1, which is close to t-SNE and keeps
        neighbourhoods. "auto" takes the stage that keeps neighbours best, unless one that also
        keeps lengths is nearly as good.
    metric : as in `MVU`.
    out_of_sample : as in `MVU`. "auto" is "eigenfunctions" at elasticity 0 and "kernel_mapping"
        above it, which puts fewer new rows in the gaps between clusters.

    Attributes
    ----------
    embedding_ : (n, n_components), one row per row of X. It is in the data's units only at low
        elasticity.
    elasticity_ : the elasticity of `embedding_`.
    path_ : each `Stage` that was computed, from elasticity 0 on.
    edges_, graph_, notes_ : as in `MVU`.
    n_iter_ : the number of the last iterate.
    """

    def __init__(
        self,
        n_components: int = 2,
        n_neighbors: int = 10,
        elasticity: float | str = "auto",
        *,
        metric: str = "euclidean",
        out_of_sample: str = "auto",
    ) -> None:
        self.n_components = n_components
        self.n_neighbors = n_neighbors
        self.elasticity = elasticity
        self.metric = metric
        self.out_of_sample = out_of_sample

    def fit(self, X: ArrayLike, y: Any = None, callback: Callback | None = None) -> Self:
        """Embed the (n, d) rows X.

        `callback` sees MVU's iterates, then one for every ten steps of each stage. Their
        objective is MVU's, then minus the stage's energy; their bound is None. If it returns True
        the run ends and that iterate is kept.
        """
        elasticities = self._elasticities()
        check_choice("out_of_sample", self.out_of_sample, ("auto", *MAPS))
        watcher = Watcher(callback)
        with sharing():
            start = self._start(check_points(self, X), watcher)
            graph, points = start.graph_, start.graph_.points
            path = _stages(graph, start.embedding_[points.first], elasticities, watcher)

        chosen = path[-1]
        self.notes_ = list(start.notes_)
        if isinstance(start, MultilevelMVU):
            self.notes_.append(
                f"Beyond {MULTILEVEL_ROWS:,} rows it starts from Multilevel MVU, which "
                "approximates MVU."
            )
        if watcher.stopped:
            self.notes_.append(STOPPED)
        elif self.elasticity == "auto":
            scores = [
                neighbor_score(points.space, stage.embedding[points.first], self.n_neighbors)
                for stage in path
            ]
            path = [replace(stage, score=score) for stage, score in zip(path, scores, strict=True)]
            chosen = path[choose_stage(scores)]
        self.notes_.append(_describe(chosen.elasticity))
        self.graph_, self.edges_, self.path_ = graph, start.edges_, tuple(path)
        self.elasticity_ = chosen.elasticity
        self.n_iter_ = watcher.iteration
        usual = "kernel_mapping" if chosen.elasticity else "eigenfunctions"
        map_name = usual if self.out_of_sample == "auto" else self.out_of_sample
        self._keep(points, chosen.embedding[points.first], map_name, self.n_neighbors)
        return self

    def _start(self, rows: Matrix, watcher: Watcher) -> Unfolder:
        """MVU, fitted until it has unfolded."""
        shared = self.n_components, self.n_neighbors
        start: Unfolder = (
            MultilevelMVU(*shared, metric=self.metric)
            if rows.shape[0] > MULTILEVEL_ROWS
            else MVU(*shared, solver="low_rank", metric=self.metric)
        )
        return start.fit(
            rows, callback=lambda it: watcher.show(it) or watcher.iteration >= _START_ITERATIONS
        )

    def _elasticities(self) -> Sequence[float]:
        last = self.elasticity
        if isinstance(last, str) and last == "auto":
            return STAGES
        if isinstance(last, bool) or not isinstance(last, Real) or not 0 <= float(last) <= 1:
            raise InputError(f"elasticity must be 'auto' or a number from 0 to 1, not {last!r}.")
        return [*(stage for stage in STAGES if stage < float(last) - 1e-9), float(last)]


def _stages(
    graph: Graph, Y: np.ndarray, elasticities: Sequence[float], watcher: Watcher
) -> list[Stage]:
    """Each stage from the one before, the first from MVU's (u, p) Y, until the watcher stops."""
    energy, points, path = Energy(graph), graph.points, []
    for elasticity in elasticities:
        for found, value in energy.minimize(Y, elasticity) if elasticity else ():
            Y = centered(found, points.weights)
            if watcher.show_picture(Y, -value, points, energy.stretches):
                break
        path.append(Stage(elasticity, Y[points.inverse], energy.torn(Y), watcher.iteration))
        if watcher.stopped:
            break
    return path


def _describe(elasticity: float) -> str:
    units = " Lengths are not in the data's units, and gaps between clusters mean little."
    return (
        "Elastic MVU is this project's own extension. It is not convex, so nothing proves a "
        f"result the best. The elasticity is {elasticity:g}.{units * (elasticity > KEEPS_LENGTHS)}"
    )
