"""Whether there is anything in the data for a picture to show.

Shuffling each column on its own keeps every column's distribution, and destroys all that ties
the columns together. If the data cannot be told from such copies, then clusters and curves in a
picture are the method's own.
"""

import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np
import pandas as pd
import sklearn  # loads its submodules on first use
from scipy import linalg, sparse, stats
from sklearn.exceptions import ConvergenceWarning

from mvu_engine.datasets import Dataset
from mvu_engine.eigen.kernel_pca import Factor, kernel_pca, suggest_dimension
from mvu_engine.explain.columns import feature_names
from mvu_engine.explain.shuffling import Shuffler, filled_cells
from mvu_engine.explain.valleys import is_stepped, spread_ties, valley_depth
from mvu_engine.graph.space import Space
from mvu_engine.quality.axes import values_as_read
from mvu_engine.quality.rows import scored_rows
from mvu_engine.tables import Data, as_dataset
from mvu_engine.validation import dense

MIN_ROWS, MAX_ROWS, MAX_CELLS = 20, 1_000, 500_000
N_COPIES = 16
_QUERIES, _NEIGHBORS = 300, 5
_PAIRED_COLUMNS, _FALSE_ALARMS = 30, 1e-3
_SPLIT_COLUMNS = 10
_FIRST_DEPTH, _LEAST_DEPTH = 3.8, 4.6  # for the widest line, and for each of the many others
_AXES = 20
_LEAST_GAIN, _LEAST_GAIN_ON_AXES, _LEAST_DEVIATIONS = 0.03, 0.12, 5.5


@dataclass(frozen=True)
class Structure:
    """The data beside copies of it with shuffled columns.

    Attributes
    ----------
    found : whether there is evidence of structure; None if the rows are too few to tell.
    distance_ratio : the mean distance to neighbours in the data over that in the copies.
    split_column : a column whose own values fall into separate groups, which shuffling keeps.
    related_columns : two columns that depend on each other.
    linear_dimension : the principal components that hold 97% of the variance; None unless the
        data is dense, Euclidean and was tested in all its columns.
    variance_ratio : the variance of the first principal component over that in the copies.
    evidence : the first test that found any: "neighbors", "spectrum", "valley" or "pair".
    on_axes : the data is distances or component scores, so axes were shuffled and not columns.
    categories : one-hot coded features, which part the rows whatever else the data holds.
    """

    found: bool | None
    distance_ratio: float = 1.0
    split_column: str | None = None
    related_columns: tuple[str, str] | None = None
    linear_dimension: int | None = None
    variance_ratio: float = 1.0
    evidence: str | None = None
    on_axes: bool = False
    categories: tuple[str, ...] = ()


def check_structure(data: Data) -> Structure:
    """Test up to 1,000 rows, in the columns that vary most, against 16 shuffled copies."""
    data = to_test(as_dataset(data))
    if data.n_rows < MIN_ROWS:
        return Structure(None)
    rng = np.random.default_rng(0)
    shuffler, names = _sample(data, rng)
    X = shuffler.X
    if len(X) < MIN_ROWS or not X.size:
        return Structure(None)
    if data.metric == "precomputed" or _are_scores(data):
        found = _test_axes(X, rng)
    else:
        found = _test_columns(shuffler, names, data.metric, rng)
    is_plain = data.metric == "euclidean" and data.X.shape[1] <= MAX_CELLS // len(X)
    dimension = suggest_dimension(kernel_pca(Factor(X), 1).eigenvalues) if is_plain else None
    return replace(found, linear_dimension=dimension)


