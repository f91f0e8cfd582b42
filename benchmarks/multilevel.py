"""Multilevel MVU on large sheets: `python -m benchmarks.multilevel [--landmarks]`.

A noisy roll of a million points is timed against a k-d tree's search for the same neighbours, by
CPU time and each in a process of its own. Exits 1 if a target is missed. `--landmarks` sets it
beside Landmark MVU on smaller data instead.
"""

import argparse
import sys
import warnings
from time import process_time

import numpy as np
from scipy.spatial import KDTree, procrustes
from sklearn.datasets import make_blobs

from benchmarks.measure import measure
from mvu_engine import LandmarkMVU, TooLargeError, load_dataset
from mvu_engine.quality import trustworthiness
from mvu_engine.unfolding.multilevel import MultilevelMVU

_SIDE_BY_SIDE = [
    ("swiss_roll", 25_000, 0.0),
    ("swiss_hole", 25_000, 0.3),
    ("swiss_roll", 100_000, 0.3),
    ("clusters", 25_000, 0.0),
]


def rows(name: str, n: int, noise: float) -> tuple[np.ndarray, np.ndarray | None]:
    """Sampled at random, with the true coordinates. The clusters are eight, in 20 columns."""
    if name == "clusters":
        return make_blobs(n, 20, centers=8, random_state=0)[0], None
    data = load_dataset(name, n, noise, 0, "random")
    return np.asarray(data.X), data.truth


def search(name: str, n: int, noise: float) -> float:
    X = rows(name, n, noise)[0]
    began = process_time()
    KDTree(X).query(X, MultilevelMVU().n_neighbors + 1)
    return process_time() - began


def fit(method: type, name: str, n: int, noise: float) -> tuple[float, float]:
    """CPU seconds, and the disparity from the truth or else the trustworthiness."""
    warnings.simplefilter("ignore")
    X, truth = rows(name, n, noise)
    began = process_time()
    Y = method().fit_transform(X)
    seconds = process_time() - began
    return seconds, trustworthiness(X, Y) if truth is None else procrustes(truth, Y)[2]


def beside_landmarks() -> None:
    for case in _SIDE_BY_SIDE:
        for method in (MultilevelMVU, LandmarkMVU):
            try:
                outcome = "{:.1f} s, score {:.4f}".format(*fit(method, *case))
            except TooLargeError:
                outcome = "refused"
            print(*case, method.__name__, outcome, flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", type=int, default=1_000_000)
    parser.add_argument("--noise", type=float, default=0.3)
    parser.add_argument("--landmarks", action="store_true")
    options = parser.parse_args()
    if options.landmarks:
        beside_landmarks()
        return 0
    met = True
    for name, n in (("swiss_roll", options.points), ("swiss_hole", options.points // 10)):
        found = measure(fit, MultilevelMVU, name, n, options.noise)
        (seconds, disparity), tree = found.value, measure(search, name, n, options.noise).value
        print(
            f"{name}, {n:,} points: {seconds:.1f} s, {seconds / tree:.1f} times the k-d tree's; "
            f"disparity {disparity:.5f}; {found.peak_bytes / 1e9:.2f} GB",
            flush=True,
        )
        is_quick = seconds <= 4 * tree or name == "swiss_hole"
        met &= is_quick and disparity < 1e-3 and found.peak_bytes < 3e9
    print(f"{'met' if met else 'MISSED'}: 4 times the search, disparity 0.001, 3 GB")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
