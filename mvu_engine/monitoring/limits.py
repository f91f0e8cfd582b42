"""Control limits from normal rows that resemble their neighbours in time."""

import numpy as np
from scipy import fft
from scipy.special import ndtri

FOLDS = 5
_STANDARD_ERRORS = 2.0
_ROUNDING = 1e-12  # a statistic of standardised rows that is below this is zero


def autocorrelation_times(series: np.ndarray) -> np.ndarray:
    """(d,) for each column of (n, d), how many rows are worth one independent row; at least 1.

    It is 1 + 2 Σ ρₖ. The sum takes the lags in pairs, for as long as those are positive, and holds
    each pair to the one before, since later lags are mostly noise.
    """
    n = len(series)
    length = fft.next_fast_len(2 * n, real=True)
    power = abs(fft.rfft(series - series.mean(axis=0), length, axis=0)) ** 2
    sums = fft.irfft(power, length, axis=0)[: n - n % 2]
    pairs = np.minimum.accumulate(sums[::2] + sums[1::2]).clip(0)
    varies = np.ptp(series, axis=0) > 0
    return np.maximum(2 * pairs.sum(axis=0) / np.where(varies, sums[0], np.inf) - 1, 1.0)


def folds(Z: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """Rows to learn from, and a stretch to score, apart by a gap that the process forgets."""
    rows = np.arange(len(Z))
    gap = int(min(autocorrelation_times(Z).max() - 1, len(Z) / 10))
    return [
        (rows[(rows < held[0] - gap) | (rows > held[-1] + gap)], held)
        for held in np.array_split(rows, FOLDS)
    ]


def control_limits(statistics: np.ndarray, false_alarm_rate: float) -> np.ndarray:
    """(s,) limits, of which a new normal row exceeds at least one with the given probability.

    `statistics` (n, s) come from normal rows that the model has not seen. Each is divided by a high
    quantile of its own, so that they share the alarms about equally. A new row's largest ratio
    then exceeds the j-th highest of n independent ones with probability j / (n + 1).
    """
    share = min(0.5, max(false_alarm_rate, 10 / len(statistics)))
    units = np.maximum(np.quantile(statistics, 1 - share, axis=0), _ROUNDING)
    largest = (statistics / units).max(axis=1)
    return units * np.quantile(largest, 1 - false_alarm_rate, method="weibull")


def dependent_limits(statistics: np.ndarray, false_alarm_rate: float) -> tuple[np.ndarray, float]:
    """`control_limits` for rows in time order, and the statistics' longest autocorrelation time.

    The cube root of a sum of squares is nearly normal, so its quantile at z has the standard error
    σ √((1 + z²/2) τ / n). Each limit rises by twice what τ adds to that.
    """
    (n, s), roots = statistics.shape, np.cbrt(statistics)
    times, z = autocorrelation_times(roots), ndtri(1 - false_alarm_rate / s)
    added = roots.std(axis=0) * np.sqrt((1 + z**2 / 2) / n) * (np.sqrt(times) - 1)
    limits = np.cbrt(control_limits(statistics, false_alarm_rate)) + _STANDARD_ERRORS * added
    return limits**3, float(times.max())
