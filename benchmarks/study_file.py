"""Saving and opening a large study: ``python -m benchmarks.study_file [ROWS]``."""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path
from time import perf_counter

import numpy as np
import pyarrow as pa
from pyarrow import csv

from mvu_engine import Run, Study


def main(n_rows: int = 100_000) -> None:
    rng = np.random.default_rng(0)
    X = rng.normal(size=(n_rows, 50)) + 4 * rng.normal(size=(20, 50))[np.arange(n_rows) % 20]
    columns = {f"x{at}": column for at, column in enumerate(X.T)}
    with tempfile.TemporaryDirectory() as folder:
        table, saved = Path(folder, "rows.csv"), Path(folder, "work.mvu")
        csv.write_csv(pa.table(columns | {"kind": [f"k{at % 20}" for at in range(n_rows)]}), table)
        study = Study(table)
        first = study.add("pca")
        # What is stored of a result does not depend on its method, so two need not be fitted.
        for method in ("multilevel", "elastic"):
            Y = rng.normal(size=(n_rows, 2))
            study.results.append(replace(first, method=method, run=Run(method), embedding=Y))

        began = perf_counter()
        study.save(saved)
        middle = perf_counter()
        opened = Study.open(saved)
        ended = perf_counter()
        assert np.array_equal(opened.data.X, study.data.X) and len(opened.results) == 3
        sizes = (path.stat().st_size / 1e6 for path in (table, saved))
        print("CSV {:.0f} MB, study {:.0f} MB".format(*sizes))
    print(
        f"{n_rows:,} × 50, three results: save {middle - began:.1f} s, open {ended - middle:.1f} s"
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
