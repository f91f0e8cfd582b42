"""Whether a picture stays the same when some rows are left out."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from mvu_engine.comparison import evaluate
from mvu_engine.errors import InputError
from mvu_engine.explain.scoreboard import neighbor_score
from mvu_engine.quality import disparity, neighbor_recall
from mvu_engine.quality.rows import N_NEIGHBORS, scored_rows
from mvu_engine.run import Run
from mvu_engine.tables import Data, as_dataset
from mvu_engine.validation import check_count

MIN_ROWS, MAX_ROWS = 20, 1_000
KEPT_SHARE = 0.8


@dataclass(frozen=True)
class Stability:
    """One method, fitted to several random subsets of the rows.

    Attributes
    ----------
    n_rows : the size of each subset.
    neighbor_scores : for each subset, the mean of trustworthiness and continuity.
    disparity : how much two of the pictures differ in shape on their common rows, from 0 to 1.
    shared_neighbors : the share of a row's neighbours that two of the pictures agree on.
    run : the method with the settings that were asked for.

    `disparity` and `shared_neighbors` are means over all pairs of subsets.
    """

    method: str
    n_rows: int
    neighbor_scores: tuple[float, ...]
    disparity: float
    shared_neighbors: float
    run: Run | None = None


def check_stability(
    data: Data,
    method: Run | str,
    n_neighbors: int | None = None,
    *,
    n_resamples: int = 5,
    progress: Callable[[float], object] | None = None,
) -> Stability:
    """Embed random subsets of 80% of the rows, or of 1,000 of them. Every method gets the same.

    `progress` is told the share that is done before each fit.
    """
    data, run = as_dataset(data).without_table(), Run(method).with_k(n_neighbors)
    check_count("n_resamples", n_resamples, 2)
    if run.entry.needs == "actions":
        raise InputError(f"{run.entry.title} needs every row in order, so none can be left out.")
    if data.n_rows < MIN_ROWS:
        raise InputError(f"The stability check needs at least {MIN_ROWS} rows.")
    pool, rng = scored_rows(data.n_rows, MAX_ROWS), np.random.default_rng(0)
    size = int(KEPT_SHARE * len(pool))
    fitted = run.resolved(data)
    if fitted.settings.get("n_neighbors", 0) >= size:
        fitted = Run(fitted, n_neighbors=size - 1)
    pictures, scores = [], []
    for done in range(n_resamples):
        if progress:
            progress(done / n_resamples)
        rows = np.sort(rng.choice(pool, size, replace=False))
        result = evaluate(data.take(rows), fitted)
        assert result.scores is not None and result.embedding is not None
        pictures.append((rows, result.embedding))
        scores.append(neighbor_score(result.scores))
    agreements = []
    for (rows, Y), (other_rows, Z) in combinations(pictures, 2):
        common, here, there = np.intersect1d(rows, other_rows, return_indices=True)
        near = min(N_NEIGHBORS, (len(common) - 1) // 2)
        agreements.append((disparity(Y[here], Z[there]), neighbor_recall(Y[here], Z[there], near)))
    shape, shared = np.mean(agreements, axis=0).tolist()
    return Stability(run.method, size, tuple(scores), shape, shared, run)
