"""Generated tables whose truth is known: noise of many kinds, and groups.

Each kind is a function of a random generator, which also draws the table's size.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy import sparse
from scipy.spatial.distance import pdist, squareform

from mvu_engine.datasets import Dataset
from mvu_engine.tables import as_dataset

Grouped = tuple[Dataset, np.ndarray]


def shape(rng: Generator, columns: tuple[int, ...] = (2, 3, 5, 10, 30)) -> tuple[int, int]:
    return int(rng.choice([60, 120, 250, 500])), int(rng.choice(columns))


def as_distances(X: np.ndarray, metric: str = "euclidean") -> Dataset:
    return as_dataset(squareform(pdist(X, metric)), metric="precomputed")


def _heavy_tailed(rng: Generator) -> Dataset:
    """Student's t with three degrees of freedom: some rows are large in every column."""
    X = rng.normal(size=shape(rng))
    return as_dataset(X / np.sqrt(rng.chisquare(3, (len(X), 1))))


def _elongated(rng: Generator) -> Dataset:
    X = rng.normal(size=shape(rng))
    return as_dataset(X * np.geomspace(10, 1, X.shape[1]))


def _with_category(rng: Generator) -> Dataset:
    frame = pd.DataFrame(rng.normal(size=shape(rng))).add_prefix("v")
    frame["site"] = rng.choice(list("ABCDEF")[: rng.integers(2, 7)], len(frame))
    return as_dataset(frame, features=list(frame))


def _many_zeros(rng: Generator) -> Dataset:
    X = rng.lognormal(size=shape(rng, (3, 10, 30, 100)))
    return as_dataset(X * (rng.random(X.shape) < rng.choice([0.05, 0.2, 0.5])))


def _imputed(rng: Generator, ratings: bool = False) -> Dataset:
    size = shape(rng, (5, 10, 30))
    X = rng.integers(1, 6, size).astype(float) if ratings else rng.normal(size=size)
    X[(rng.random((len(X), 1)) < 0.25) & (rng.random(size) < 0.6)] = np.nan
    frame = pd.DataFrame(X).add_prefix("v")
    if ratings or rng.random() < 0.5:
        return as_dataset(frame, features=list(frame), missing="impute")
    return as_dataset(frame.fillna(frame.mean()).to_numpy())


def _transformed_counts(rng: Generator) -> Dataset:
    n, d = shape(rng, (30, 100))
    frame = pd.DataFrame(rng.poisson(rng.lognormal(1, 1, d), (n, d))).add_prefix("gene")
    return as_dataset(
        frame, features=[*frame], transform=rng.choice(["log", "counts", "hellinger"])
    )


def _repeated(rng: Generator) -> Dataset:
    X = rng.normal(size=shape(rng))
    return as_dataset(X[rng.integers(len(X), size=len(X))])


def _scores(rng: Generator) -> Dataset:
    X = rng.exponential(size=shape(rng, (10, 30, 100)))
    U, S, _ = np.linalg.svd(X - X.mean(axis=0), full_matrices=False)
    return as_dataset((U * S)[:, :10])


NOISE: dict[str, Callable[[Generator], Dataset]] = {
    "Gaussian": lambda rng: as_dataset(rng.normal(size=shape(rng))),
    "Uniform": lambda rng: as_dataset(rng.random(shape(rng))),
    "Log-normal": lambda rng: as_dataset(rng.lognormal(size=shape(rng))),
    "Heavy-tailed": _heavy_tailed,
    "Elongated": _elongated,
    "Wide": lambda rng: as_dataset(rng.normal(size=(rng.choice([40, 100, 200]), 500))),
    "With a one-hot category": _with_category,
    "Many zeros": _many_zeros,
    "Sparse counts": lambda rng: as_dataset(
        sparse.csr_array(rng.poisson(rng.choice([0.03, 0.3]), shape(rng, (20, 100, 300))))
    ),
    "Counts, transformed": _transformed_counts,
    "Yes/no answers": lambda rng: as_dataset(1.0 * (rng.random(shape(rng, (4, 8, 20))) < 0.4)),
    "Imputed in some rows": _imputed,
    "Ratings, imputed in some rows": lambda rng: _imputed(rng, ratings=True),
    "Repeated rows": _repeated,
    "Cosine metric": lambda rng: as_dataset(rng.random(shape(rng, (3, 10, 30))), metric="cosine"),
    "Log-normal, as distances": lambda rng: as_distances(rng.lognormal(size=shape(rng))),
    "Uniform, as Manhattan distances": lambda rng: as_distances(
        rng.random(shape(rng)), "cityblock"
    ),
    "Skewed, as component scores": _scores,
}


def blobs(
    rng: Generator, n: int, d: int, shares: np.ndarray, apart: float, informative: int | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Round Gaussian groups. The two nearest centres are `apart` standard deviations apart."""
    y = np.repeat(np.arange(len(shares)), np.round(n * shares / shares.sum()).astype(int))
    centers = np.zeros((len(shares), d))
    centers[:, :informative] = rng.normal(size=centers[:, :informative].shape)
    y = rng.permutation(y)
    return centers[y] * apart / pdist(centers).min() + rng.normal(size=(len(y), d)), y


def _clusters(
    columns: tuple[int, ...],
    *,
    informative: int | None = None,
    unequal: bool = False,
    form: Callable[[np.ndarray], Dataset] = as_dataset,
) -> Callable[[Generator], Grouped]:
    def draw(rng: Generator) -> Grouped:
        shares = np.geomspace(1, 8 if unequal else 1, rng.integers(2, 5))
        X, y = blobs(rng, *shape(rng, columns), shares, rng.uniform(4, 9), informative)
        return form(X), y

    return draw


def _slightly_shifted(rng: Generator) -> Grouped:
    y = np.arange(200) % 2
    return as_dataset(rng.normal(size=(200, 500)) + 0.5 * y[:, None]), y


def _related_answers(rng: Generator) -> Grouped:
    y = rng.integers(2, size=1_000)
    return as_dataset(1.0 * (y[:, None] ^ (rng.random((1_000, 4)) < 0.03))), y


GROUPS: dict[str, Callable[[Generator], Grouped]] = {
    "2 to 30 columns": _clusters((2, 3, 5, 10, 30)),
    "Unequal sizes": _clusters((2, 3, 5, 10, 30), unequal=True),
    "200 to 2,000 columns": _clusters((200, 500, 2_000)),
    "0.5 standard deviations in each of 500 columns": _slightly_shifted,
    "In one of 3 to 100 columns": _clusters((3, 10, 100), informative=1),
    "In five of 50 to 500 columns": _clusters((50, 200, 500), informative=5),
    "Four related yes/no columns": _related_answers,
    "As distances": _clusters((2, 5, 30, 200), form=as_distances),
}
