"""From a file of sparse counts, or of short texts, to Elastic MVU's picture.

python -m benchmarks.preparation [counts|reduced|texts ...] [--rows N]
"""

import argparse
import tempfile
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from sklearn.neighbors import NearestNeighbors

from benchmarks.measure import measure
from mvu_engine import ElasticMVU
from mvu_engine.tables import prepare, read_table

N_CLASSES, DENSITY, N_WORDS = 10, 0.05, 30_000
CASES: dict[str, dict[str, Any]] = {
    "counts": {},
    "reduced": {"transform": "counts", "most_variable": 2000, "pca": 50},
    "texts": {"text": "text"},
}


def write_counts(path: Path, n: int) -> None:
    """n × n Poisson counts at unequal depths. Each class raises 5% of the genes fivefold."""
    rng = np.random.default_rng(0)
    means = rng.lognormal(0, 1.5, n) * np.where(rng.random((N_CLASSES, n)) < 0.05, 5, 1)
    depths = rng.lognormal(0, 0.6, (n, 1))
    for _ in range(10):
        means *= DENSITY / -np.expm1(-depths[:200] * means[np.arange(200) % N_CLASSES]).mean()
    blocks = [
        sparse.csr_array(rng.poisson(depths[rows] * means[rows % N_CLASSES]).astype(np.int32))
        for rows in np.array_split(np.arange(n), 40)
    ]
    with path.open("wb") as file:
        sparse.save_npz(file, sparse.vstack(blocks).tocsr())


def write_texts(path: Path, n: int) -> None:
    """15 words by Zipf's law. For a third of them, each class ranks the words in its own order."""
    rng = np.random.default_rng(0)
    chances = 1 / np.arange(1, N_WORDS + 1)
    ranks = rng.choice(N_WORDS, (n, 15), p=chances / chances.sum())
    orders = np.array([rng.permutation(N_WORDS) for _ in range(N_CLASSES)])
    ranks[:, ::3] = orders[np.arange(n)[:, None] % N_CLASSES, ranks[:, ::3]]
    texts = [" ".join(f"w{word}" for word in row) for row in ranks]
    pd.DataFrame({"id": np.arange(n), "text": texts}).to_csv(path, index=False)


def embed(path: Path, arguments: dict[str, Any]) -> str:
    began = perf_counter()
    table = read_table(path)
    read = perf_counter()
    data = (fitted := prepare(table, **arguments)).dataset
    prepared = perf_counter()
    Y = ElasticMVU(metric=data.metric).fit_transform(data.X)
    embedded = perf_counter()
    classes = data.ids % N_CLASSES
    neighbors = NearestNeighbors(n_neighbors=5).fit(Y).kneighbors(return_distance=False)
    return (
        f"{data.X.shape[0]:,} × {data.X.shape[1]:,}, transform {fitted.preparation.transform}: "
        f"read {read - began:.1f} s, prepared {prepared - read:.1f} s, embedded "
        f"{embedded - prepared:.1f} s (ratio {(prepared - read) / (embedded - prepared):.2f}), "
        f"neighbours of the same class {np.mean(classes[neighbors] == classes[:, None]):.2f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=list(CASES))
    parser.add_argument("--rows", type=int, default=20_000)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for case in options.cases:
            write = write_texts if case == "texts" else write_counts
            if not (path := Path(folder, write.__name__)).exists():
                write(path, options.rows)
            result = measure(embed, path, CASES[case])
            print(f"{case}: {result.value}, peak {result.peak_bytes / 1e9:.2f} GB", flush=True)


if __name__ == "__main__":
    main()
