"""Time and peak memory of reading, preparing and writing large tables.

python -m benchmarks.tables [CASE ...]
"""

import io
import sys
import tempfile
from pathlib import Path
from time import perf_counter

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from benchmarks.measure import measure
from mvu_engine.tables import prepare, read_table, write_table

# rows, columns of numbers, format
CASES = {
    "long": (200_000, 60, "csv"),
    "commas": (200_000, 60, "csv with decimal commas"),
    "wide": (250, 50_000, "csv"),
    "million": (1_000_000, 10, "csv"),
    "parquet": (200_000, 60, "parquet"),
    "workbook": (200_000, 10, "xlsx"),
}


def make(path: Path, n_rows: int, n_columns: int, format: str) -> float:
    """Write a name, a class and random numbers in each row. Return the sum of the numbers."""
    rng = np.random.default_rng(0)
    X = rng.integers(-(10**7), 10**7, (n_rows, n_columns)) / 10**4
    frame = pd.DataFrame(X).add_prefix("v")
    frame.insert(0, "name", np.char.add("s", np.arange(n_rows).astype(str)))
    frame.insert(1, "kind", rng.choice(["red", "green", "blue"], n_rows))
    if format == "parquet":
        frame.to_parquet(path)
    elif format == "xlsx":
        with path.open("wb") as file:
            frame.to_excel(file, index=False, engine="xlsxwriter")
    else:
        pyarrow.csv.write_csv(pa.Table.from_pandas(frame), str(path))
        if format != "csv":
            path.write_bytes(path.read_bytes().translate(bytes.maketrans(b",.", b";,")))
    return float(X.sum())


def use(path: Path, total: float) -> np.ndarray:
    """Seconds to read, to prepare and to write the rows with two coordinates."""
    clock = [perf_counter()]
    table = read_table(path)
    clock.append(perf_counter())
    prepared = prepare(table, label=table.label, names=table.names, scaling="none")
    clock.append(perf_counter())
    X = prepared.dataset.X
    write_table(io.BytesIO(), table, prepared.rows, {"dim1": X[:, 0], "dim2": X[:, 1]})
    clock.append(perf_counter())
    if not np.isclose(X.sum(), total, rtol=1e-9):
        raise RuntimeError(f"{path.name} was misread.")
    return np.diff(clock)


def main(names: list[str]) -> None:
    print("| Case | Rows | Columns | File | Read | Prepare | Write CSV | Peak memory |")
    print("|---|---|---|---|---|---|---|---|")
    for name in names or CASES:
        n_rows, n_columns, format = CASES[name]
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, name)
            run = measure(use, path, make(path, n_rows, n_columns, format))
            size = f"{path.stat().st_size / 1e6:.0f} MB {format}"
        times = " | ".join(f"{seconds:.1f} s" for seconds in run.value)
        shape = f"{n_rows:,} | {n_columns + 2:,}"
        print(
            f"| {name} | {shape} | {size} | {times} | {run.peak_bytes / 1e9:.1f} GB |", flush=True
        )


if __name__ == "__main__":
    main(sys.argv[1:])
