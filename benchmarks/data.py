"""The public data files that the benchmarks read. They lie beside the checkout, not in it."""

from pathlib import Path

import numpy as np
import pandas as pd

FOLDER = Path(__file__).resolve().parents[2] / "shared" / "data"


def reference_roll(n_points: int) -> tuple[np.ndarray, np.ndarray]:
    """Points and true coordinates: the roll of 1,000, or the first rows of the roll of 400."""
    frame = pd.read_csv(_file(f"rolls/roll{1000 if n_points > 400 else 400}.csv"))[:n_points]
    return frame[["x", "y", "z"]].to_numpy(), frame[["true_length", "true_height"]].to_numpy()


def usps() -> np.ndarray:
    """2,200 USPS images of the digits 2 and 3 (Hull)."""
    return np.load(_file("images/usps_2_3.npz"))["X"].astype(float)


def red_wine() -> np.ndarray:
    """The eleven measurements of 1,599 red wines (Cortez et al.), standardised."""
    X = pd.read_csv(_file("tables/winequality-red.csv"), sep=";").drop(columns="quality").to_numpy()
    return (X - X.mean(axis=0)) / X.std(axis=0)


def _file(name: str) -> Path:
    if not (FOLDER / name).is_file():
        raise SystemExit(f"This benchmark reads ../shared/data/{name}, which is absent.")
    return FOLDER / name
