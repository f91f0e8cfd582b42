"""The out-of-sample maps: `python -m benchmarks.out_of_sample [--scale]`.

By default, the error against a full refit on Swiss rolls. With --scale, the time and memory of
tuning a map and placing 1,000 rows, with the roll's true coordinates as the embedding.
"""

import argparse
from itertools import product

import numpy as np

from benchmarks.measure import measure
from mvu_engine import MVU, load_dataset
from mvu_engine.out_of_sample import MAPS, make_map
from mvu_engine.out_of_sample.holdout import Placement, align_refit, held_out_rows, relative_error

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


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", action="store_true")
    if parser.parse_args().scale:
        scale()
    else:
        quality()
