"""How well the variants of MVU work, over many seeds: `python -m benchmarks.variants [STUDY ...]`.

repair     relaxed MVU on the first noisy rolls that short circuits spoil for plain MVU
alarms     how often the detector flags a graph that has no short circuit
conformal  the fishbowl, with lengths as they are and rescaled
actions    action respecting embedding against MVU and PCA, by the size of a step
printed    the survey's formulas as printed, beside the corrected ones
scale      the time that scoring and detection take on large graphs
"""

import argparse
import warnings
from itertools import count
from time import perf_counter

import numpy as np
from sklearn.decomposition import PCA

from mvu_engine import MVU, ActionRespectingEmbedding, LandmarkMVU, RelaxedMVU, load_dataset
from mvu_engine.datasets import Dataset
from mvu_engine.datasets.walk import image_walk
from mvu_engine.errors import DataNotice
from mvu_engine.graph import Graph, distinct_points, neighbor_graph
from mvu_engine.graph.short_circuits import edge_scores, likely_short_circuits, true_short_circuits
from mvu_engine.out_of_sample import holdout
from mvu_engine.quality import disparity
from mvu_engine.teaching.printed.out_of_sample import place_as_printed
from mvu_engine.teaching.printed.unfolding import PrintedConformalMVU, PrintedLandmarkMVU

SPOILT, REPAIRED = 0.2, 0.05
ROLLS = 10
# Points, noise and sampling.
NOISY_ROLLS = ((400, 0.7, "even"), (400, 0.5, "random"))


def graph_of(data: Dataset, k: int = 6) -> Graph:
    return neighbor_graph(distinct_points(data.X), k)


def true_count(data: Dataset, graph: Graph) -> int:
    return 0 if data.truth is None else int(true_short_circuits(data.truth, graph).sum())


def error(data: Dataset, embedding: np.ndarray) -> float:
    assert data.truth is not None
    return disparity(data.truth, embedding)


def repair(first_seed: int) -> None:
    for size, noise, sampling in NOISY_ROLLS:
        results: list[float] = []
        for seed in count(first_seed):
            data = load_dataset("swiss_roll", size, noise, seed, sampling)
            n_true = true_count(data, graph_of(data))
            if not n_true or (before := error(data, MVU().fit_transform(data.X))) <= SPOILT:
                continue
            model = RelaxedMVU().fit(data.X)
            results.append(error(data, model.embedding_))
            print(
                f"  seed {seed}: {n_true} short circuits, {len(model.cut_edges_)} edges cut, "
                f"disparity {before:.3f} to {results[-1]:.4f}",
                flush=True,
            )
            if len(results) == ROLLS:
                break
        repaired = sum(result < REPAIRED for result in results)
        print(f"{size} points, noise {noise}, {sampling}: {repaired} of {ROLLS} under {REPAIRED}")


def alarms(first_seed: int) -> None:
    for sampling, size, k in (("even", None, None), ("random", 800, 8), ("random", 800, 6)):
        flagged = []
        for name in ("swiss_roll", "swiss_hole", "s_curve", "trefoil", "fishbowl", "sphere"):
            for seed in range(first_seed, first_seed + 10):
                data = load_dataset(name, size, None, seed, sampling)
                graph = graph_of(data, k or data.n_neighbors)
                if not true_count(data, graph):
                    flagged.append(likely_short_circuits(graph).any())
        print(f"{sampling}, k = {k or 'default'}: {sum(flagged)} of {len(flagged)} clean graphs")


def conformal(first_seed: int) -> None:
    data = load_dataset("fishbowl", seed=first_seed)
    for model in (MVU(), RelaxedMVU(conformal=True)):
        print(f"{model}: {error(data, model.fit_transform(data.X)):.4f}")


def actions(first_seed: int) -> None:
    for step in (12, 10, 8, 6, 4, 2):
        data = image_walk(step=step)
        model = ActionRespectingEmbedding().fit(data.X, data.actions)
        plain = ActionRespectingEmbedding().fit_transform(data.X, np.arange(len(data.X)))
        print(
            f"step {step}: ARE {error(data, model.embedding_):.3f} "
            f"(action error {model.action_error_:.0e}), MVU {error(data, plain):.3f}, "
            f"PCA {error(data, PCA(2, svd_solver='full').fit_transform(data.X)):.3f}"
        )


def printed(first_seed: int) -> None:
    bowl = load_dataset("fishbowl", seed=first_seed)
    print(f"conformal, multiplied: {error(bowl, PrintedConformalMVU().fit_transform(bowl.X)):.3f}")
    roll = load_dataset("swiss_roll", 2000)
    X = roll.X - roll.X.mean(axis=0)
    for model in (LandmarkMVU().fit(X), PrintedLandmarkMVU().fit(X)):
        missed = np.linalg.norm(model.reconstruction_ @ X[model.landmarks_] - X) / np.linalg.norm(X)
        name = type(model).__name__
        print(f"{name}: disparity {error(roll, model.embedding_):.3f}, reconstruction {missed:.0%}")
    for seed in range(first_seed, first_seed + 10):
        noisy = load_dataset("swiss_roll", noise=0.7, seed=seed)
        graph = graph_of(noisy, 6)
        assert noisy.truth is not None
        if (true := true_short_circuits(noisy.truth, graph)).any():
            scores = (edge_scores(graph, kind) for kind in ("deviation", "biharmonic"))
            deviation, biharmonic = ((score >= score[true].min()).sum() for score in scores)
            print(f"{true.sum()} to catch: top {deviation} by deviation, {biharmonic} biharmonic")
    X = load_dataset("swiss_roll", 500).X
    held = holdout.held_out_rows(X)
    Y = MVU().fit_transform(X[~held])
    target = holdout.align_refit(MVU().fit_transform(X), Y, held)[held]
    for kind, widths in (("eigenfunctions", (0.3, 2)), ("kernel_mapping", (0.05, 2, 4, 8))):
        for width in widths:
            placed = place_as_printed(kind, X[~held], Y, X[held], width=width)
            print(f"{kind}, width {width}: {holdout.relative_error(placed, target, Y):.2%}")


def scale(first_seed: int) -> None:
    for name, size in (("swiss_roll", 10_000), ("swiss_roll", 100_000), ("noise", 100_000)):
        graph = graph_of(load_dataset(name, size, seed=first_seed), 8)
        began = perf_counter()
        edge_scores(graph)
        scored = perf_counter()
        found = likely_short_circuits(graph).sum()
        print(
            f"{name}, {size:,} points: scores {scored - began:.1f} s, "
            f"detection {perf_counter() - scored:.1f} s, {found} flagged",
            flush=True,
        )


def main() -> None:
    studies = {
        study.__name__: study for study in (repair, alarms, conformal, actions, printed, scale)
    }
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("studies", nargs="*", metavar="STUDY")
    # The detector's thresholds were set on seeds below 100.
    parser.add_argument("--first-seed", type=int, default=100)
    arguments = parser.parse_args()
    if unknown := set(arguments.studies) - set(studies):
        parser.error(f"no such study: {', '.join(sorted(unknown))}")
    warnings.simplefilter("ignore", DataNotice)
    for name in arguments.studies or studies:
        print(f"\n{name}")
        studies[name](arguments.first_seed)


if __name__ == "__main__":
    main()
