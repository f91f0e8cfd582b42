"""Elastic MVU and t-SNE against other methods, each with its defaults.

    python -m benchmarks.elastic [CASE ...] [--methods A B ...] [--data FOLDER]

real      neighbours, class accuracy and the order of distances on real data, and their means
shapes    whether trees and lines tear, and how much of the picture separate clusters fill
sheets    disparity from the true coordinates
teapots   whether the photographs of one turn form one loop, in order
rounding  how far `transform` moves a training row that was rounded to four decimals
tsne      t-SNE's time and cost against scikit-learn's
speed     Elastic MVU's time and peak memory, against umap-learn on all cores once it has compiled

The first five do not depend on the machine's load. UMAP is left out if it is not installed.
"""

import argparse
import warnings
from collections.abc import Callable, Iterator
from time import perf_counter, process_time
from typing import Any

import numpy as np
import pandas as pd
from scipy.io import loadmat
from scipy.sparse.csgraph import connected_components
from scipy.spatial import procrustes
from scipy.spatial.distance import pdist
from scipy.stats import spearmanr
from sklearn import datasets, manifold
from sklearn.neighbors import kneighbors_graph
from sklearn.preprocessing import scale

from benchmarks.data import add_data_option, public_file, red_wine, usps
from benchmarks.measure import measure
from mvu_engine import TSNE, ElasticMVU, load_dataset
from mvu_engine.quality import continuity, label_accuracy, trustworthiness
from mvu_engine.registry import METHODS

UNSUPERVISED = [name for name, method in METHODS.items() if not (method.needs or method.missing)]
RIVALS = [name for name in ("tsne", "umap", "elastic") if name in UNSUPERVISED]
SHEETS = ("swiss_roll", "swiss_hole", "s_curve")
ROLL_NOISE = 0.1
SEEDS = 5
Rows = Iterator[dict[str, Any]]


def real_sets() -> Iterator[tuple[str, np.ndarray, np.ndarray]]:
    """Name, rows and classes."""
    X, y = datasets.load_digits(return_X_y=True)
    yield "digits", X, y
    if (X := usps()) is not None:
        yield "USPS", X, np.load(str(public_file("usps_2_3.npz")))["y"].ravel()
    X, y = datasets.load_breast_cancer(return_X_y=True)
    yield "breast cancer", scale(X), y
    if (X := red_wine()) is not None:
        yield "red wine", X, pd.read_csv(str(public_file("winequality-red.csv")), sep=";").quality
    if file := public_file("penguins_raw.csv"):
        table = pd.read_csv(file).set_index("Species").filter(regex=r"\((mm|g)\)").dropna()
        yield "penguins", scale(table), table.index.to_numpy()
    if file := public_file("numerals.npz"):
        yield "numerals", np.load(file)["pixels"].astype(float), np.load(file)["y"]
    if file := public_file("tennessee_eastman.npz"):
        runs = np.load(file)["runs"][:, 160::10].astype(float)  # the faults start at row 160
        yield "Tennessee Eastman", scale(np.vstack(runs)), np.arange(len(runs)).repeat(80)


def real(methods: list[str]) -> Rows:
    rows = []
    for title, X, y in real_sets():
        sample = np.random.default_rng(0).permutation(len(X))[:1000]
        for name in methods:
            Y = (model := METHODS[name].build()).fit_transform(X)
            rows.append(
                {
                    "data": title,
                    "method": name,
                    "elasticity": getattr(model, "elasticity_", np.nan),
                    **{f"trust {k}": trustworthiness(X, Y, k) for k in (5, 10, 30)},
                    "continuity 10": continuity(X, Y),
                    "accuracy": label_accuracy(Y, y),
                    "distances": spearmanr(pdist(X[sample]), pdist(Y[sample]))[0],
                }
            )
    yield from rows
    for name, means in pd.DataFrame(rows).groupby("method").mean(numeric_only=True).iterrows():
        yield {"data": "mean", "method": name, **means.to_dict()}


def tree(noise: float, seed: int) -> np.ndarray:
    """(400, 20) five branches of length 10: from one point, or for an odd seed from two forks."""
    rng, ends, branches = np.random.default_rng(seed), [np.zeros(20)], []
    for parent in (0, 1, 1, 2, 2) if seed % 2 else (0,) * 5:
        direction = rng.normal(size=20)
        direction *= 10 / np.linalg.norm(direction)
        branches.append(ends[parent] + rng.random((80, 1)) * direction)
        ends.append(ends[parent] + direction)
    return np.vstack(branches) + noise * rng.normal(size=(400, 20))


def helix(noise: float, seed: int) -> np.ndarray:
    """(400, 10) a line that is wound one and a half times."""
    t = 10 * (rng := np.random.default_rng(seed)).random(400)
    line = 3 * np.column_stack([np.cos(t), np.sin(t), t / 2])
    return np.pad(line, ((0, 0), (0, 7))) + noise * rng.normal(size=(400, 10))


def pieces(Y: np.ndarray) -> int:
    """The connected components of the picture's graph of ten neighbours."""
    return int(connected_components(kneighbors_graph(Y, 10))[0])


def width_share(Y: np.ndarray, labels: np.ndarray) -> float:
    """A cluster's root mean square radius, over the whole picture's."""
    within = np.mean([Y[labels == label].var(axis=0).sum() for label in np.unique(labels)])
    return float(np.sqrt(within / Y.var(axis=0).sum()))


