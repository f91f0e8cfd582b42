"""How often the verdict is right about generated tables whose truth is known.

python -m benchmarks.truth [--seeds 100] [--only WORD]
"""

import argparse
from collections.abc import Iterator

import numpy as np
from sklearn.cluster import KMeans
from sklearn.decomposition import PCA
from sklearn.metrics import adjusted_rand_score

from benchmarks.known_truth import GROUPS, NOISE
from mvu_engine.datasets import Dataset
from mvu_engine.explain import check_structure
from mvu_engine.quality.axes import check_axes

RECOVERED = 0.8  # the adjusted Rand index from which k-means counts as finding the groups


def picture(data: Dataset) -> np.ndarray:
    return PCA(2, random_state=0).fit_transform(data.coordinates())


def false_claims(kind: str, seeds: range) -> Iterator[tuple[bool, bool]]:
    """For each table: whether structure is claimed, and whether an axis is said to follow order."""
    for seed in seeds:
        data = NOISE[kind](np.random.default_rng(seed))
        followed = [it.kind for it in check_axes(data, picture(data))]
        yield bool(check_structure(data).found), "order" in followed


def findings(kind: str, seeds: range) -> Iterator[bool]:
    """For each table whose groups k-means recovers from PCA's picture: is structure found?"""
    for seed in seeds:
        data, y = GROUPS[kind](np.random.default_rng(seed))
        guess = KMeans(y.max() + 1, n_init=3, random_state=0).fit_predict(picture(data))
        if adjusted_rand_score(y, guess) >= RECOVERED:
            yield bool(check_structure(data).found)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=100)
    parser.add_argument("--first", type=int, default=1_000, help="the first seed")
    parser.add_argument("--only", default="", help="the kinds whose name holds this")
    options = parser.parse_args()
    seeds = range(options.first, options.first + options.seeds)
    print("| Noise | Structure claimed | File order blamed |\n|---|---|---|")
    for kind in (kind for kind in NOISE if options.only in kind):
        claims, blames = np.sum(list(false_claims(kind, seeds)), axis=0)
        print(f"| {kind} | {claims} of {len(seeds)} | {blames} |", flush=True)
    print("\n| Groups that k-means recovers | Structure found |\n|---|---|")
    for kind in (kind for kind in GROUPS if options.only in kind):
        found = list(findings(kind, seeds))
        print(f"| {kind} | {sum(found)} of {len(found)} |", flush=True)


if __name__ == "__main__":
    main()
