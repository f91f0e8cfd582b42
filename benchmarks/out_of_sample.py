"""The out-of-sample maps: `python -m benchmarks.out_of_sample [--scale | --rounding | --study]`.

By default, the error against a full refit on Swiss rolls. With --scale, the time and memory of
tuning a map and placing 1,000 rows, with the roll's true coordinates as the embedding. With
--rounding, how far each method moves a standardised training row rounded to four decimals. With
--study, how well `Study.place` places a held-out fifth of three data sets.
"""

import argparse
import warnings
from itertools import product

import numpy as np
from sklearn import datasets
from sklearn.neighbors import KNeighborsClassifier, NearestNeighbors
from sklearn.preprocessing import StandardScaler

from benchmarks.data import add_data_option, public_file
from benchmarks.measure import measure
from mvu_engine import METHODS, MVU, Study, load_dataset
from mvu_engine.out_of_sample import MAPS, make_map
from mvu_engine.out_of_sample.base import rms
from mvu_engine.out_of_sample.holdout import Placement, align_refit, held_out_rows, relative_error
from mvu_engine.study.placing import placed_rows
from mvu_engine.tables import as_dataset

N_NEW = 1_000


def quality() -> None:
    for sampling, noise in (("even", 0.0), ("even", 0.1), ("random", 0.0)):
        X = load_dataset("swiss_roll", 500, noise, sampling=sampling).X
        held = held_out_rows(X, 0.2)
        Y = MVU().fit_transform(X[~held])
        refit = align_refit(MVU().fit_transform(X), Y, held)
        moved = relative_error(Y, refit[~held], Y)
        print(
            f"{sampling} sampling, noise {noise:g}: the refit moves the training rows {moved:.2%}"
        )
        rough = X[held] + np.random.default_rng(0).normal(scale=0.1, size=X[held].shape)
        for kind in MAPS:
            mapping = make_map(kind, X[~held], Y)
            plain, noisy = (
                relative_error(mapping.place(rows)[0], refit[held], Y) for rows in (X[held], rough)
            )
            print(f"  {kind}: {plain:.2%}; with noise 0.1 more on the new rows {noisy:.2%}")


def place(kind: str, n_rows: int) -> str:
    data = load_dataset("swiss_roll", n_rows + N_NEW, sampling="random")
    assert data.truth is not None
    Y = data.truth[:n_rows]
    placed = Placement.of(make_map(kind, data.X[:n_rows], Y), data.X[n_rows:])
    error = relative_error(placed.coordinates, data.truth[n_rows:], Y)
    return f"tune {placed.tuning_seconds:.2f} s, place {placed.placing_seconds:.2f} s, {error:.4%}"


def scale() -> None:
    for n_rows, kind in product((1_000, 10_000, 100_000), MAPS):
        run = measure(place, kind, n_rows)
        print(f"{n_rows:,} rows, {kind}: {run.value}, {run.peak_bytes / 1e6:.0f} MB", flush=True)


def rounding() -> None:
    """The largest move of any row, as a share of the embedding's RMS radius."""
    warnings.simplefilter("ignore")
    loaders = datasets.load_iris, datasets.load_wine, datasets.load_breast_cancer
    tables = [load(return_X_y=True) for load in loaders]
    print("| Method | Iris | Wine | Breast cancer |\n|---|---|---|---|")
    for name, method in METHODS.items():
        if method.missing or method.needs == "actions" or not hasattr(method.build(), "transform"):
            continue
        cells = []
        for X, labels in tables:
            X, model = StandardScaler().fit_transform(X), method.build()
            Y = model.fit_transform(X, labels if method.needs else None)
            assert np.allclose(model.transform(X), Y, rtol=0, atol=1e-9 * rms(Y))
            moves = np.linalg.norm(model.transform(X.round(4)) - Y, axis=1)
            cells.append(f"{moves.max() / rms(Y - Y.mean(axis=0)):.3%}")
        print(f"| {name} |", " | ".join(cells), "|", flush=True)


def _kept(
    X: np.ndarray, Y: np.ndarray, X_new: np.ndarray | None, Y_new: np.ndarray | None
) -> float:
    """The share of a row's ten nearest old rows that are so in the picture. None is X itself."""
    near = [
        NearestNeighbors(n_neighbors=10).fit(old).kneighbors(new, return_distance=False)
        for old, new in ((X, X_new), (Y, Y_new))
    ]
    return float((near[0][:, :, None] == near[1][:, None]).any(axis=2).mean())


def in_a_study() -> None:
    sets = [load_dataset("digits", 1797), load_dataset("swiss_roll", 1500, sampling="random")]
    if file := public_file("penguins_raw.csv"):
        sizes = ["Culmen Length (mm)", "Culmen Depth (mm)", "Flipper Length (mm)", "Body Mass (g)"]
        sets.insert(0, as_dataset(file, features=sizes, label="Species"))
    print("| Data | Method | Rule | Neighbours kept: new rows | old rows | Lands in its class |")
    print("|---|---|---|---|---|---|")
    for data in sets:
        held = held_out_rows(data.X, 0.2)
        old, new, study = data.take(~held), data.take(held), Study(data.take(~held))
        for method in ("mvu:k=8", "elastic", "tsne"):
            study.add(method)
        placed = placed_rows(study, new)
        places = placed.places
        for result, P, rule in zip(study.results, places.coordinates, places.rules, strict=True):
            Y = np.asarray(result.embedding)
            kept = f"{_kept(old.X, Y, new.X, P):.0%} | {_kept(old.X, Y, None, None):.0%}"
            right = ""
            if old.labels is not None:
                right = f"{KNeighborsClassifier().fit(Y, old.labels).score(P, new.labels):.0%}"
            print(f"| {data.title} | {result.method} | {rule} | {kept} | {right} |")
        print(f"{data.title}: {placed.far.sum()} of {new.n_rows} rows are far.")
        if new.labels is not None:
            print(f"The vote is right for {np.mean(placed.votes()['group'] == new.labels):.1%}.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", action="store_true")
    parser.add_argument("--rounding", action="store_true")
    parser.add_argument("--study", action="store_true")
    add_data_option(parser)
    arguments = parser.parse_args()
    if arguments.scale:
        scale()
    elif arguments.rounding:
        rounding()
    elif arguments.study:
        in_a_study()
    else:
        quality()
