"""The slow work of the tab for maximum covariance unfolding."""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.cross_decomposition import CCA

from mvu_app.jobs.progress import Progress
from mvu_engine.eigen.scaling import coordinates
from mvu_engine.graph.space import Space
from mvu_engine.trajectory import principal_components, view_3d
from mvu_engine.unfolding.covariance import MaximumCovarianceUnfolding, partner_ranks
from mvu_engine.validation import Matrix

Pair = tuple[np.ndarray, np.ndarray]
_ROWS_PER_COLUMN = 10  # with fewer, CCA matches partners by chance


@dataclass(frozen=True)
class Unfolded:
    """views: each view in at most three dimensions. places: by method, both views' embeddings.

    ranks: by method, (n,) where each row's partner comes among the other view's rows.
    """

    model: MaximumCovarianceUnfolding
    views: list[np.ndarray]
    places: dict[str, Pair]
    ranks: dict[str, np.ndarray]
    notes: list[str]


def unfold_views(progress: Progress, X: Matrix, Y: Matrix, arguments: dict[str, Any]) -> Unfolded:
    """Maximum covariance unfolding of two views, and CCA with as many components as it can have."""
    model = MaximumCovarianceUnfolding(**arguments).fit(X, Y, progress.callback)
    views = [coordinates(Space.of(view, arguments["metric"])) for view in (X, Y)]
    most, notes = max(model.n_components, len(views[0]) // _ROWS_PER_COLUMN), []
    if any(view.shape[1] > most for view in views):
        notes.append(
            f"CCA is given at most {most:,} principal components of each view. With more columns "
            "it would match partners by chance."
        )
    first, second = (principal_components(v, most)[0] if v.shape[1] > most else v for v in views)
    places = {
        "MCU": (model.x_embedding_, model.y_embedding_),
        "CCA": _cca(first, second, model.n_components),
    }
    ranks = {name: partner_ranks(*pair) for name, pair in places.items()}
    return Unfolded(model, [*map(view_3d, views)], places, ranks, notes)


def _cca(X: np.ndarray, Y: np.ndarray, n_components: int) -> Pair:
    """Both views' canonical variates with variance 1, padded with zeros to `n_components`."""
    count = min(n_components, *(np.linalg.matrix_rank(v - v.mean(axis=0)) for v in (X, Y)))
    with warnings.catch_warnings(action="ignore"):  # equal correlations converge slowly
        variates = CCA(count).fit_transform(X, Y)
    first, second = (
        np.pad(Z / np.where(Z.any(axis=0), Z.std(axis=0), 1), ((0, 0), (0, n_components - count)))
        for Z in variates
    )
    return first, second
