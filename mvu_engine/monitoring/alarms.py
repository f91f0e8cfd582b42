"""Telling a fault from chance in a run's alarms, and finding the variable behind them."""

from collections.abc import Callable

import numpy as np
from scipy.special import rel_entr

_SLACK = 2.0  # limits set on a few hundred rows can give twice the rate that was asked for
_LEVEL = 0.01
_MAX_STRETCHES = 20
_LEAST_ALARMS = 3
_MAX_ROWS, _MAX_SUSPECTS, _MAX_CULPRITS = 100, 12, 3

Parts = Callable[[np.ndarray], np.ndarray]


def alarm_stretches(alarms: np.ndarray, rate: float, memory: float) -> list[range]:
    """The stretches of a mask (q,) in which alarms are too frequent for chance, in order.

    A stretch counts if its binomial likelihood ratio, per `memory` rows that are worth one
    independent row, exceeds the number of places where it could start, divided by the level.
    """
    chance = min(_SLACK * rate, (1 + rate) / 2)
    needed = memory * np.log(max(len(alarms) / memory, 1) / _LEVEL)
    found: list[range] = []
    pending = [range(len(alarms))]
    while pending and len(found) < _MAX_STRETCHES:
        part = pending.pop()
        if alarms[part.start : part.stop].sum() < _LEAST_ALARMS:
            continue
        evidence, start, stop = _likeliest(alarms[part.start : part.stop], chance)
        if evidence > needed and alarms[part[start:stop]].sum() >= _LEAST_ALARMS:
            found.append(part[start:stop])
            pending += [part[stop:], part[:start]]
    return sorted(found, key=lambda stretch: stretch.start)


def _likeliest(alarms: np.ndarray, chance: float) -> tuple[float, int, int]:
    """The log likelihood ratio, start and stop of the stretch that chance explains worst."""
    best = (0.0, 0, 0)
    for raised in chance + (1 - chance) * np.array([0.02, 0.05, 0.1, 0.2, 0.5, 0.8, 0.99]):
        steps = np.log(np.where(alarms, raised / chance, (1 - raised) / (1 - chance)))
        sums = np.r_[0.0, np.cumsum(steps)]
        stop = int(np.argmax(sums - np.minimum.accumulate(sums)))
        start = int(np.argmin(sums[: stop + 1]))
        share = alarms[start:stop].mean()
        evidence = (stop - start) * (rel_entr(share, chance) + rel_entr(1 - share, 1 - chance))
        best = max(best, (float(evidence), start, stop))
    return best


def alarm_shares(parts: np.ndarray) -> np.ndarray:
    """(s, d) from contributions (q, s, d) in units of the limits: the shares of the alarms.

    Each statistic above its limit counts once, so that one wild row does not hide the cause of
    the others. The shares sum to 1, or to 0.
    """
    totals = parts.sum(axis=2, keepdims=True)
    shares = np.divide(parts, totals, out=np.zeros_like(parts), where=totals > 1)
    return shares.sum(axis=0) / max((totals > 1).sum(), 1)


def culprits(parts_of: Parts, Z: np.ndarray) -> list[dict[int, float]]:
    """The smallest sets of variables whose correction would end most of these rows' alarms.

    Each variable comes with the share of the rows in which it is too high. `parts_of` gives
    standardised rows' contributions in units of the limits. Those alone mislead, since a fault in
    one sensor spreads to the residuals of the others. The best variable so far stays in each set.
    """
    Z = Z[:: 1 + len(Z) // _MAX_ROWS]
    suspects = np.argsort(-alarm_shares(parts_of(Z)).sum(axis=0), kind="stable")[:_MAX_SUSPECTS]
    chosen: list[int] = []
    # Correcting most of the variables would end any alarm.
    for _ in range(np.clip(Z.shape[1] // 3, 1, _MAX_CULPRITS)):
        trials = []
        for columns in ([*chosen, int(at)] for at in suspects if at not in chosen):
            corrected = _corrected(parts_of, Z, columns)
            ratios = parts_of(corrected).sum(axis=2)
            high = {at: float(np.mean(Z[:, at] > corrected[:, at])) for at in columns}
            trials.append((np.median(ratios.sum(axis=1)), np.mean(ratios.max(axis=1) <= 1), high))
        trials.sort(key=lambda trial: trial[0])
        if enough := [(left, high) for left, ended, high in trials if ended >= 0.75]:
            return [high for left, high in enough if left <= 1.25 * enough[0][0]]
        chosen = [*trials[0][2]]
    return []


def _corrected(parts_of: Parts, Z: np.ndarray, columns: list[int]) -> np.ndarray:
    """Z with the values in these columns that make the statistics least, by Newton steps."""
    corrected = Z.copy()
    corrected[:, columns] = 0.0
    for at in columns * (2 + 2 * len(columns)):
        step = 0.25 * (np.arange(Z.shape[1]) == at)
        below, here, above = (parts_of(corrected + t * step).sum(axis=(1, 2)) for t in (-1, 0, 1))
        curvature = np.maximum(above - 2 * here + below, 1e-12)
        corrected += np.clip((below - above) / (2 * curvature), -8, 8)[:, None] * step
    return corrected
