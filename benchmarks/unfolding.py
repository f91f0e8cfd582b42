"""Time, memory and quality of whole fits: `python -m benchmarks.unfolding [STUDY ...]`.

rolls  the two reference rolls, with defaults and by the low-rank solver
scale  rolls of 1,000 to 100,000 points: MVU with defaults, landmarks, and refined landmarks
real   USPS digits and red wine with defaults; low rank against exact on 600 rows of each

Each fit runs in a process of its own. Its memory includes the interpreter and the libraries.
"""

import argparse
import warnings
from typing import Any

import numpy as np

from benchmarks.data import red_wine, reference_roll, usps
from benchmarks.measure import measure
from mvu_engine import MVU, DataNotice, LandmarkMVU, load_dataset
from mvu_engine.quality import disparity
from mvu_engine.sdp import Report


def fit(model: Any, X: np.ndarray) -> tuple[Report, np.ndarray]:
    warnings.simplefilter("ignore", DataNotice)
    return model.fit(X).report_, model.embedding_


def run(name: str, model: Any, X: np.ndarray, truth: np.ndarray | None = None) -> Report:
    measured = measure(fit, model, X)
    report, Y = measured.value
    gap = "no bound" if report.gap is None else f"gap {report.gap:.1e}"
    quality = "" if truth is None else f"  disparity {disparity(truth, Y):.1e}"
    print(
        f"{name:<34}{measured.seconds:7.2f} s{measured.peak_bytes / 1e6:6.0f} MB  "
        f"{report.solver:<15}{report.status:<10}{report.objective:14.7g}  {gap}{quality}",
        flush=True,
    )
    return report


def both_solvers(name: str, exact: MVU, X: np.ndarray, truth: np.ndarray | None = None) -> None:
    bound = run(name, exact, X, truth).bound
    objective = run(name, MVU(solver="low_rank"), X, truth).objective
    assert bound is not None
    print(f"  low rank is {1 - objective / bound:.4%} below the exact solver's bound")


def rolls() -> None:
    for n_points in (400, 1000):
        both_solvers(f"roll of {n_points:,}", MVU(), *reference_roll(n_points))


def scale() -> None:
    models = {
        "MVU": MVU(n_neighbors=8),
        "landmarks": LandmarkMVU(n_neighbors=8),
        "refined landmarks": LandmarkMVU(n_neighbors=8, refine=True),
    }
    for n_points in (1000, 10_000, 100_000):
        for sampling in ("even", "random"):
            data = load_dataset("swiss_roll", n_points, sampling=sampling)
            for name, model in models.items():
                if sampling == "even" or (n_points, name) in {
                    (10_000, "MVU"),
                    (100_000, "landmarks"),
                }:
                    run(f"{n_points:,} {sampling}, {name}", model, data.X, data.truth)


def real() -> None:
    for name, X in {"USPS": usps(), "red wine": red_wine()}.items():
        run(name, MVU(), X)
        subset = X[np.random.default_rng(0).choice(len(X), 600, replace=False)]
        both_solvers(f"{name}, 600 rows", MVU(solver="interior_point"), subset)


def main() -> None:
    studies = {study.__name__: study for study in (rolls, scale, real)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("study", nargs="*", help=", ".join(studies))
    for name in parser.parse_args().study or studies:
        if name not in studies:
            parser.error(f"no study is named {name}")
        studies[name]()


if __name__ == "__main__":
    main()