def shapes(methods: list[str]) -> Rows:
    X, labels = datasets.make_blobs(2000, 20, centers=8, random_state=0)
    cases = [(noise, seed) for seed, noise in enumerate(np.repeat([0.05, 0.15, 0.3], 4), 10)]
    for name in methods:
        embed = METHODS[name].build().fit_transform
        row = {"method": name, "width of eight clusters": width_share(embed(X), labels)}
        for shape in (tree, helix):
            found = [pieces(embed(shape(*case))) for case in cases]
            row[f"{shape.__name__}: mean pieces"] = np.mean(found)
            row[f"{shape.__name__}: most"] = max(found)
        yield row


def sheets(methods: list[str]) -> Rows:
    """The built-in sheets at their own k, then random rolls at each method's default k."""
    for name in methods:
        row: dict[str, Any] = {"method": name}
        for data in map(load_dataset, SHEETS):
            Y = METHODS[name].build(n_neighbors=data.n_neighbors).fit_transform(data.X)
            row[data.name] = procrustes(data.truth, Y)[2]
        for sheet in SHEETS[:2]:
            found = []
            for seed in range(SEEDS if name == "elastic" else 1):
                data = load_dataset(sheet, 2000, ROLL_NOISE, seed, "random")
                found.append(procrustes(data.truth, METHODS[name].build().fit_transform(data.X))[2])
            row[f"random {sheet}"] = max(found)
        yield row


def teapots(methods: list[str]) -> Rows:
    if (file := public_file("teapots100.mat")) is None:
        return
    X = loadmat(file)["teapotImages"]
    for name in methods:
        Y = METHODS[name].build(n_neighbors=3).fit_transform(X)
        z = (Y - Y.mean(axis=0)) @ [1, 1j]
        angles = np.angle(z * np.roll(z, 1).conj())
        forward = max((angles > 0).sum(), (angles < 0).sum())
        turns = round(abs(angles.sum()) / (2 * np.pi))
        yield {"method": name, "turns": turns, "steps of 100 in order": forward}


def rounding(methods: list[str]) -> Rows:
    for title, X, _ in real_sets():
        model = ElasticMVU().fit(X := scale(X))
        moves = np.linalg.norm(model.transform(X.round(4)) - model.embedding_, axis=1)
        yield {"data": title, "largest move, %": 100 * moves.max() / model.embedding_.std()}


def clusters(n: int) -> np.ndarray:
    """(n, 50) twenty overlapping clusters, each spread along eight directions of its own."""
    rng = np.random.default_rng(0)
    members = np.array_split(rng.normal(size=(n, 8)), 20)
    X = np.vstack([part @ rng.normal(size=(8, 50)) + 2 * rng.normal(size=50) for part in members])
    return rng.permutation(X + rng.normal(size=X.shape))


def tsne(methods: list[str]) -> Rows:
    TSNE().fit(clusters(100))
    blobs = datasets.make_blobs(10_000, 20, centers=8, random_state=0)[0]
    for title, X in (("digits", datasets.load_digits().data), ("clusters, 10,000", blobs)):
        ours, theirs = TSNE(), manifold.TSNE(random_state=0)
        row = {"data": title} | _race(_timed(ours, X), _timed(theirs, X))
        yield row | {"our KL": ours.kl_divergence_, "their KL": theirs.kl_divergence_}


def speed(methods: list[str]) -> Rows:
    if METHODS["umap"].missing:
        print(METHODS["umap"].missing)
        return
    from umap import UMAP

    UMAP(n_epochs=20).fit(clusters(5_000))  # it has other code for up to 4,096 rows
    for n in (20_000, 100_000):
        ours = measure(_timed_elastic, n)
        row = {"rows": n} | _race(ours.value, _timed(UMAP(), clusters(n)))
        yield row | {"our GB": ours.peak_bytes / 1e9}


def _timed_elastic(n: int) -> dict[str, float]:
    return _timed(ElasticMVU(), clusters(n))


def _timed(model: Any, X: np.ndarray) -> dict[str, float]:
    began = np.array([perf_counter(), process_time()])
    Y = model.fit_transform(X)
    seconds, cpu = np.array([perf_counter(), process_time()]) - began
    return {"seconds": seconds, "CPU": cpu, "trust": trustworthiness(X, Y, max_rows=500)}


def _race(ours: dict[str, float], theirs: dict[str, float]) -> dict[str, Any]:
    return {
        **{f"our {key}": ours[key] for key in ("seconds", "trust")},
        **{f"their {key}": theirs[key] for key in ("seconds", "trust")},
        "times as quick": theirs["seconds"] / ours["seconds"],
        "by CPU": theirs["CPU"] / ours["CPU"],
    }


CASES: dict[str, Callable[[list[str]], Rows]] = {
    case.__name__: case for case in (real, shapes, sheets, teapots, rounding, tsne, speed)
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--methods", nargs="+", choices=UNSUPERVISED, default=RIVALS)
    add_data_option(parser)
    arguments = parser.parse_args()
    if unknown := set(arguments.cases) - set(CASES):
        parser.error(f"unknown case: {', '.join(unknown)}")
    warnings.simplefilter("ignore")
    for case in arguments.cases or CASES:
        table = pd.DataFrame(CASES[case](arguments.methods))
        print(f"\n{case}\n{table.to_string(index=False, float_format='{:.4f}'.format)}", flush=True)


if __name__ == "__main__":
    main()
