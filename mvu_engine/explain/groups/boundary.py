"""Whether the data has a gap between two sets of rows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import sklearn  # loads its submodules on first use
from scipy import linalg
from sklearn.utils.extmath import randomized_svd

from mvu_engine.datasets import Dataset
from mvu_engine.eigen.scaling import coordinates
from mvu_engine.explain.valleys import is_stepped, spread_ties
from mvu_engine.graph.bridging import shortest_links
from mvu_engine.graph.points import Points
from mvu_engine.graph.search import nearest
from mvu_engine.graph.space import Space

MAX_ROWS, N_NEIGHBORS, N_COMPONENTS = 3_000, 10, 30
LEAST_DEPTH, CLEAR_DEPTH = 2.0, 3.0
_LEAST_DROP = 0.3
_THIN_CONTACT, _INTERLOCKED, _TORN = 0.01, 0.01, 2.5
_CURVE_DIMENSIONS, _CURVE_STRETCH = 1.3, 3.0
_SHEET_DIMENSIONS, _SHEET_DENSITY = 3.5, 0.4
_FEW_COLUMNS = 60


@dataclass(frozen=True, eq=False)
class Boundary:
    """What lies between two sets of rows.

    Attributes
    ----------
    depth : the evidence for a gap, in standard deviations. It is no p-value, since a picture
        chose the rows.
    kind : how that was settled. "line": by the counts along a discriminant. "sheet": the data runs
        on from one to the other, round a bend. "apart": no line parts them, but neither do they
        touch.
    positions : each row's place on the discriminant, where the medians are at 0 and 1.
    valley, peak : the counts in the emptiest window between them, and at the lower median.
    """

    depth: float
    kind: str
    positions: np.ndarray
    valley: int
    peak: int


@dataclass(frozen=True, eq=False)
class Sample:
    """Some of the data's `rows`, with their neighbours and their coordinates."""

    data: Dataset
    rows: np.ndarray

    @cached_property
    def space(self) -> Space:
        return Space.of(self.data.take(self.rows).X, self.data.metric)

    @cached_property
    def points(self) -> Points:
        """Where most rows repeat, as with a few ratings, they are spread to have neighbours."""
        space, own = self.space, np.arange(len(self.rows))
        if space.has_coordinates and 2 * len(np.unique(space.data, axis=0)) < len(own):
            space = Space(self.components)
        return Points(
            space.data, own, own, own * 0 + 1, space.metric == "precomputed", space.metric
        )

    @cached_property
    def graph(self) -> tuple[np.ndarray, np.ndarray]:
        """(n, k) each row's nearest others, and their distances."""
        space, n = self.points.among, len(self.rows)
        found, squared = nearest(space, space.data, min(N_NEIGHBORS, n - 1), np.arange(n))
        return found, np.sqrt(squared)

    @cached_property
    def edges(self) -> tuple[np.ndarray, np.ndarray]:
        """(m, 2) neighbours and the shortest links between components, and (m,) their lengths."""
        found, lengths = self.graph
        pairs = np.column_stack([np.arange(found.size) // found.shape[1], found.ravel()])
        links = shortest_links(self.points, pairs)
        bridged = np.sqrt(self.points.squared_lengths(links))
        return np.vstack([pairs, links]), np.concatenate([lengths.ravel(), bridged])

    @cached_property
    def dimension(self) -> float:
        """Levina and Bickel's estimate, from how quickly distances grow with their rank."""
        lengths = self.graph[1][self.graph[1][:, 0] > 0]
        growth = np.log(lengths[:, -1:] / lengths[:, :-1]).mean() if lengths[:, 1:].size else 0.0
        return float(1 / growth) if growth else np.inf

    @cached_property
    def components(self) -> np.ndarray:
        """Up to 30 principal components, with the steps between ratings or counts filled in."""
        Z = coordinates(self.space, N_COMPONENTS)
        if self.space.has_coordinates and Z.shape[1] <= _FEW_COLUMNS:
            stepped, rng, Z = is_stepped(Z), np.random.default_rng(0), Z.copy()
            for at in np.flatnonzero(stepped):
                # Beside measurements, a yes/no column does part the rows.
                if stepped.all() or len(np.unique(Z[:, at])) > 2:
                    Z[:, at] = spread_ties(Z[:, at], rng)
        Z = Z - Z.mean(axis=0)
        if Z.shape[1] <= N_COMPONENTS:
            return Z
        U, S, _ = randomized_svd(Z, N_COMPONENTS, n_iter=3, random_state=0)
        return U * S

    def _usual_stretch(self, n_edges: int) -> float:
        """Up to where a curve or sheet counts as unbroken. Only a curve breaks by chance."""
        if self.dimension < _CURVE_DIMENSIONS:
            return _CURVE_STRETCH
        is_sheet = self.dimension <= _SHEET_DIMENSIONS and n_edges >= N_NEIGHBORS / 2
        return _SHEET_DENSITY ** (-1 / self.dimension) if is_sheet else 0.0

    def boundary(self, first: np.ndarray, second: np.ndarray) -> Boundary:
        """For two masks of the sample's rows. In `positions`, the first's rows come first."""
        a, b = _discriminant(self.components[first], self.components[second])
        positions = np.concatenate([a, b])
        counts = [int((abs(positions - at) < 1 / 6).sum()) for at in (0, 1 / 3, 1 / 2, 2 / 3, 1)]
        peak, valley = min(counts[0], counts[-1]), min(counts[1:-1])
        depth = float((peak - valley) / np.sqrt(peak + valley + 1))
        if valley > (1 - _LEAST_DROP) * peak:  # With many rows, even a slight dip is beyond chance.
            depth = min(depth, 1.0)
        (edges, lengths), radii = self.edges, self.graph[1][:, -1]
        crossing = first[edges].any(axis=1) & second[edges].any(axis=1)
        contact = crossing.sum() / (min(len(a), len(b)) * self.graph[0].shape[1])
        # How far apart rows lie where the two meet, against within the sparser of them.
        reach = np.maximum(radii[edges[crossing]].max(axis=1), lengths[crossing])
        within = max(np.median(radii[first]), np.median(radii[second]), np.finfo(float).tiny)
        stretch = np.median(reach) / within if contact else np.inf
        kind = "line"
        is_thin = contact < _THIN_CONTACT
        if depth < LEAST_DEPTH and is_thin and (stretch > _TORN or _overlap(a, b) > _INTERLOCKED):
            depth, kind = np.inf, "apart"
        # Across a bend, as between the arms of a U, a straight line sees a valley that is none.
        if depth >= 1 and stretch < self._usual_stretch(int(crossing.sum())):
            depth, kind = 0.9, "sheet"
        return Boundary(depth, kind, positions, valley, peak)


def _discriminant(A: np.ndarray, B: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row along Fisher's discriminant, fitted without it by cross-validation.

    With many columns, a direction fitted to the same rows would open a gap in any noise.
    """
    a, b = np.empty(len(A)), np.empty(len(B))
    n_folds = 2 if min(len(A), len(B)) > 150 else 5
    for fold in range(n_folds):
        held_a, held_b = (np.arange(len(rows)) % n_folds == fold for rows in (A, B))
        start, end = A[~held_a].mean(axis=0), B[~held_b].mean(axis=0)
        residuals = np.vstack([A[~held_a] - start, B[~held_b] - end])
        covariance = _shrunk_covariance(residuals)
        direction = linalg.solve(covariance, end - start, assume_a="pos")
        direction /= (end - start) @ direction or 1.0
        a[held_a], b[held_b] = (A[held_a] - start) @ direction, (B[held_b] - start) @ direction
    start, length = np.median(a), (np.median(b) - np.median(a)) or 1.0
    return (a - start) / length, (b - start) / length


def _shrunk_covariance(residuals: np.ndarray) -> np.ndarray:
    shrinkage = max(sklearn.covariance.ledoit_wolf_shrinkage(residuals, assume_centered=True), 1e-6)
    covariance = residuals.T @ residuals / len(residuals)
    usual = covariance.diagonal().mean() or 1.0
    return (1 - shrinkage) * covariance + shrinkage * usual * np.eye(len(covariance))


def _overlap(a: np.ndarray, b: np.ndarray) -> float:
    """The chance that a row of the first lies beyond a row of the second."""
    return float(np.searchsorted(np.sort(b), a).sum() / (len(a) * len(b)))
