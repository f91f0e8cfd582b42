"""Action respecting embedding (Bowling, Ghodsi and Wilkinson, 2005): MVU for a sequence."""

import warnings
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse
from sklearn.base import clone
from sklearn.utils import Tags

from mvu_engine import sdp
from mvu_engine.errors import DataNotice, InputError, TooLargeError
from mvu_engine.graph import Graph, Points, connected_graph, distinct_points
from mvu_engine.graph.bridging import components
from mvu_engine.graph.points import length_keys
from mvu_engine.labels import encode_labels, missing_to_none
from mvu_engine.limits import MAX_ACTION_POINTS
from mvu_engine.unfolding.base import Unfolder
from mvu_engine.validation import check_choice, check_count, check_points

# Rows grow with the square of the walk's length and time with their cube. This many take minutes.
MAX_CONSTRAINTS = 8000


class ActionRespectingEmbedding(Unfolder):
    """Unfold a sequence so that each action moves every point it was applied to rigidly.

    If actions i and j are equal, rows i and j end as far apart as rows i + 1 and j + 1. A row's
    neighbours are those in the smallest ball round it that holds the rows within `window` steps,
    and no distance to a neighbour may grow.

    Parameters
    ----------
    window : steps before and after a row that its ball must hold. At 1 the path can fold flat.
    solver : "auto", "interior_point" or "scs".

    The other parameters, and the other attributes, are those of `MVU`.

    Attributes
    ----------
    n_action_rows_ : the independent equalities that the actions come to.
    action_error_ : their worst violation, as a share of the median squared edge length.
    """

    isometry = "at_most"

    def __init__(
        self,
        n_components: int = 2,
        window: int = 3,
        *,
        solver: str = "auto",
        tol: float = 1e-4,
        max_iter: int | None = None,
        out_of_sample: str = "eigenfunctions",
        metric: str = "euclidean",
    ) -> None:
        self.n_components = n_components
        self.window = window
        self.solver = solver
        self.tol = tol
        self.max_iter = max_iter
        self.out_of_sample = out_of_sample
        self.metric = metric

    def fit(
        self,
        X: ArrayLike,
        y: Any = None,
        callback: sdp.Callback | None = None,
        *,
        actions: Any = None,
    ) -> Self:
        """Embed the (n, d) rows X, which are in time order: `fit(X, actions)`.

        `actions[i]`, a number or text, leads from row i to row i + 1. There are n − 1 of them, or
        n, as in a table's column, and then the last is ignored. A missing action equals no other.
        Given by keyword they take the place of `y`, which a Pipeline may need for a later step.
        """
        return super().fit(X, y if actions is None else actions, callback)

    def estimate_cost(self, X: ArrayLike, actions: Any) -> sdp.Cost:
        """What `fit` would take, from the constraints that it would have. It refuses as `fit` does.

        Their number depends on the walk as much as on its length, so they are built to count them.
        """
        model = clone(self)
        model._check_arguments()
        with warnings.catch_warnings(action="ignore", category=DataNotice):
            graph = model._graph(distinct_points(check_points(model, X), self.metric), actions)
            model.notes_ = []
            return sdp.cost_of(model._problem(graph, actions), self.solver, self.tol)

    def _graph(self, points: Points, y: Any) -> Graph:
        _require_at_most(len(points), MAX_ACTION_POINTS, "distinct rows")
        pairs, squared = np.triu_indices(len(points), 1), np.zeros((len(points), len(points)))
        squared[pairs] = points.squared_lengths(np.column_stack(pairs))
        keys = length_keys(squared + squared.T)
        radii = np.full(len(points), -np.inf)
        for lag in range(1, min(self.window, len(points.inverse) - 1) + 1):
            earlier, later = points.inverse[:-lag], points.inverse[lag:]
            np.maximum.at(radii, earlier, keys[earlier, later])
            np.maximum.at(radii, later, keys[earlier, later])
        nearest = points.nearest(min(self.n_neighbors, len(points) - 1))
        return connected_graph(points, np.argwhere(keys <= radii[:, None]), nearest)

    def _problem(self, graph: Graph, y: Any) -> sdp.Problem:
        sequence = graph.points.inverse
        steps, n_dropped = rigid_steps(sequence, _action_codes(y, len(sequence)))
        extra = action_rows(steps, len(graph.points))
        self.n_action_rows_ = len(extra.values)
        if n_dropped:
            self.notes_.append(
                "Steps that no rigid motion explains, such as a move into a wall, count as "
                f"unknown actions: {n_dropped:,} of {len(sequence) - 1:,}. Every row is kept."
            )
        if not self.n_action_rows_:
            self.notes_.append("No action is repeated, so the actions constrain nothing.")
        problem = replace(super()._problem(graph, y), extra=extra if len(extra.values) else None)
        _require_at_most(problem.n_rows, MAX_CONSTRAINTS, "constraints")
        return problem

    def _solve(self, problem: sdp.Problem, callback: sdp.Callback | None) -> sdp.Solution:
        solution = super()._solve(problem, callback)
        self.action_error_ = 0.0
        if problem.extra is not None:
            K, (i, j) = np.asarray(solution.kernel), problem.extra.pairs.T
            violations = problem.extra.combination @ (K[i, i] + K[j, j] - 2 * K[i, j])
            self.action_error_ = float(np.abs(violations).max() / np.median(problem.targets))
        return solution

    def _check_arguments(self) -> None:
        check_choice("solver", self.solver, ("auto", "interior_point", "scs"))
        super()._check_arguments()
        check_count("window", self.window)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        return tags


