"""Whether there is anything in the data for a picture to show.

Shuffling each column on its own keeps every column's distribution, and destroys all that ties
the columns together. If rows are no closer to their neighbours in the data than in such copies,
then clusters and curves in a picture are the method's own.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg, sparse, stats

from mvu_engine.datasets import Dataset
from mvu_engine.eigen.kernel_pca import suggest_dimension
from mvu_engine.explain.columns import feature_names
from mvu_engine.graph.space import Space
from mvu_engine.quality.rows import scored_rows
from mvu_engine.validation import dense

MIN_ROWS, MAX_ROWS, MAX_COLUMNS = 20, 1_000, 500
N_COPIES = 12
_QUERIES, _NEIGHBORS = 300, 5
_PAIRED_COLUMNS, _FALSE_ALARMS = 30, 1e-3
_LEAST_GAIN, _LEAST_DEVIATIONS = 0.03, 4.5


@dataclass(frozen=True)
class Structure:
    """The data beside copies of it with shuffled columns.

    Attributes
    ----------
    found : whether there is evidence of structure; None if the rows are too few to tell.
    distance_ratio : the mean distance to neighbours in the data over that in the copies.
    split_column : a column whose own values fall into separate groups, which shuffling keeps.
    related_columns : two columns that depend on each other. These last two are looked for only
        if the distances show nothing.
    linear_dimension : the principal components that hold 97% of the variance; None unless the
        data is dense, Euclidean and has at most 500 columns.
    """

    found: bool | None
    distance_ratio: float = 1.0
    split_column: str | None = None
    related_columns: tuple[str, str] | None = None
    linear_dimension: int | None = None


def check_structure(data: Dataset) -> Structure:
    """Test up to 1,000 distinct rows, in the 500 columns that vary most, against 12 copies."""
    X, names, metric = _sample(data)
    if len(X) < MIN_ROWS:
        return Structure(None)
    rng = np.random.default_rng(0)
    widest = np.argsort(-X.var(axis=0), kind="stable")[:_PAIRED_COLUMNS]
    distances, dependences = np.empty(N_COPIES), np.empty(N_COPIES)
    for at in range(N_COPIES):
        copy = _shuffled(X, rng)
        distances[at] = _neighbor_distance(copy, metric)
        dependences[at] = _dependence(copy[:, widest]).max()
    own, usual = _neighbor_distance(X, metric), distances.mean()
    plain = data.metric == "euclidean" and X.shape[1] == data.X.shape[1]
    centered = X - X.mean(axis=0)
    dimension = suggest_dimension(linalg.eigvalsh(centered.T @ centered)[::-1]) if plain else None
    found = Structure(True, float(own / usual) if usual else 1.0, linear_dimension=dimension)
    if usual - own > max(_LEAST_GAIN * usual, _LEAST_DEVIATIONS * distances.std(ddof=1)):
        return found
    if split := next((names[at] for at in widest[:3] if _has_valley(X[:, at])), None):
        return replace(found, split_column=split)
    dependence = _dependence(X[:, widest])
    by_chance = stats.chi2.isf(_FALSE_ALARMS / dependence.size, (_n_bins(len(X)) - 1) ** 2)
    if dependence.max() > max(by_chance, 2 * dependences.mean()):
        first, second = sorted(widest[list(divmod(dependence.argmax(), len(widest)))])
        return replace(found, related_columns=(names[first], names[second]))
    return replace(found, found=False)


def _sample(data: Dataset) -> tuple[np.ndarray, list[str], str]:
    """Distinct dense rows in random order, their columns' names, and the metric to use."""
    rows = scored_rows(data.n_rows, MAX_ROWS)
    if data.metric == "precomputed":
        X, metric = data.coordinates()[rows], "euclidean"
        names = [f"principal coordinate {at + 1}" for at in range(X.shape[1])]
    else:
        X, metric, names = data.X[rows], data.metric, feature_names(data)
    spreads = (X * X).mean(axis=0) - X.mean(axis=0) ** 2 if sparse.issparse(X) else X.var(axis=0)
    kept = np.sort(np.argsort(-spreads, kind="stable")[:MAX_COLUMNS])
    distinct = np.array(list({row.tobytes(): row for row in dense(X[:, kept])}.values()), float)
    return np.random.default_rng(1).permutation(distinct), [names[at] for at in kept], metric


def _shuffled(X: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """A copy with independent columns, and with rows as unequal in size as the data's.

    Rows that are large in all columns at once are heavy tails, and no structure. The copy is
    rescaled only towards more unequal sizes: a ring, whose sizes are all alike, is structure.
    """
    center = np.median(X, axis=0)
    copy = rng.permuted(X - center, axis=0)
    own, sizes = np.linalg.norm(X - center, axis=1), np.linalg.norm(copy, axis=1)
    if min(own.min(), sizes.min()) > 0 and np.log(own).std() > np.log(sizes).std():
        copy *= (np.sort(own)[np.argsort(np.argsort(sizes))] / sizes)[:, None]
    return copy + center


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


def _n_bins(n_rows: int) -> int:
    return int(np.clip(np.sqrt(n_rows / 3), 3, 8))


def _dependence(X: np.ndarray) -> np.ndarray:
    """(d, d) Pearson's χ² for the independence of each two columns, cut at their quantiles."""
    (n, d), bins = X.shape, _n_bins(len(X))
    codes = (stats.rankdata(X, "min", axis=0) - 1) * bins // n
    members = (codes[:, :, None] == np.arange(bins)).reshape(n, -1).astype(float)
    expected = np.outer(members.sum(axis=0), members.sum(axis=0)) / n
    # Cells that expect under two rows would make a coincidence look like a law.
    terms = (members.T @ members - expected) ** 2 / np.maximum(expected, 2)
    return terms.reshape(d, bins, d, bins).sum(axis=(1, 3)) * (1 - np.eye(d))


def _has_valley(values: np.ndarray) -> bool:
    """Whether a histogram falls to under half of a peak on either side, beyond chance."""
    low, high = np.quantile(values, [0.02, 0.98])
    # Counts and ratings have gaps between their values, and those are no groups.
    if len(np.unique(values[(values >= low) & (values <= high)])) < min(40, 0.8 * len(values)):
        return False
    counts = np.histogram(values, 10, (low, high))[0]
    peaks = np.minimum(np.maximum.accumulate(counts), np.maximum.accumulate(counts[::-1])[::-1])
    beyond_chance = peaks - counts > _LEAST_DEVIATIONS * np.sqrt(peaks + counts)
    return bool((beyond_chance & (2 * counts < peaks)).any())
