"""The steps that change values before they are compared: logarithms, shares, ranks."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy import sparse

from mvu_engine import wording
from mvu_engine.errors import InputError
from mvu_engine.tables import limits
from mvu_engine.tables.checked import array_of, require
from mvu_engine.tables.preparation.steps import Step, with_values

_MAX_QUANTILES, _MAX_STORED_QUANTILES = 1000, 10_000_000


class Transform(Step):
    by_row = True
    """Whether a value's result depends on the rest of its row, which must share its unit."""

    @classmethod
    def fit(cls, X: Any) -> Self:
        return cls()


@dataclass(frozen=True, eq=False)
class Log(Transform):
    """log(offset + x). The (d,) `offsets` are 1 for counts and for columns with a 0, or else 0."""

    name, by_row = "log", False
    offsets: np.ndarray

    @classmethod
    def fit(cls, X: Any) -> Self:
        if sparse.issparse(X) or (np.rint(X) == X).all():
            return cls(np.ones(X.shape[1]))
        return cls((X.min(axis=0) <= 0).astype(float))

    def __call__(self, X: Any) -> Any:
        return with_values(X, np.log1p(X.data)) if sparse.issparse(X) else np.log(X + self.offsets)

    def refused(self, X: Any) -> tuple[Any, str]:
        if sparse.issparse(X) or X.min() < 0:
            return X < 0, "A negative value has no logarithm"
        return (X == 0) & (
            self.offsets == 0
        ), "The first rows had no 0 here, and 0 has no logarithm"

    def describe(self) -> str:
        if self.offsets.all() or not self.offsets.any():
            return f"Each value x became log({'1 + x' if self.offsets.any() else 'x'})."
        with_zeros = wording.count(int(self.offsets.sum()), "column")
        return f"Each value x became log(x), or log(1 + x) in {with_zeros} with zeros."

    def width(self, d: int) -> int:
        require(np.isin(array_of(self.offsets, "f", d), (0, 1)).all(), "offsets of 0 and 1")
        return d


class _OfShares(Transform):
    lacking = "a total of 0"

    def undefined(self, X: Any) -> np.ndarray:
        return X.sum(axis=1) == 0

    def refused(self, X: Any) -> tuple[Any, str]:
        return X < 0, "A negative value is no share of its row's total"

    def _mapped(self, X: Any, function: np.ufunc, total: float) -> Any:
        from sklearn.preprocessing import normalize

        shares = normalize(X, "l1")
        values = shares.data if sparse.issparse(X) else shares
        values *= total
        function(values, out=values)
        return shares


@dataclass(frozen=True, eq=False)
class Counts(_OfShares):
    name = "counts"
    total: float

    @classmethod
    def fit(cls, X: Any) -> Self:
        totals = X.sum(axis=1)
        median = float(np.median(totals[totals > 0])) if (totals > 0).any() else 1.0
        # Of shares that add up to 1, log(1 + x) would change next to nothing.
        return cls(10_000.0 if median < 1.5 else median)

    def __call__(self, X: Any) -> Any:
        return self._mapped(X, np.log1p, self.total)

    def describe(self) -> str:
        total = f"{self.total:,.1f}".removesuffix(".0")
        return f"Each row was scaled to a total of {total}, and each value x became log(1 + x)."

    def width(self, d: int) -> int:
        require(self.total > 0, "a total above 0")
        return d


@dataclass(frozen=True, eq=False)
class Hellinger(_OfShares):
    name = "hellinger"

    def __call__(self, X: Any) -> Any:
        return self._mapped(X, np.sqrt, 1.0)

    def describe(self) -> str:
        return "Each value became the square root of its share of the row's total (Hellinger)."


@dataclass(frozen=True, eq=False)
class Rows(Transform):
    name, lacking = "rows", "having the same value throughout"

    @classmethod
    def fit(cls, X: Any) -> Self:
        if sparse.issparse(X):
            said = "Standardising each row would fill in the zeros of this sparse matrix."
            switch = {"Use that metric": {"transform": "none", "metric": "correlation"}}
            raise InputError(
                wording.Guess(f"{said} The correlation metric gives the same picture.", switch)
            )
        return cls()

    def __call__(self, X: np.ndarray) -> np.ndarray:
        X = (X - X.mean(axis=1, keepdims=True)) / np.ptp(X, axis=1, keepdims=True)
        return X / X.std(axis=1, keepdims=True)

    def undefined(self, X: np.ndarray) -> np.ndarray:
        return np.ptp(X, axis=1) == 0

    def describe(self) -> str:
        return "Each row was standardised to mean 0 and variance 1."


@dataclass(frozen=True, eq=False)
class Rank(Transform):
    """Each column's (q, d) `quantiles` at equal steps. A new value is ranked among them."""

    name, by_row = "rank", False
    quantiles: np.ndarray

    @classmethod
    def fit(cls, X: Any) -> Self:
        from sklearn.preprocessing import QuantileTransformer

        n, d = X.shape
        if d > limits.MAX_COLUMNS:
            raise InputError(f"Ranks are taken of up to {limits.MAX_COLUMNS:,} columns. Try log.")
        if sparse.issparse(X):
            X = sparse.csc_array(abs(X))  # Negative values are refused later, by their place.
        count = min(n, _MAX_QUANTILES, _MAX_STORED_QUANTILES // d)
        if count == n and not sparse.issparse(X):  # Interpolating would part ties by rounding.
            return cls(np.sort(X, axis=0))
        return cls(QuantileTransformer(n_quantiles=count, subsample=None).fit(X).quantiles_)

    def __call__(self, X: Any) -> Any:
        if not sparse.issparse(X):
            return np.column_stack([self._ranks(at, column) for at, column in enumerate(X.T)])
        X = sparse.csc_array(X, dtype=float)
        for at in np.flatnonzero(np.diff(X.indptr)).tolist():
            values = X.data[X.indptr[at] : X.indptr[at + 1]]
            values[:] = self._ranks(at, values) - self._ranks(at, np.zeros(1))  # 0 stays 0
        return sparse.csr_array(X)

    def _ranks(self, column: int, values: np.ndarray) -> np.ndarray:
        """Ties get their mean rank. QuantileTransformer would put those at either end at 0 or 1."""
        knots, first, count = np.unique(
            self.quantiles[:, column], return_index=True, return_counts=True
        )
        return np.interp(values, knots, (first + (count - 1) / 2) / max(len(self.quantiles) - 1, 1))

    def refused(self, X: Any) -> tuple[Any, str] | None:
        said = "The ranks of a sparse matrix are taken only of values from 0 up"
        return (X < 0, said) if sparse.issparse(X) else None

    def describe(self) -> str:
        return "Each value became its rank within its column, on a scale from 0 to 1."

    def width(self, d: int) -> int:
        require(len(array_of(self.quantiles, "f", None, d)), "quantiles")
        return d


KINDS: dict[str, type[Transform]] = {it.name: it for it in (Log, Counts, Hellinger, Rows, Rank)}
TRANSFORMS = ("auto", "none", *KINDS)
