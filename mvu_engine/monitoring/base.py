"""What the monitors share: standardising, control limits from held-out rows, and alarms."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Protocol, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from mvu_engine import sdp, wording
from mvu_engine.errors import InputError
from mvu_engine.estimator import Estimator
from mvu_engine.monitoring.diagnosis import Diagnosis, Judge
from mvu_engine.monitoring.limits import FOLDS, autocorrelation_times, dependent_limits, folds
from mvu_engine.released import moved_names
from mvu_engine.validation import (
    check_points,
    check_positive,
    dense,
    require_memory,
    with_metric_tags,
)

MIN_ROWS = 4 * FOLDS
_MOVED = 10.0  # what a change in a constant column adds to the last statistic, in limits
_FEW_INDEPENDENT = 20

Columns = Sequence[int | str] | str


class Model(Protocol):
    """Normal running, as learnt from some standardised rows."""

    def contributions(self, Z: np.ndarray) -> np.ndarray:
        """(q, statistics, d) each variable's part of each statistic."""


class Monitor(Estimator, ABC):
    """The base of the monitors. `ProcessMonitor` documents the arguments and attributes."""

    false_alarm_rate: float
    ignore: Columns = "auto"
    _model: Model
    statistic_names: tuple[str, ...] = ("T²", "Q")

    def fit(self, X: ArrayLike, y: Any = None, callback: sdp.Callback | None = None) -> Self:
        """Learn from (n, d) rows of normal running, in time order. `y` is ignored."""
        rows = self._checked(X, reset=True)
        _require_enough_rows(len(rows), self.false_alarm_rate)
        self._names = _column_names(getattr(X, "dataset", X), self, rows.shape[1])
        self.notes_: list[str] = []
        varies = self._choose_columns(rows)
        self.mean_, self.scale_ = rows.mean(axis=0), np.where(varies, rows.std(axis=0), 1.0)
        self._varies = varies
        Z = (rows - self.mean_) / self.scale_ * varies
        self._prepare(Z, callback)
        self._model = self._learn(Z, np.arange(len(Z)))
        statistics = self._held_out_statistics(Z)
        self.limits_, self._memory = dependent_limits(statistics, self.false_alarm_rate)
        times = autocorrelation_times(Z)
        if (worth := len(Z) / times.max()) < _FEW_INDEPENDENT < len(Z) / 4:
            self.notes_.append(
                f"{wording.quote(self._names[times.argmax()], 200)} changes so slowly that the "
                f"{len(Z):,} normal rows are worth about {worth:.0f} independent readings of it. "
                "The limits allow for that, but a longer normal run would make them surer."
            )
        return self

    def check(self, X: ArrayLike) -> Diagnosis:
        """Judge a run in time order: from which row alarms persist, and what is to blame.

        A row with a blank (NaN or masked) is not checked, and the diagnosis warns of it.
        """
        Z = self._standardised(X, allow_nan=True)
        judge = Judge(
            lambda Z: self._contributions(Z) / self.limits_[:, None],
            self.limits_,
            self._names,
            self.false_alarm_rate,
            self._memory,
        )
        return judge.diagnose(Z)

    def contributions(self, X: ArrayLike) -> np.ndarray:
        """(q, statistics, d) each variable's part of each statistic. They sum to `statistics`."""
        return self._contributions(self._standardised(X))

    def statistics(self, X: ArrayLike) -> np.ndarray:
        """A row for each row of X, and a column for each of `statistic_names`."""
        return self.contributions(X).sum(axis=2)

    def predict(self, X: ArrayLike) -> np.ndarray:
        """(q,) 1 for a normal row, or −1 for an alarm: some statistic is above its limit."""
        return np.where((self.statistics(X) > self.limits_).any(axis=1), -1, 1)

    def _contributions(self, Z: np.ndarray) -> np.ndarray:
        parts = self._model.contributions(Z * self._varies) * self._varies
        # Single precision, in which many files hold their numbers, keeps seven digits.
        moved = ~self._varies & (abs(Z) > 1e-6 * abs(self.mean_))
        parts[:, -1] += _MOVED * self.limits_[-1] * moved
        return parts

    def _choose_columns(self, rows: np.ndarray) -> np.ndarray:
        """(d,) the columns to model. Of the rest, `ignored_` are not watched at all."""
        self.ignored_ = _ignored(self.ignore, rows, self._names)
        constant = (np.ptp(rows, axis=0) == 0) & ~self.ignored_
        if (constant | self.ignored_).all():
            but = " but for the ignored columns" if self.ignored_.any() else ""
            raise InputError(f"All normal rows are equal{but}. Choose columns whose values vary.")
        named = np.array(self._names, dtype=object)
        if constant.any():
            self.notes_.append(
                "Any change raises an alarm in what is constant in normal running: "
                f"{wording.names([*named[constant]])}."
            )
        if isinstance(self.ignore, str) and self.ignored_.any():
            self.notes_.append(
                "Taken for a time or a counter, which only moves one way, and not monitored: "
                f"{wording.names([*named[self.ignored_]])}."
            )
        return ~constant & ~self.ignored_

    def _standardised(self, X: ArrayLike, allow_nan: bool = False) -> np.ndarray:
        check_is_fitted(self, "limits_")
        Z = (self._checked(X, False, allow_nan) - self.mean_) / self.scale_
        return np.where(self.ignored_, 0.0, Z)

    def _checked(self, X: ArrayLike, reset: bool, allow_nan: bool = False) -> np.ndarray:
        rows = check_points(self, X, reset, allow_nan=allow_nan)
        n, d = rows.shape
        require_memory(
            64.0 * n * d, f"Monitoring {n:,} × {d:,} values", "Give fewer rows or columns."
        )
        return dense(rows)

    def _held_out_statistics(self, Z: np.ndarray) -> np.ndarray:
        """Each row's statistics, by a model that was learnt without it or its neighbours."""
        return np.vstack(
            [self._learn(Z, known).contributions(Z[held]).sum(axis=2) for known, held in folds(Z)]
        )

    def _prepare(self, Z: np.ndarray, callback: sdp.Callback | None) -> None:
        """Whatever is done once, with all the standardised rows."""

    @abstractmethod
    def _learn(self, Z: np.ndarray, rows: np.ndarray) -> Model:
        """The model of Z[rows]."""

    def __sklearn_tags__(self) -> Any:
        return with_metric_tags(super().__sklearn_tags__(), "euclidean")