def rigid_steps(sequence: np.ndarray, codes: np.ndarray) -> tuple[np.ndarray, int]:
    """The distinct steps (action, from, to), sorted, and how many steps had to be left out.

    sequence: (n,) the point of each row. codes: (n − 1,) each step's action, or −1 if unknown.

    Left out are the steps that would collapse the walk: where an action that moves other points
    is blocked, takes one point to two, or takes two points to one.
    """
    steps = np.column_stack([codes, sequence[:-1], sequence[1:]])[codes >= 0]
    moves = steps[:, 1] != steps[:, 2]
    n_blocked = np.isin(steps[~moves, 0], steps[moves, 0]).sum()
    steps, repeats = np.unique(steps[moves], axis=0, return_counts=True)
    frame = pd.DataFrame(steps)
    clashes = frame.duplicated([0, 1], keep=False) | frame.duplicated([0, 2], keep=False)
    return steps[~clashes], int(n_blocked + repeats[clashes].sum())


def action_rows(steps: np.ndarray, size: int) -> sdp.ExtraRows:
    """Independent rows that say "equal actions keep distances", for steps among `size` points.

    Every equality joins two pairs of points. Pairs that are joined, however indirectly, form a
    class with one common distance, and a class of c pairs needs only c − 1 rows.
    """
    counts = np.bincount(steps[:, 0])
    _require_at_most(int(counts @ (counts - 1)) // 2, 100 * MAX_CONSTRAINTS, "action equalities")
    one, other = np.hstack(
        [np.empty((2, 0), dtype=np.intp)]
        + [
            np.add(np.triu_indices(count, 1), stop - count)
            for count, stop in zip(counts, np.cumsum(counts), strict=True)
        ]
    )
    # (equalities, before or after, 2): the two pairs of points in each equality.
    sides = np.sort(np.stack([steps[one, 1:], steps[other, 1:]], axis=2), axis=2)
    links = sides @ [size, 1]
    pair_codes, links = np.unique(links[links[:, 0] != links[:, 1]], return_inverse=True)

    classes = components(len(pair_codes), links.reshape(-1, 2))[1]
    order = np.argsort(classes, kind="stable")
    chained = np.flatnonzero(np.diff(classes[order]) == 0)
    identity = sparse.eye_array(len(order), format="csr")
    combination = identity[order[chained]] - identity[order[chained + 1]]
    pairs = np.column_stack(np.divmod(pair_codes, size))
    return sdp.ExtraRows(pairs, combination, np.zeros(len(chained)))


def _action_codes(actions: Any, n_rows: int) -> np.ndarray:
    """(n − 1,) a whole number for each distinct action, and −1 where it is missing or blank."""
    advice = "Give the action that leads from each row to the next"
    if actions is None:
        raise InputError(
            f"This method requires y to be passed, but the target y is None. {advice}."
        )
    values = missing_to_none(actions)
    if values.ndim == 2 and values.shape[1] == 1:
        values = values[:, 0]
    if values.ndim != 1 or len(values) not in (n_rows - 1, n_rows):
        raise InputError(
            f"The actions have shape {values.shape}, but X has {n_rows:,} rows. {advice}: one "
            f"column of {n_rows - 1:,} values, or of {n_rows:,} with the last ignored."
        )
    return encode_labels(values[: n_rows - 1])[1]


def _require_at_most(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise TooLargeError(
            f"This sequence has {count:,} {what}, and action respecting embedding can solve "
            f"{limit:,}. Use a shorter stretch of it (about 100 steps), a smaller window, or MVU."
        )
