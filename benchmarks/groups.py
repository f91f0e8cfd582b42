"""How often Find groups is right about tables whose truth is known, and what it costs.

python -m benchmarks.groups [--seeds 20] [--only WORD] [--rows 20000]
"""

import argparse
import time
from collections.abc import Callable

import numpy as np
from numpy.random import Generator
from sklearn.datasets import make_circles, make_moons, make_s_curve, make_swiss_roll
from sklearn.metrics import adjusted_rand_score

from benchmarks.known_truth import NOISE, Grouped, blobs
from mvu_engine import ElasticMVU, Run, Study, load_dataset
from mvu_engine.comparison import result_of
from mvu_engine.datasets import Dataset
from mvu_engine.explain.groups.finding import find_groups
from mvu_engine.tables import as_dataset


def _size(rng: Generator) -> tuple[int, int]:
    """A number of rows, and a seed for scikit-learn."""
    return int(rng.choice([300, 600, 1_200])), int(rng.integers(2**31))


def _sheet(make: Callable[..., tuple]) -> Callable[[Generator], Dataset]:
    def draw(rng: Generator) -> Dataset:
        n, seed = _size(rng)
        return as_dataset(make(n, noise=rng.choice([0, 0.05]), random_state=seed)[0])

    return draw


def _helix(rng: Generator) -> Dataset:
    t = rng.uniform(0, 4 * np.pi, _size(rng)[0])
    return as_dataset(np.column_stack([np.cos(t), np.sin(t), t / 4]))


def _separated(ratio: float) -> Callable[[Generator], Grouped]:
    def draw(rng: Generator) -> Grouped:
        shares, d = np.geomspace(1, ratio, rng.integers(2, 9)), int(rng.choice([2, 5, 20, 100]))
        X, y = blobs(rng, int(rng.choice([600, 1_200])), d, shares, rng.uniform(7, 12))
        return as_dataset(X), y

    return draw


def _interlocked(rng: Generator) -> Grouped:
    n, seed = _size(rng)
    shape = make_moons if seed % 2 else lambda n, **more: make_circles(n, factor=0.4, **more)
    X, y = shape(n, noise=0.05, random_state=seed)
    return as_dataset(X), y


_KINDS = ("Gaussian", "Uniform", "Log-normal", "Heavy-tailed", "Elongated", "Wide", "Many zeros")
ONE_PIECE: dict[str, Callable[[Generator], Dataset]] = {
    **{kind: NOISE[kind] for kind in (*_KINDS, "Yes/no answers")},
    "Swiss roll": _sheet(make_swiss_roll),
    "S-curve": _sheet(make_s_curve),
    "Helix": _helix,
}
SEPARATE: dict[str, Callable[[Generator], Grouped]] = {
    "Clusters of equal size": _separated(1),
    "Clusters of sizes up to 1 : 10": _separated(10),
    "Two moons, or two rings": _interlocked,
}


def groups_of(data: Dataset) -> np.ndarray:
    return find_groups(data, ElasticMVU(metric=data.metric).fit_transform(data.X)).codes


def time_share(n_rows: int) -> str:
    X, y = blobs(np.random.default_rng(0), n_rows, 50, np.ones(10), 8)
    study = Study(X)
    began = time.process_time()
    model = ElasticMVU().fit(X)
    fitted = time.process_time()
    study.results.append(result_of(study.data, Run("elastic"), model, fitted - began))
    scored = time.process_time()
    index = adjusted_rand_score(y, study.find_groups())
    share = (time.process_time() - scored) / (fitted - began)
    return f"{n_rows:,} rows: {share:.0%} of Elastic MVU's CPU time, with an index of {index:.3f}."


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--first", type=int, default=1_000, help="the first seed")
    parser.add_argument("--only", default="", help="the kinds whose name holds this")
    parser.add_argument("--rows", type=int, default=20_000, help="for the time; 0 leaves it out")
    options = parser.parse_args()

    def generators() -> list[Generator]:
        return [np.random.default_rng(options.first + at) for at in range(options.seeds)]

    print("| Data without groups | Found to be one piece |\n|---|---|")
    for kind in (kind for kind in ONE_PIECE if options.only in kind):
        right = sum(not groups_of(ONE_PIECE[kind](rng)).any() for rng in generators())
        print(f"| {kind} | {right} of {options.seeds} |", flush=True)
    print("\n| Data with groups | Adjusted Rand index: mean | Least |\n|---|---|---|")
    for kind in (kind for kind in SEPARATE if options.only in kind):
        tables = map(SEPARATE[kind], generators())
        found = [adjusted_rand_score(y, groups_of(data)) for data, y in tables]
        print(f"| {kind} | {np.mean(found):.3f} | {min(found):.3f} |", flush=True)
    for name, n_rows in (("digits", 1_797), ("wine", 178), ("iris", 150)):
        data = load_dataset(name, n_rows)
        print(f"| {data.title} | {adjusted_rand_score(data.labels, groups_of(data)):.3f} | |")
    if options.rows:
        print(f"\n{time_share(options.rows)}")


if __name__ == "__main__":
    main()