def to_test(data: Dataset) -> Dataset:
    """All that `check_structure` needs, without the table. Imputed cells are NaN again.

    Component scores are uncorrelated by construction, so the columns before them are tested.
    Those of texts mean nothing one at a time, so their distances are.
    """
    source: Any = data.source
    X, names, metric = data.X, data.feature_names, data.metric
    if data.table is None or source is None:
        return Dataset("", "", X, feature_names=names, metric=metric)
    if source.text or source.after:
        data = data.take(scored_rows(data.n_rows, MAX_ROWS))
    if source.text:
        space = Space.of(data.X, metric)
        distances = np.triu(np.sqrt(space.squared_to(space.data)), 1)
        return Dataset("", "", distances + distances.T, metric="precomputed")
    values, own_names = values_as_read(data)
    if source.after:
        X = source.before_components(data.table, data.ids)
        names = own_names if len(own_names) == X.shape[1] else None
    if names and not sparse.issparse(values) and (blank := np.isnan(values)).any():
        X, positions = np.array(dense(X)), pd.Index(own_names).get_indexer(list(names))
        X[blank[:, positions] & (positions >= 0)] = np.nan
    return Dataset("", "", X, feature_names=names, metric=metric)


def _sample(data: Dataset, rng: np.random.Generator) -> tuple[Shuffler, list[str]]:
    """Dense rows in random order, and the names of their columns."""
    rows = rng.permutation(scored_rows(data.n_rows, MAX_ROWS))
    if data.metric == "precomputed":
        X = _principal_coordinates(Space.of(data.X[np.ix_(rows, rows)], "precomputed").data)
        names = [""] * X.shape[1]
    else:
        X, names = data.X[rows], feature_names(data)
    is_sparse = sparse.issparse(X)
    gaps = np.zeros((0, 0), dtype=bool) if is_sparse else np.isnan(X)
    if gaps.any():
        X = np.where(gaps, pd.DataFrame(X).median().fillna(0), X)
    spreads = (X * X).mean(axis=0) - X.mean(axis=0) ** 2 if is_sparse else X.var(axis=0)
    kept = np.sort(np.argsort(-spreads, kind="stable")[: MAX_CELLS // len(rows)])
    X = np.asarray(dense(X[:, kept]), dtype=float)
    varies = np.ptp(X, axis=0) > 0
    X, kept = X[:, varies], kept[varies]
    filled = gaps[:, kept] if gaps.any() else filled_cells(X)
    # Rows that were entered twice are no pattern. Rows of a few yes/no answers repeat by nature.
    distinct = _distinct(X)
    if X.size and not 5 * len(distinct) <= min(len(X), 5 * MIN_ROWS):
        by_chance = len(X) - len(_distinct(Shuffler(X, filled).copy(rng)))
        if len(X) - len(distinct) > 2 * by_chance:
            X, filled = X[distinct], filled[distinct]
    return Shuffler(X, filled), [names[at] for at in kept]


def _principal_coordinates(distances: np.ndarray) -> np.ndarray:
    """Less those as small as the negative eigenvalues, which come from the metric's own bending."""
    spectrum = kernel_pca(-(distances**2) / 2, _AXES)
    values = spectrum.eigenvalues
    count = max(int((values > -3 * values[-1]).sum()), 1)
    return spectrum.embedding[(distances == 0).argmax(axis=1), :count]


def _distinct(X: np.ndarray) -> list[int]:
    return list({row.tobytes(): at for at, row in enumerate(X)}.values())


def _are_scores(data: Dataset) -> bool:
    """Whether the columns are far less correlated than chance leaves them, as after PCA."""
    if sparse.issparse(data.X) or not 3 <= data.X.shape[1] <= min(300, data.n_rows):
        return False
    if not (np.ptp(data.X, axis=0) > 0).all() or is_stepped(data.X[:MAX_ROWS]).all():
        return False
    correlations = np.corrcoef(data.X, rowvar=False) - np.eye(data.X.shape[1])
    return bool(abs(correlations).max() < 0.02 / np.sqrt(data.n_rows))


def _are_scaled_counts(X: np.ndarray) -> bool:
    """Counts that were divided by their row's total lie in bands, which move with the total."""
    X = X[:, [len(np.unique(column)) > 10 for column in X.T]]
    return bool(X.size and X.min() == 0 and (X == 0).any(axis=0).mean() > 0.3 and (X % 1).any())


def _test_columns(
    shuffler: Shuffler, names: list[str], metric: str, rng: np.random.Generator
) -> Structure:
    X, copies = shuffler.X, [shuffler.copy(rng) for _ in range(N_COPIES)]
    nulls = [copies]
    if shuffler.has_unequal_rows(copies):
        nulls.append([shuffler.resized(copy) for copy in copies])
    categories = tuple(names[at[0]].partition("=")[0] for at in shuffler.categories)
    closer, ratio = _exceeds(lambda Z: -_neighbor_distance(Z, metric), X, nulls, _LEAST_GAIN)
    found = Structure(True, ratio, evidence="neighbors", categories=categories)
    if closer:
        return found
    for standardize in (False, True):
        wider, ratio = _exceeds(_leading_variance(X, standardize), X, nulls, _LEAST_GAIN)
        if wider:
            return replace(found, variance_ratio=ratio, evidence="spectrum")
    if _are_scaled_counts(X):
        return replace(found, found=False, evidence=None)
    widest = np.argsort(-X.var(axis=0), kind="stable")[:_PAIRED_COLUMNS]
    for at in widest[:_SPLIT_COLUMNS]:
        if _has_valley(X[~shuffler.filled[:, at], at], at == widest[0], rng):
            return replace(found, split_column=names[at], evidence="valley")
    apart = shuffler.variables[widest, None] != shuffler.variables[widest]
    dependence = _dependence(X[:, widest]) * apart
    by_chance = stats.chi2.isf(_FALSE_ALARMS / dependence.size, (_n_bins(len(X)) - 1) ** 2)
    if (
        dependence.max() > by_chance
        and _exceeds(lambda Z: (_dependence(Z[:, widest]) * apart).max(), X, nulls, 1.0)[0]
    ):
        first, second = sorted(widest[list(divmod(dependence.argmax(), len(widest)))])
        return replace(found, related_columns=(names[first], names[second]), evidence="pair")
    return replace(found, found=False, evidence=None)


def _test_axes(X: np.ndarray, rng: np.random.Generator) -> Structure:
    """For data whose columns are lost, in which plain correlation cannot be told from noise.

    Skewed noise looks dependent along its principal axes, so the data must also differ from
    copies that are shuffled along its most nearly independent directions.
    """
    X = kernel_pca(Factor(X), _AXES).embedding
    X = X[:, X.std(axis=0) > 1e-4 * X[:, 0].std()]
    nulls = []
    for sources, mixing in ((X, np.eye(X.shape[1])), _independent_components(X)):
        shuffler = Shuffler(sources, np.zeros(X.shape, dtype=bool))
        copies = [shuffler.copy(rng) @ mixing for _ in range(N_COPIES)]
        nulls.append(copies)
        if (whole := replace(shuffler, X=X)).has_unequal_rows(copies):
            nulls.append([whole.resized(copy) for copy in copies])
    closer, ratio = _exceeds(
        lambda Z: -_neighbor_distance(Z, "euclidean"), X, nulls, _LEAST_GAIN_ON_AXES
    )
    found = Structure(True, ratio, evidence="neighbors", on_axes=True)
    if closer:
        return found
    plane, angles = X[:, :2], np.arange(12) * np.pi / 12
    lines = plane @ np.array([np.cos(angles), np.sin(angles)])[: plane.shape[1]]
    tried = chain(lines.T, X.T[2:3], _between_parts(plane))
    if any(_has_valley(line, at == 0, rng) for at, line in enumerate(tried)):
        return replace(found, evidence="valley")
    return replace(found, found=False, evidence=None)


def _between_parts(X: np.ndarray) -> Iterator[np.ndarray]:
    """Each part that k-means cuts and the nearest other, along the line through their centres."""
    for n_parts in range(3, min(7, len(X) // 10)):
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            parts = sklearn.cluster.KMeans(n_parts, n_init=2, random_state=0).fit(X)
        centers = parts.cluster_centers_
        for own, center in enumerate(centers):
            other = np.argsort(np.linalg.norm(centers - center, axis=1))[1]
            yield X[np.isin(parts.labels_, [own, other])] @ (centers[other] - center)


def _independent_components(X: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Sources (n, d) and a mixing matrix (d, d) whose product is the centred X."""
    model = sklearn.decomposition.FastICA(random_state=0, max_iter=100)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        return model.fit_transform(X), model.mixing_.T


def _exceeds(
    statistic: Callable[[np.ndarray], float],
    X: np.ndarray,
    nulls: list[list[np.ndarray]],
    gain: float,
) -> tuple[bool, float]:
    """Whether X clearly beats each kind of copy, and its statistic over that of the first kind."""
    own, ratios = statistic(X), []
    for copies in nulls:
        # Most data is far from the threshold, and four copies settle it.
        values = [statistic(copy) for copy in copies[:4]]
        if own > max(values) and own - max(values) < 30 * np.ptp(values):
            values += map(statistic, copies[4:])
        usual, spread = np.mean(values), np.std(values, ddof=1)
        ratios.append(float(own / usual) if usual else 1.0)
        if own <= max(max(values), usual + max(gain * abs(usual), _LEAST_DEVIATIONS * spread)):
            return False, ratios[0]
    return True, ratios[0]


def _neighbor_distance(X: np.ndarray, metric: str) -> float:
    """The mean distance to the nearest rows, less the tenth of rows for which it is greatest."""
    if metric in ("cosine", "correlation"):  # Shuffling may leave a row without a direction.
        X = X[np.ptp(X, axis=1) > 0]
    if len(X) <= _NEIGHBORS:
        return 0.0
    space = Space.of(X, metric)
    queries = space.data[: _QUERIES if X.shape[1] > 50 else None]
    nearest = np.partition(space.squared_to(queries), _NEIGHBORS, axis=1)[:, : _NEIGHBORS + 1]
    distances = np.sort(np.sqrt(nearest).sum(axis=1))
    return float(distances[: len(distances) * 9 // 10].mean())


def _leading_variance(X: np.ndarray, standardize: bool) -> Callable[[np.ndarray], float]:
    """For X or a copy: the first principal component's share of the variance.

    Each column's extremes are clipped, and far rows drawn in, or a few rows would decide it.
    """
    n_clipped = 1 + len(X) // 100
    low, high = np.sort(X, axis=0)[[n_clipped, -1 - n_clipped]]

    def share(Z: np.ndarray) -> float:
        Z = Z.clip(low, high)[:, low < high]
        Z -= Z.mean(axis=0)
        if standardize:
            Z /= np.maximum(Z.std(axis=0), np.finfo(float).tiny)
        sizes = np.linalg.norm(Z, axis=1, keepdims=True)
        Z /= np.maximum(sizes, np.median(sizes) or 1.0)
        Z -= Z.mean(axis=0)
        gram = Z.T @ Z if len(Z) > Z.shape[1] else Z @ Z.T
        if not gram.trace():
            return 0.0
        return float(linalg.eigvalsh(gram, subset_by_index=[len(gram) - 1] * 2)[0] / gram.trace())

    return share


def _n_bins(n_rows: int) -> int:
    return int(np.clip(np.sqrt(n_rows / 3), 3, 8))


def _dependence(X: np.ndarray) -> np.ndarray:
    """(d, d) Pearson's χ² for the independence of each two columns, cut at their quantiles."""
    (n, d), bins = X.shape, _n_bins(len(X))
    codes = (stats.rankdata(X, axis=0) - 1) * bins // n
    members = (codes[:, :, None] == np.arange(bins)).reshape(n, -1).astype(float)
    expected = np.outer(members.sum(axis=0), members.sum(axis=0)) / n
    # Cells that expect under two rows would make a coincidence look like a law.
    terms = (members.T @ members - expected) ** 2 / np.maximum(expected, 2)
    return terms.reshape(d, bins, d, bins).sum(axis=(1, 3))


def _has_valley(values: np.ndarray, is_widest: bool, rng: np.random.Generator) -> bool:
    """Gaps between a few levels are no valleys, nor is that between zeros and all else."""
    levels, counts = np.unique(values, return_counts=True)
    if len(levels) <= 10 or counts[0] > max(len(values) // 10, 2 * counts[1:].max()):
        return False
    depth = valley_depth(spread_ties(values, rng) if is_stepped(values) else values)
    return depth > (_FIRST_DEPTH if is_widest else _LEAST_DEPTH)
