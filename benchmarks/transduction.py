"""Kernel learning's accuracy and time: `python -m benchmarks.transduction [SONAR.csv]`.

With the UCI sonar table, the accuracy of each form and set of kernels over ten 80/20 splits.
Without it, the time of one fit as the rows grow.
"""

import argparse
from itertools import product
from pathlib import Path
from time import perf_counter

import numpy as np
import pandas as pd
from sklearn.datasets import make_classification

from mvu_engine.transduction import TransductiveSVC, hidden_label_trials

FORMS = ("qcqp", "sdp")


def accuracy(path: Path) -> None:
    table = pd.read_csv(path, header=None)
    for kernels, form in product(("classic", "auto"), FORMS):
        model = TransductiveSVC(form, kernels)
        trials = hidden_label_trials(model, table.iloc[:, :-1], table.iloc[:, -1])
        means = pd.DataFrame([t.single_accuracies | {"learnt": t.accuracy} for t in trials]).mean()
        print(kernels, form, "; ".join(f"{name} {mean:.1%}" for name, mean in means.items()))


def speed() -> None:
    TransductiveSVC().fit([[0], [1]], [0, 1])  # so that importing CVXPY is not timed
    for n_rows, form in product((200, 1_000, 2_000), FORMS):
        X, y = make_classification(n_rows, random_state=0)
        start = perf_counter()
        model = TransductiveSVC(form).fit(X, np.where(np.arange(n_rows) % 5, y, -1))
        print(f"{n_rows:,} rows, {form}: {perf_counter() - start:.1f} s, {model.status_}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sonar", nargs="?", type=Path)
    if sonar := parser.parse_args().sonar:
        accuracy(sonar)
    else:
        speed()
