"""How well an embedding predicts the labels of rows that its fit never saw."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import sklearn  # loads its submodules on first use
from numpy.typing import ArrayLike

from mvu_engine.datasets.dataset import take_rows
from mvu_engine.out_of_sample.holdout import held_out_rows
from mvu_engine.unfolding.supervised.labels import check_classes
from mvu_engine.validation import Matrix, as_matrix

VOTERS = 5
SILHOUETTE_ROWS = 2000  # beyond this the silhouette is that of a fixed sample


@dataclass(frozen=True)
class Split:
    """Rows X (n, d) and their labels y (n,), of which those in `held` are kept from every fit.

    y numbers the classes in sorted order or, if `measured`, is a quantity. NaN means no label.
    """

    X: Matrix
    y: np.ndarray
    held: np.ndarray
    measured: bool = False
    metric: str = "euclidean"

    @classmethod
    def of(
        cls,
        X: ArrayLike,
        y: ArrayLike,
        share: float,
        seed: int = 0,
        *,
        measured: bool = False,
        metric: str = "euclidean",
    ) -> "Split":
        """Hold out `share` of the labelled rows, and of each class alike."""
        X = as_matrix(X)
        if measured:
            values = np.asarray(y, dtype=float)
            strata = np.where(np.isnan(values), -1, 0)
        else:
            strata = check_classes(y, X.shape[0])[1]
            values = np.where(strata < 0, np.nan, strata)
        return cls(
            X, values, held_out_rows(X, share, seed, strata, metric=metric), measured, metric
        )

    def embed(self, estimator: Any, **fit_params: Any) -> np.ndarray:
        """Fit on the training rows alone and place the others by `transform`: (n, p)."""
        known, new = (
            take_rows(self.X, rows, self.metric, ~self.held) for rows in (~self.held, self.held)
        )
        trained = estimator.fit(known, self.y[~self.held], **fit_params).embedding_
        Y = np.empty((len(self.y), trained.shape[1]))
        Y[~self.held], Y[self.held] = trained, estimator.transform(new)
        return Y

    def score(self, Y: np.ndarray) -> float:
        """Predict each held-out label from the nearest training rows in Y.

        Gives the accuracy for classes, and R² for a measurement (NaN if undefined).
        """
        known = ~np.isnan(self.y)
        train, test = known & ~self.held, known & self.held
        if self.measured and np.ptp(self.y[test]) == 0:
            return np.nan
        kind = (
            sklearn.neighbors.KNeighborsRegressor
            if self.measured
            else sklearn.neighbors.KNeighborsClassifier
        )
        model = kind(min(VOTERS, int(train.sum()))).fit(Y[train], self.y[train])
        return float(model.score(Y[test], self.y[test]))

    def silhouette(self, Y: np.ndarray, rows: np.ndarray) -> float:
        """How well Y parts the classes among `rows` (a mask), from −1 to 1; NaN if undefined."""
        chosen = np.flatnonzero(rows & ~np.isnan(self.y))
        chosen = np.random.default_rng(0).permutation(chosen)[:SILHOUETTE_ROWS]
        if self.measured or not 1 < len(np.unique(self.y[chosen])) < len(chosen):
            return np.nan
        return float(sklearn.metrics.silhouette_score(Y[chosen], self.y[chosen]))


def equal_bands(values: np.ndarray, count: int = 3) -> np.ndarray:
    """Classes 1 to `count` of about equal size, cut from a measurement; NaN stays NaN."""
    cuts = np.nanquantile(values, np.arange(1, count) / count)
    return np.where(np.isnan(values), np.nan, 1 + np.searchsorted(cuts, values))
