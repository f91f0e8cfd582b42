"""Kernel learning's accuracy and time: `python -m benchmarks.transduction [accuracy] [time]`.

accuracy: each form and set of kernels over ten 80/20 splits, on scikit-learn's wine and breast
cancer data, and on sonar.csv with --data. time: one fit as the rows grow, against one SVC.
"""

import argparse
from itertools import product
from time import perf_counter

import numpy as np
import pandas as pd
from sklearn.datasets import load_breast_cancer, load_wine, make_classification
from sklearn.preprocessing import scale
from sklearn.svm import SVC

from benchmarks.data import add_data_option, public_file
from mvu_engine.teaching.trials import hidden_label_trials
from mvu_engine.transduction import TransductiveSVC

FORMS = ("qcqp", "sdp")


def accuracy() -> None:
    sets = {"Wine": load_wine(), "Breast cancer": load_breast_cancer()}
    cases = [(name, scale(table.data), table.target, "auto") for name, table in sets.items()]
    if file := public_file("sonar.csv"):
        sonar = pd.read_csv(file, header=None)
        cases += [("Sonar", sonar.iloc[:, :-1], sonar.iloc[:, -1], k) for k in ("classic", "auto")]
    print("| Data | `kernels` | Each kernel alone | QCQP | SDP |\n|---|---|---|---|---|")
    for name, X, y, kernels in cases:
        runs = [list(hidden_label_trials(TransductiveSVC(form, kernels), X, y)) for form in FORMS]
        singles = pd.DataFrame([trial.single_accuracies for trial in runs[0]]).mean()
        alone = ", ".join(f"{mean:.1%}" for mean in singles)
        learnt = " | ".join(f"{np.mean([trial.accuracy for trial in run]):.1%}" for run in runs)
        print(f'| {name} | `"{kernels}"` | {alone} | {learnt} |', flush=True)


def time() -> None:
    TransductiveSVC().fit([[0], [1]], [0, 1])  # so that importing CVXPY is not timed
    print("| Rows | Form | Seconds | Times one SVC | Status |\n|---|---|---|---|---|")
    for n_rows, form in product((200, 1_000, 2_000), FORMS):
        X, y = make_classification(n_rows, random_state=0)
        labelled = np.arange(n_rows) % 5 > 0
        start = perf_counter()
        SVC().fit(X[labelled], y[labelled])
        middle = perf_counter()
        model = TransductiveSVC(form).fit(X, np.where(labelled, y, -1))
        seconds = perf_counter() - middle
        ratio = seconds / (middle - start)
        print(f"| {n_rows:,} | {form} | {seconds:.1f} | {ratio:.0f} | {model.status_} |")


if __name__ == "__main__":
    CASES = {"accuracy": accuracy, "time": time}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    add_data_option(parser)
    for case in parser.parse_args().cases or CASES:
        CASES[case]()
