"""The supervised variants: `python -m benchmarks.supervised [--rows N]`.

By default, wine's silhouettes and the held-out scores over ten splits. With --rows, the time and
memory of each variant on a Swiss roll of that size, cut into three classes.
"""

import argparse
import warnings

import numpy as np
from sklearn.metrics import silhouette_score

from benchmarks.measure import measure
from mvu_engine import METHODS, DataNotice, load_dataset
from mvu_engine.unfolding.supervised.evaluation import Split, equal_bands

NAMES = ("pca", "mvu", "within_class", "classwise", "fisher", "colored")
SPLITS = 10


def quality() -> None:
    wine = load_dataset("wine")
    assert wine.labels is not None
    splits = [
        [Split.of(data.X, np.asarray(data.labels), 0.25, seed) for seed in range(SPLITS)]
        for data in (wine, load_dataset("similar_digits"))
    ]
    print("method: wine's silhouette; held-out accuracy on wine, and on digits 3, 5, 8 and 9")
    for name in NAMES:
        model = METHODS[name].build()
        silhouette = silhouette_score(model.fit_transform(wine.X, wine.labels), wine.labels)
        scores = np.array([[it.score(it.embed(model)) for it in own] for own in splits])
        shown = (f"{row.mean():.1%} ± {row.std(ddof=1) / SPLITS**0.5:.1%}" for row in scores)
        print(f"{METHODS[name].title}: {silhouette:.2f}; {'; '.join(shown)}", flush=True)


def fit(name: str, n_rows: int) -> str:
    data = load_dataset("swiss_roll", n_rows)
    assert data.color is not None
    y = data.color if name == "colored, rbf" else equal_bands(data.color)
    report = METHODS[name.split(",")[0]].build(2, 8).fit(data.X, y).report_
    gap = "no bound" if report.gap is None else f"gap {report.gap:.2%}"
    return f"{report.solver}, {report.status}, {gap}, edge error {report.edge_error:.1%}"


def speed(n_rows: int) -> None:
    for name in (*NAMES[1:], "colored, rbf"):
        run = measure(fit, name, n_rows)
        print(
            f"{name}: {run.seconds:.1f} s, {run.peak_bytes / 1e6:.0f} MB; {run.value}", flush=True
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int)
    warnings.simplefilter("ignore", DataNotice)
    if rows := parser.parse_args().rows:
        speed(rows)
    else:
        quality()
