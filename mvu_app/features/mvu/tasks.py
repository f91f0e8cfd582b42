"""The MVU page's work: a quick look at the neighbour graph, and the problem as printed."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from mvu_app.fits.tasks import N_COMPONENTS
from mvu_app.jobs.progress import Progress
from mvu_engine import MVU, InfeasibleError, InputError
from mvu_engine.datasets import Dataset
from mvu_engine.eigen.scaling import coordinates
from mvu_engine.graph import Graph, Points, distinct_points, neighbor_graph
from mvu_engine.graph.edits import edit_graph
from mvu_engine.graph.shared import Searches
from mvu_engine.graph.short_circuits import likely_short_circuits, true_short_circuits
from mvu_engine.quality import disparity
from mvu_engine.run import Run
from mvu_engine.trajectory import principal_components
from mvu_engine.validation import Matrix

_VARIANCE_ROWS = 1_000


class Edit(NamedTuple):
    """One change to the graph: "cut" or "tie", and two row indices, the lower first."""

    action: str
    first: int
    second: int


def edit_arguments(edits: Iterable[Edit]) -> dict[str, list[tuple[int, int]]]:
    """`EditedMVU`'s `cut` and `tie`. A later edit of a pair cancels its opposite."""
    actions: dict[tuple[int, int], str] = {}
    for action, first, second in edits:
        if actions.setdefault((first, second), action) != action:
            del actions[first, second]
    return {a: sorted(pair for pair in actions if actions[pair] == a) for a in ("cut", "tie")}


@dataclass(frozen=True)
class ModelChoice:
    """All that decides the solve, beside the data: `MVU`'s arguments, the repair and the edits."""

    arguments: dict[str, Any]
    repair: bool = False
    edits: tuple[Edit, ...] = ()

    def run(self, **more: Any) -> Run:
        """What is at the estimator's default is left out, so that other pages share the result."""
        settings = {name: it for name, it in self.arguments.items() if it != "auto"} | more
        edits = {action: pairs for action, pairs in edit_arguments(self.edits).items() if pairs}
        if not edits:
            return Run("relaxed" if self.repair else "mvu", **settings)
        return Run("edited", **settings | edits | ({"prune": "auto"} if self.repair else {}))


@dataclass(frozen=True)
class Neighborhoods:
    """The data and its edited graph, before it is unfolded.

    variance: the trace of the data's own kernel. edges, cut: pairs of rows that have an edge, and
    that lost theirs to an edit. tied: (m,) mask of the edges that edits added.
    refused: the edits that could not be made, each with the reason.
    suspected, proven: (m,) masks of short circuits, by the detector and by the true coordinates
    (None without them). linear, linear_shares: (n, 3) and (10,), by PCA or classical scaling.
    """

    n_points: int
    variance: float
    edges: np.ndarray
    cut: np.ndarray
    tied: np.ndarray
    refused: dict[Edit, str]
    suspected: np.ndarray
    proven: np.ndarray | None
    linear: np.ndarray
    linear_shares: np.ndarray
    notes: tuple[str, ...]

    @property
    def short_circuits(self) -> np.ndarray:
        """(m,) the best mask there is."""
        return self.suspected if self.proven is None else self.proven


@dataclass(frozen=True)
class AllPairs:
    """MVU with a rod between every two rows. It has no embedding if it is proven infeasible.

    disparity: from the rows' own linear projection.
    """

    embedding: np.ndarray | None = None
    status: str = "infeasible"
    disparity: float = 1.0


def among(edges: np.ndarray, others: np.ndarray) -> np.ndarray:
    """(m,) mask of the (m, 2) `edges` that are also in `others`."""
    return np.isin(edges @ [2**31, 1], others @ [2**31, 1])


def examine(
    progress: Progress, data: Dataset, choice: ModelChoice, searches: Searches, detect: bool
) -> Neighborhoods:
    """Without `detect`, which takes most of the time, no edge is suspected."""
    points, truth = distinct_points(data.X, data.metric), data.truth
    with searches.shared():
        unedited = neighbor_graph(points, **choice.arguments)
    graph, refused = _edited(unedited, choice.edits)
    edges, variance = graph.row_edges, _variance(points)
    linear, shares = principal_components(coordinates(points.space)[points.inverse], N_COMPONENTS)
    if not points.space.has_coordinates:
        # Classical scaling kept only its leading dimensions, and the shares must be of all.
        shares = shares * min(1.0, (linear**2).sum() / variance)
    return Neighborhoods(
        n_points=len(points),
        variance=variance,
        edges=edges,
        cut=unedited.row_edges[~among(unedited.row_edges, edges)],
        tied=~among(edges, unedited.row_edges),
        refused=refused,
        suspected=likely_short_circuits(graph) if detect else np.zeros(len(edges), bool),
        proven=None if truth is None else true_short_circuits(truth, graph),
        linear=linear[:, :3],
        linear_shares=shares,
        notes=graph.notes,
    )


def hold_all_pairs(progress: Progress, X: Matrix, metric: str) -> AllPairs:
    """Solve the problem as the survey prints it."""
    progress.picture_first = False
    model = MVU(X.shape[0] - 1, X.shape[0] - 1, "equal", metric=metric)
    try:
        model.fit(X, callback=progress.callback)
    except InfeasibleError:
        return AllPairs()
    points = model.graph_.points
    linear = principal_components(coordinates(points.space)[points.inverse], 3)[0]
    error = disparity(linear, model.embedding_[:, :3])
    return AllPairs(model.embedding_, model.report_.status, error)


def _edited(graph: Graph, edits: tuple[Edit, ...]) -> tuple[Graph, dict[Edit, str]]:
    """The graph with every edit that can be made, in order, and why each other one cannot."""
    try:
        return edit_graph(graph, **edit_arguments(edits)), {}
    except InputError:
        edited, refused = graph, {}
    for count, edit in enumerate(edits, 1):
        try:
            wanted = (earlier for earlier in edits[:count] if earlier not in refused)
            edited = edit_graph(graph, **edit_arguments(wanted))
        except InputError as error:
            refused[edit] = str(error)
    return edited, refused


def _variance(points: Points) -> float:
    """tr K = Σᵢⱼ dᵢⱼ² / 2n. Without coordinates, it is estimated from a sample of many rows."""
    n_rows = len(points.inverse)
    if points.space.has_coordinates:
        return float(n_rows * points.data[points.inverse].var(axis=0).sum())
    rows = np.random.default_rng(0).permutation(n_rows)[:_VARIANCE_ROWS]
    sample = points.space.subset(points.inverse[rows])
    return float(n_rows * sample.squared_to(sample.data).mean() / 2)
