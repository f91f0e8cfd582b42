"""The monitor built on MVU (Liu and others, 2014), and two classical ones to judge it by."""

from abc import abstractmethod

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from mvu_engine import sdp
from mvu_engine.errors import InputError
from mvu_engine.monitoring.base import Columns, Model, Monitor
from mvu_engine.monitoring.models import Ellipsoid, KernelRegression, LinearRegression, Projection
from mvu_engine.unfolding.mvu import MVU
from mvu_engine.validation import check_choice, check_count, require_memory

REGRESSIONS: dict[str, type[LinearRegression | KernelRegression]] = {
    "linear": LinearRegression,
    "kernel": KernelRegression,
}


class _ProjectionMonitor(Monitor):
    """T² and Q from an embedding of the normal rows, which a subclass supplies."""

    n_components: int
    regression: str
    _model: Projection

    def project(self, X: ArrayLike) -> np.ndarray:
        """(q, n_components) the rows' coordinates, of which T² is the Mahalanobis distance."""
        Z = self._standardised(X)
        return self._model.project(Z * self._varies)

    @abstractmethod
    def _embedding(self, Z: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """(len(rows), n_components) coordinates of Z[rows]."""

    def _check(self, Z: np.ndarray) -> None:
        check_choice("regression", self.regression, ("auto", *REGRESSIONS))
        n_varying = int((np.ptp(Z, axis=0) > 0).sum())
        if check_count("n_components", self.n_components) >= n_varying:
            raise InputError(
                f"n_components={self.n_components} leaves no residual for Q: the normal rows have "
                f"{n_varying} feature(s) that vary. Use fewer components, or more columns."
            )

    def _choose_regression(self, Z: np.ndarray) -> None:
        self.regression_ = self.regression
        if self.regression == "auto":
            residuals = {}
            for name in REGRESSIONS:
                self.regression_ = name
                residuals[name] = np.median(self._held_out_statistics(Z)[:, 1])
            is_curved = residuals["kernel"] < residuals["linear"] / 2
            self.regression_ = "kernel" if is_curved else "linear"

    def _learn(self, Z: np.ndarray, rows: np.ndarray) -> Model:
        return Projection(Z[rows], self._embedding(Z, rows), REGRESSIONS[self.regression_])


class ProcessMonitor(_ProjectionMonitor):
    """Unfold normal running by MVU, and raise an alarm for a row that does not fit it.

    The columns are standardised and unfolded. A linear regression of the embedding on the data
    projects each row, and a second regression rebuilds the row from its projection. T² is the
    projection's squared Mahalanobis distance. Q is the squared error of the rebuilt row.

    Parameters
    ----------
    n_components : dimensions of the embedding; fewer than the columns.
    n_neighbors : as for `MVU`.
    false_alarm_rate : the share of normal rows that should raise an alarm, by T² and Q together.
        It takes at least 1 / false_alarm_rate normal rows.
    regression : how a row is rebuilt. "linear" measures Q from a plane, "kernel" from a curved
        surface. "auto" takes the surface if that halves the median Q of held-out rows.
    ignore : the names or indices of columns that are no sensors. "auto" takes those that only
        rise or only fall, as times and counters do.

    Attributes
    ----------
    limits_ : (2,) the control limits of T² and Q, set on rows held out of the regressions.
    regression_ : "linear" or "kernel".
    ignored_ : (d,) a mask of the columns that are not monitored.
    mean_, scale_ : (d,) what standardises each column.
    embedding_ : (n, n_components) of the normal rows.
    report_, notes_ : as for `MVU`.
    """

    def __init__(
        self,
        n_components: int = 2,
        n_neighbors: int = 6,
        false_alarm_rate: float = 0.01,
        *,
        regression: str = "auto",
        ignore: Columns = "auto",
    ) -> None:
        self.n_components = n_components
        self.n_neighbors = n_neighbors
        self.false_alarm_rate = false_alarm_rate
        self.regression = regression
        self.ignore = ignore

    def _prepare(self, Z: np.ndarray, callback: sdp.Callback | None) -> None:
        self._check(Z)
        model = MVU(self.n_components, self.n_neighbors).fit(Z[:, self._varies], callback=callback)
        self.embedding_, self.report_ = model.embedding_, model.report_
        self.notes_ += model.notes_
        self._choose_regression(Z)

    def _embedding(self, Z: np.ndarray, rows: np.ndarray) -> np.ndarray:
        return self.embedding_[rows]


class PCAMonitor(_ProjectionMonitor):
    """`ProcessMonitor` with principal components in place of MVU's embedding.

    With its default regression it is the classical PCA monitor.
    """

    def __init__(
        self,
        n_components: int = 2,
        false_alarm_rate: float = 0.01,
        *,
        regression: str = "linear",
        ignore: Columns = "auto",
    ) -> None:
        self.n_components = n_components
        self.false_alarm_rate = false_alarm_rate
        self.regression = regression
        self.ignore = ignore

    def _prepare(self, Z: np.ndarray, callback: sdp.Callback | None) -> None:
        self._check(Z)
        self._choose_regression(Z)

    def _embedding(self, Z: np.ndarray, rows: np.ndarray) -> np.ndarray:
        U, spread, _ = linalg.svd(Z[rows] - Z[rows].mean(axis=0), full_matrices=False)
        return (U * spread)[:, : self.n_components]


class MahalanobisMonitor(Monitor):
    """One statistic, D²: the squared Mahalanobis distance in all columns, with no embedding."""

    statistic_names = ("D²",)

    def __init__(self, false_alarm_rate: float = 0.01, *, ignore: Columns = "auto") -> None:
        self.false_alarm_rate = false_alarm_rate
        self.ignore = ignore

    def _prepare(self, Z: np.ndarray, callback: sdp.Callback | None) -> None:
        what = f"The covariance of {Z.shape[1]:,} columns"
        require_memory(48.0 * Z.shape[1] ** 2, what, "Choose fewer columns.")

    def _learn(self, Z: np.ndarray, rows: np.ndarray) -> Model:
        return Ellipsoid(Z[rows])