def clocks(rows: np.ndarray) -> np.ndarray:
    """(d,) the columns that only rise or only fall, so that any later run lies outside their range.

    One step in a hundred may go back, as when summer time ends.
    """
    quarter = max(1, len(rows) // 4)
    signed = rows * np.sign(rows[-1] - rows[0])
    steps = np.diff(signed, axis=0)
    forward, back = (steps > 0).sum(axis=0), (steps < 0).sum(axis=0)
    apart = signed[-quarter:].min(axis=0) > signed[:quarter].max(axis=0)
    return (forward >= 10) & (back <= forward / 100) & apart


def _ignored(ignore: Columns, rows: np.ndarray, names: list[str]) -> np.ndarray:
    if isinstance(ignore, str) and ignore == "auto":
        return clocks(rows)
    places: dict[object, int] = {key: at for at, name in enumerate(names) for key in (at, name)}
    if isinstance(ignore, str) or not np.iterable(ignore) or any(c not in places for c in ignore):
        raise InputError(
            f"ignore must be 'auto' or a list of the columns' names or indices, not {ignore!r}."
        )
    return np.isin(np.arange(len(names)), [places[column] for column in ignore])


def _column_names(X: Any, monitor: Monitor, width: int) -> list[str]:
    names = getattr(monitor, "feature_names_in_", getattr(X, "feature_names", None))
    return [f"x{at + 1}" for at in range(width)] if names is None else [*map(str, names)]


def _require_enough_rows(n_rows: int, false_alarm_rate: float) -> None:
    if check_positive("false_alarm_rate", false_alarm_rate) >= 1:
        raise InputError(
            f"false_alarm_rate must be below 1, such as 0.01 for 1%, not {false_alarm_rate!r}."
        )
    if n_rows < (needed := max(MIN_ROWS, math.ceil(1 / false_alarm_rate))):
        higher = ", or allow more false alarms" if n_rows >= MIN_ROWS else ""
        raise InputError(
            f"{n_rows:,} normal rows are too few to set a limit for a false alarm rate of "
            f"{100 * false_alarm_rate:g}%. Give at least {needed:,} rows{higher}."
        )


__getattr__ = moved_names(__name__, control_limits="monitoring.limits")
