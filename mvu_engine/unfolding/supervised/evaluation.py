"""How well an embedding predicts the labels of rows that its fit never saw."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.metrics import silhouette_score
from sklearn.neighbors import KNeighborsClassifier, KNeighborsRegressor

from mvu_engine.out_of_sample.holdout import held_out_rows
from mvu_engine.unfolding.supervised.labels import encode

VOTERS = 5
SILHOUETTE_ROWS = 2000  # beyond this the silhouette is that of a fixed sample


@dataclass(frozen=True)
class Split:
    """Rows X (n, d) and their labels y (n,), of which those in `held` are kept from every fit.

    `codes` numbers the classes, with −1 for no label. It is None where y is a measurement.
    """

    X: np.ndarray
    y: np.ndarray
    codes: np.ndarray | None
    held: np.ndarray

    @classmethod
    def of(
        cls, X: np.ndarray, y: ArrayLike, share: float, seed: int = 0, *, measured: bool = False
    ) -> "Split":
        """Hold out `share` of the labelled rows, and of each class alike."""
        y = np.asarray(y)
        if measured:
            return cls(X, y, None, held_out_rows(X, share, seed, np.where(np.isnan(y), -1, 0)))
        codes = encode(y, len(X))[1]
        return cls(X, y, codes, held_out_rows(X, share, seed, codes))

    def embed(self, estimator: Any, **fit_params: Any) -> np.ndarray:
        """Fit on the training rows alone and place the others by `transform`: (n, p)."""
        trained = estimator.fit(self.X[~self.held], self.y[~self.held], **fit_params).embedding_
        Y = np.empty((len(self.X), trained.shape[1]))
        Y[~self.held], Y[self.held] = trained, estimator.transform(self.X[self.held])
        return Y

    def score(self, Y: np.ndarray) -> float:
        """Predict each held-out label from the nearest training rows in Y.

        Gives the share that is right for classes, and R² for a measurement (NaN if undefined).
        """
        known = ~np.isnan(self.y) if self.codes is None else self.codes >= 0
        train, test = known & ~self.held, known & self.held
        voters = min(VOTERS, int(train.sum()))
        if self.codes is not None:
            model = KNeighborsClassifier(voters).fit(Y[train], self.codes[train])
            return float(model.score(Y[test], self.codes[test]))
        if np.ptp(self.y[test]) == 0:
            return np.nan
        return float(
            KNeighborsRegressor(voters).fit(Y[train], self.y[train]).score(Y[test], self.y[test])
        )

    def silhouette(self, Y: np.ndarray, rows: np.ndarray) -> float:
        """How well Y parts the classes among `rows` (a mask), from −1 to 1; NaN if undefined."""
        if self.codes is None:
            return np.nan
        chosen = np.flatnonzero(rows & (self.codes >= 0))
        chosen = np.random.default_rng(0).permutation(chosen)[:SILHOUETTE_ROWS]
        if not 1 < len(np.unique(self.codes[chosen])) < len(chosen):
            return np.nan
        return float(silhouette_score(Y[chosen], self.codes[chosen]))


def equal_bands(values: np.ndarray, count: int = 3) -> np.ndarray:
    """Classes 1 to `count` of about equal size, cut from a measurement; NaN stays NaN."""
    cuts = np.nanquantile(values, np.arange(1, count) / count)
    return np.where(np.isnan(values), np.nan, 1 + np.searchsorted(cuts, values))
