"""What a step of a preparation is, and the steps that fill, choose, scale and combine columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
from scipy import sparse

from mvu_engine import wording
from mvu_engine.tables.checked import array_of, require

Names = Sequence[str] | None


class Step:
    """A fitted map of each row alone. Sparse rows stay sparse until they become components.

    A step is a dataclass of settings and fitted constants, which a study stores under `name`.
    """

    name: ClassVar[str]
    lacking: ClassVar[str] = ""
    """What is wrong with the rows for which the step is `undefined`."""

    def __call__(self, X: Any) -> Any:
        raise NotImplementedError

    def describe(self) -> str:
        """A sentence for a paper's methods."""
        raise NotImplementedError

    def width(self, d: int) -> int:
        """How many columns come of d. Constants that do not fit d columns raise ValueError."""
        return d

    def names(self, names: Names) -> Names:
        return names

    def undefined(self, X: Any) -> np.ndarray | None:
        """(n,) the rows that must be left out."""
        return None

    def refused(self, X: Any) -> tuple[Any, str] | None:
        """A mask of the cells that the step cannot take, and why."""
        return None


def variances(X: Any) -> np.ndarray:
    """(d,) of dense or sparse columns."""
    if not sparse.issparse(X):
        return X.var(axis=0)
    n, d = X.shape
    sums, squares = (np.bincount(X.indices, X.data**power, d) for power in (1, 2))
    return (squares / n - (sums / n) ** 2).clip(0)


def with_values(X: sparse.csr_array, values: np.ndarray) -> sparse.csr_array:
    return sparse.csr_array((values, X.indices, X.indptr), X.shape)


@dataclass(frozen=True, eq=False)
class Fill(Step):
    name = "fill"
    values: np.ndarray

    @classmethod
    def fit(cls, X: np.ndarray) -> Self:
        medians = np.median(X, axis=0)
        for at in np.flatnonzero(np.isnan(medians)):
            given = X[~np.isnan(X[:, at]), at]
            medians[at] = np.median(given) if len(given) else 0.0
        return cls(medians)

    def __call__(self, X: np.ndarray) -> np.ndarray:
        return np.where(gaps, self.values, X) if (gaps := np.isnan(X)).any() else X

    def describe(self) -> str:
        return "Any missing value was replaced by the median of its column."

    def width(self, d: int) -> int:
        return len(array_of(self.values, "f", d))


@dataclass(frozen=True, eq=False)
class Keep(Step):
    """The `columns` of largest variance, of `among` in all."""

    name = "most_variable"
    among: int
    columns: np.ndarray

    @classmethod
    def fit(cls, X: Any, count: int) -> Self:
        return cls(X.shape[1], np.sort(np.argsort(-variances(X), kind="stable")[:count]))

    def __call__(self, X: Any) -> Any:
        return X[:, self.columns]

    def describe(self) -> str:
        kept = f"the {len(self.columns):,} with the largest variance"
        return f"Of the {self.among:,} features, {kept} were kept."

    def width(self, d: int) -> int:
        columns = array_of(self.columns, "i", None)
        require(self.among == d and 0 <= columns.min() <= columns.max() < d, "columns to keep")
        return len(columns)

    def names(self, names: Names) -> Names:
        return tuple(names[at] if names else f"x{at + 1}" for at in self.columns)


@dataclass(frozen=True, eq=False)
class Scale(Step):
    """Sparse columns are never shifted, which would fill them in and change no distance."""

    name = "scale"
    method: str
    center: np.ndarray
    scale: np.ndarray

    def __call__(self, X: Any) -> Any:
        if sparse.issparse(X):
            return with_values(X, X.data / self.scale[X.indices])
        return (X - self.center) / self.scale

    def describe(self) -> str:
        to = {"standard": "variance 1", "range": "a range of 1"}
        if self.center.any():
            to = {"standard": "mean 0 and variance 1", "range": "run from 0 to 1"}
        return f"Each numeric feature was scaled to {to[self.method]}."

    def width(self, d: int) -> int:
        require(self.method in ("standard", "range"), "a known scaling")
        require(array_of(self.scale, "f", d).all(), "scales other than 0")
        return len(array_of(self.center, "f", d))


@dataclass(frozen=True, eq=False)
class Components(Step):
    """The scores on (k, d) principal `axes`, which hold this `share` of the variance."""

    name = "pca"
    share: float
    mean: np.ndarray
    axes: np.ndarray

    @classmethod
    def fit(cls, X: Any, count: int) -> Self:
        from sklearn.decomposition import PCA

        from mvu_engine.validation import require_memory

        what = f"Finding {count:,} principal components of {X.shape[1]:,} features"
        require_memory(40.0 * count * sum(X.shape), what, "Keep the most variable columns first.")
        solver = "arpack" if sparse.issparse(X) else "auto"
        fitted = PCA(count, svd_solver=solver, random_state=0).fit(X)
        share = min(float(fitted.explained_variance_ratio_.sum()), 1.0)
        return cls(share, np.asarray(fitted.mean_).ravel(), fitted.components_)

    def __call__(self, X: Any) -> np.ndarray:
        if sparse.issparse(X):
            return X @ self.axes.T - self.axes @ self.mean
        return (X - self.mean) @ self.axes.T

    def describe(self) -> str:
        components = wording.count(len(self.axes), "principal component")
        return f"The rows were reduced to {components}, with {self.share:.0%} of the variance."

    def width(self, d: int) -> int:
        array_of(self.mean, "f", d)
        return len(array_of(self.axes, "f", None, d))

    def names(self, names: Names) -> Names:
        return tuple(f"PC{at}" for at in range(1, len(self.axes) + 1))


@dataclass(frozen=True, eq=False)
class Similarity(Step):
    """A new row's similarity to itself is not given, so the mean of `diagonal` stands for it."""

    name = "similarity"
    diagonal: np.ndarray

    def __call__(self, X: np.ndarray) -> np.ndarray:
        return from_similarities(X, self.diagonal.mean(), self.diagonal)

    def describe(self) -> str:
        return "Each similarity s became the distance √(s(a, a) + s(b, b) − 2 s(a, b))."

    def width(self, d: int) -> int:
        return len(array_of(self.diagonal, "f", d))


def from_similarities(S: np.ndarray, own: np.ndarray, others: np.ndarray) -> np.ndarray:
    """The distances between points whose inner products are S: √(2 − 2r) for correlations."""
    return np.sqrt((own + others - 2 * S).clip(0))
