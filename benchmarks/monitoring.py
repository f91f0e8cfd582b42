"""Detection and false alarms of the monitors: python -m benchmarks.monitoring [--data FOLDER]"""

import argparse
import warnings

import numpy as np
from scipy.signal import lfilter

from benchmarks.data import add_data_option, public_file
from mvu_engine import DataNotice
from mvu_engine.datasets.process import reactor
from mvu_engine.monitoring import MahalanobisMonitor, PCAMonitor, ProcessMonitor
from mvu_engine.monitoring.base import Monitor

FAULTS = ("bias", "drift", "overload")
Pair = tuple[float, float]


def monitors(n_components: int) -> dict[str, Monitor]:
    return {
        "MVU": ProcessMonitor(n_components),
        "MVU, linear regression": ProcessMonitor(n_components, regression="linear"),
        "PCA": PCAMonitor(n_components),
        "PCA, kernel regression": PCAMonitor(n_components, regression="kernel"),
        "Mahalanobis": MahalanobisMonitor(),
    }


def alarms(monitor: Monitor, X: np.ndarray) -> float:
    return float(np.mean(monitor.predict(X) < 0))


def simulated(n_seeds: int) -> None:
    """Means over training sets of 500 rows, with 1% of false alarms asked for."""
    runs = [reactor(20_000, seed=1000).X, *(reactor(200, fault, seed=1001).X for fault in FAULTS)]
    print(f"| Monitor | False alarms (range) | {' | '.join(FAULTS)} |\n|---|---|---|---|---|")
    for name, monitor in monitors(2).items():
        fitted = (monitor.fit(reactor(seed=seed).X) for seed in range(n_seeds))
        false, *found = np.transpose([[alarms(one, X) for X in runs] for one in fitted])
        detected = " | ".join(f"{rates.mean():.0%}" for rates in found)
        print(
            f"| {name} | {false.mean():.1%} ({false.min():.1%} to {false.max():.1%}) | {detected} |"
        )


def false_alarms(n_seeds: int) -> None:
    """MVU's monitor on 20,000 fresh rows, by the rate asked for and the number of normal rows."""
    fresh = reactor(20_000, seed=1000).X
    print("\n| Normal rows | Asked | Mean | Range |\n|---|---|---|---|")
    for n_rows, rate in ((100, 0.01), (500, 0.01), (500, 0.05), (500, 0.1), (1000, 0.002)):
        monitor = ProcessMonitor(false_alarm_rate=rate)
        found = [
            alarms(monitor.fit(reactor(n_rows, seed=seed).X), fresh) for seed in range(n_seeds)
        ]
        spread = f"{min(found):.2%} to {max(found):.2%}"
        print(f"| {n_rows:,} | {rate:.1%} | {np.mean(found):.2%} | {spread} |")


def slow_process(rng: np.random.Generator, mixing: np.ndarray, n: int, memory: Pair) -> np.ndarray:
    """Ten sensors of three settings. Settings and noise are AR(1), with these coefficients."""

    def wander(width: int, phi: float) -> np.ndarray:
        shocks = rng.standard_normal((n + 1000, width))
        return lfilter([np.sqrt(1 - phi**2)], [1, -phi], shocks, axis=0)[1000:]

    return wander(3, memory[0]) @ mixing + 0.4 * wander(10, memory[1])


def autocorrelated(n_seeds: int) -> None:
    """MVU's monitor, learnt from 500 rows with 1% asked for, on five runs of 500 for each seed."""
    print("\n| Settings, noise | False alarms | 90th percentile | Called faulty | Bias found |")
    print("|---|---|---|---|---|")
    for memory in ((0, 0), (0.9, 0.9), (0.97, 0.97), (0.99, 0.5)):
        rates, called, found = [], [], []
        for seed in range(n_seeds):
            rng = np.random.default_rng(seed)
            mixing = rng.standard_normal((3, 10))
            normal, *runs = (slow_process(rng, mixing, 500, memory) for _ in range(6))
            monitor = ProcessMonitor(3).fit(normal)
            rates.append(alarms(monitor, np.vstack(runs)))
            called += [monitor.check(run).onset is not None for run in runs]
            runs[0][250:, 4] += 5
            found.append(monitor.check(runs[0]).blamed == ["x5"])
        figures = np.mean(rates), np.quantile(rates, 0.9), np.mean(called), np.mean(found)
        print(f"| {memory} | {' | '.join(f'{figure:.1%}' for figure in figures)} |")


def tennessee_eastman() -> None:
    if (file := public_file("tennessee_eastman.npz")) is None:
        return
    data = np.load(file)
    normal, faulty = data["runs"][0], np.vstack(data["runs"][1:, 160:])
    print(
        "\n| Monitor | Detected, limits from run 0 | Detected, own limits | False alarms, run 0 |"
    )
    print("|---|---|---|---|")
    for name, monitor in monitors(11).items():
        limits = np.quantile(monitor.fit(data["train"]).statistics(normal), 0.99, axis=0)
        rates = zip(monitor.statistic_names, (monitor.statistics(faulty) > limits).T, strict=True)
        each = ", ".join(f"{statistic} {found.mean():.0%}" for statistic, found in rates)
        print(
            f"| {name} | {each} | {alarms(monitor, faulty):.0%} | {alarms(monitor, normal):.1%} |"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10, help="training sets of the reactor")
    add_data_option(parser)
    n_seeds = parser.parse_args().seeds
    warnings.simplefilter("ignore", DataNotice)
    simulated(n_seeds)
    false_alarms(n_seeds)
    autocorrelated(3 * n_seeds)
    tennessee_eastman()
