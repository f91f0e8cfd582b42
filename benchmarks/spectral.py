"""Time and peak memory of everything round the solver, on Swiss rolls with k = 10.

    python -m benchmarks.spectral [CASE ...] [--sizes 1000 10000 100000]

Each cell is one run in a fresh process. Its time leaves out imports and drawing the roll; its
memory is the whole process's peak. The maps learn the roll's true coordinates, choose their
settings by validation and place 1,000 new rows.
"""

import argparse
from collections.abc import Callable
from functools import partial
from time import perf_counter

from benchmarks.measure import measure
from mvu_engine.datasets import Dataset, load_dataset
from mvu_engine.errors import TooLargeError
from mvu_engine.graph import distinct_points, neighbor_graph
from mvu_engine.graph.short_circuits import SCORES, edge_scores
from mvu_engine.out_of_sample import MAPS, make_map
from mvu_engine.quality import assess, shepard_pairs
from mvu_engine.registry import METHODS

K = 10
NEW_ROWS = 1_000
# MDS runs PCA's code, shifted LLE runs LLE's, and direct graph embedding spectral clustering's.
SPECTRAL = ("pca", "rbf", "isomap", "lle", "laplacian", "spectral_clustering", "diffusion", "lpp")
Work = Callable[[], object]


def embed(method: str, data: Dataset) -> Work:
    return partial(METHODS[method].build(n_neighbors=K).fit, data.X)


def place(kind: str, data: Dataset) -> Work:
    assert data.truth is not None
    new = load_dataset("swiss_roll", NEW_ROWS, seed=1).X
    return partial(make_map(kind, data.X, data.truth, K).place, new)


def score_edges(kind: str, data: Dataset) -> Work:
    return partial(edge_scores, neighbor_graph(distinct_points(data.X), K), kind)


def quality(data: Dataset) -> Work:
    """What Compare computes for each method."""
    Y = data.X[:, :2]
    return lambda: (assess(data.X, Y, truth=data.truth), shepard_pairs(data.X, Y))


CASES: dict[str, Callable[[Dataset], Work]] = {
    **{method: partial(embed, method) for method in SPECTRAL},
    **{kind: partial(place, kind) for kind in MAPS},
    **{f"{kind}_score": partial(score_edges, kind) for kind in SCORES},
    "quality": quality,
}


def run(case: str, size: int) -> tuple[float, bool]:
    """The seconds taken, and whether the work was declined as too large."""
    work = CASES[case](load_dataset("swiss_roll", size))
    began = perf_counter()
    try:
        work()
    except TooLargeError:
        return perf_counter() - began, True
    return perf_counter() - began, False


def cell(case: str, size: int) -> str:
    measured = measure(run, case, size)
    seconds, declined = measured.value
    if declined:
        return f"declines in {seconds:.2f} s"
    return f"{seconds:.2f} s, {measured.peak_bytes / 1e6:,.0f} MB"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--sizes", nargs="+", type=int, default=[1_000, 10_000, 100_000])
    arguments = parser.parse_args()
    if unknown := set(arguments.cases) - set(CASES):
        parser.error(f"no such case: {', '.join(sorted(unknown))}")
    print("| Case |", " | ".join(f"{size:,} points" for size in arguments.sizes), "|")
    print("|---" * (1 + len(arguments.sizes)) + "|")
    for case in arguments.cases or CASES:
        cells = [cell(case, size) for size in arguments.sizes]
        print(f"| {case} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
