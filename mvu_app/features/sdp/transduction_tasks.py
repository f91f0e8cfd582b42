"""Kernel learning for transduction, over some random splits."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mvu_app.jobs.progress import Progress
from mvu_engine.eigen.scaling import coordinates
from mvu_engine.graph.space import Space
from mvu_engine.labels import sample_rows
from mvu_engine.teaching.printed.transduction import pick_one_kernel
from mvu_engine.teaching.trials import Trial, hidden_label_trials
from mvu_engine.trajectory import principal_components
from mvu_engine.transduction import TransductiveSVC
from mvu_engine.validation import Matrix

LEARNT = "Learnt kernel"
MAX_LABELLED, MAX_UNLABELLED = 800, 400
"""Rows that the page learns from, so that ten splits stay within a minute or so."""


@dataclass(frozen=True)
class PickedKernel:
    """The survey's form: the first split's kernel and its (s,) codes, and the mean accuracy."""

    name: str
    predicted: np.ndarray
    accuracy: float


@dataclass(frozen=True)
class KernelTrials:
    """Kernel learning on the sample `rows`, (s,), of n rows.

    weights, accuracies: a row for each split and a column for each kernel.
    hidden: (n,) the rows whose label the first split hid.
    predicted: (n,) class codes. Hidden rows have the first split's prediction, and rows that never
        had a label have that of a fit to all the sample's labels. The others keep their own.
    projection: (s, 2) the sample's principal components, to draw it by.
    """

    rows: np.ndarray
    weights: pd.DataFrame
    accuracies: pd.DataFrame
    hidden: np.ndarray
    predicted: np.ndarray
    projection: np.ndarray
    notes: list[str]
    picked: PickedKernel | None


def compare_kernels(
    progress: Progress,
    X: Matrix,
    metric: str,
    codes: np.ndarray,
    settings: dict[str, str | float],
    hidden_share: float,
    n_splits: int,
    as_printed: bool = False,
) -> KernelTrials | None:
    """Compare kernels over some splits. `codes` holds each row's class, or -1 if it has none."""
    X = coordinates(Space.of(X, metric))
    rows = sample_rows(codes, MAX_LABELLED, MAX_UNLABELLED)
    model = TransductiveSVC().set_params(**settings)
    trials = []
    progress.update(0, "split 1")
    for trial in hidden_label_trials(model, X[rows], codes[rows], hidden_share, n_splits):
        trials.append(trial)
        if progress.cancelled:
            return None
        progress.update(len(trials) / n_splits, f"{len(trials)} of {n_splits} splits done")
    notes = [note for trial in trials for note in trial.model.notes_]
    hidden, predicted = np.zeros(len(X), dtype=bool), codes.copy()
    hidden[rows], predicted[rows] = trials[0].hidden, trials[0].model.transduction_
    if np.any(codes < 0):
        predicted[codes < 0] = model.fit(X[rows], codes[rows]).predict(X[codes < 0])
        notes += model.notes_
    return KernelTrials(
        rows,
        pd.DataFrame([t.model.weights_ for t in trials], columns=list(trials[0].model.kernels_)),
        pd.DataFrame([t.single_accuracies | {LEARNT: t.accuracy} for t in trials]),
        hidden,
        predicted,
        principal_components(X[rows], 2)[0],
        notes[:1],
        _pick(model, X[rows], codes[rows], trials) if as_printed else None,
    )


def _pick(
    model: TransductiveSVC, X: np.ndarray, codes: np.ndarray, trials: list[Trial]
) -> PickedKernel:
    fits = [pick_one_kernel(model, X, np.where(trial.hidden, -1, codes)) for trial in trials]
    names = [next(iter(fit.kernels_)) for fit in fits]
    accuracies = [t.single_accuracies[name] for t, name in zip(trials, names, strict=True)]
    return PickedKernel(names[0], fits[0].transduction_, float(np.mean(accuracies)))
