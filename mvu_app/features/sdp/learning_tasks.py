"""The work of the tabs on kernel completion and low-rank kernel learning."""

from dataclasses import dataclass

import numpy as np

from mvu_app.jobs.progress import Progress
from mvu_engine.eigen.kernel_pca import Factor, Spectrum, kernel_pca
from mvu_engine.eigen.scaling import coordinates
from mvu_engine.graph.space import Space
from mvu_engine.kernel_learning.completion import Completion, solve_completion
from mvu_engine.kernel_learning.low_rank import LowRankKernelLearning
from mvu_engine.quality import label_accuracy
from mvu_engine.teaching.kernel_examples import hide_pairs, low_rank_kernel
from mvu_engine.validation import Matrix

COMPLETION_SETTINGS = {"tol": 1e-5, "max_iter": 1_500}
_SCORED_ROWS = 2_000


@dataclass(frozen=True)
class CompletedKernel:
    """whole, given: (m, m) a kernel, and the same with NaN for its hidden entries.

    spectra: of the whole kernel, the given one with zeros for NaN, and the completed one.
    """

    whole: np.ndarray
    given: np.ndarray
    completion: Completion
    spectra: tuple[Spectrum, ...]

    @property
    def error(self) -> float:
        """‖completed − whole‖ / ‖whole‖ over the hidden entries; 0 if there are none."""
        hidden = np.isnan(self.given)
        size = np.linalg.norm(self.whole[hidden]) or np.linalg.norm(self.whole)
        return float(np.linalg.norm((self.completion.kernel - self.whole)[hidden]) / size)


def hide_and_complete(
    progress: Progress, X: Matrix, metric: str, rank: int, share: float, seed: int
) -> CompletedKernel:
    whole = low_rank_kernel(X, rank, metric)
    given = hide_pairs(whole, share, seed)
    completion = solve_completion(given, **COMPLETION_SETTINGS)  # type: ignore[arg-type]
    kernels = (whole, np.nan_to_num(given), completion.kernel)
    return CompletedKernel(whole, given, completion, tuple(kernel_pca(K, 2) for K in kernels))


@dataclass(frozen=True)
class LearntKernel:
    """embeddings: (n, 2) before and after learning. pairs: (m, 2) rows. alike: (m,).

    accuracies: in each embedding, among the labelled rows that are in no pair; NaN if too few.
    """

    embeddings: tuple[np.ndarray, np.ndarray]
    accuracies: tuple[float, ...]
    pairs: np.ndarray
    alike: np.ndarray
    bounds: tuple[float, float]
    distances: tuple[np.ndarray, ...]
    notes: list[str]


def learn_from_pairs(
    progress: Progress, X: Matrix, metric: str, codes: np.ndarray, arguments: dict[str, float]
) -> LearntKernel:
    """`codes` holds each row's class, or -1 if it has none."""
    X = coordinates(Space.of(X, metric))
    model = LowRankKernelLearning().set_params(**arguments).fit(X, codes)
    first, second = model.pairs_.T
    distances = [np.linalg.norm(Y[first] - Y[second], axis=1) for Y in (X, model.embedding_)]
    before, after = (kernel_pca(Factor(Y), 2).embedding for Y in (X, model.embedding_))
    unseen = np.setdiff1d(np.flatnonzero(codes >= 0), model.pairs_)
    accuracies = [
        label_accuracy(Y[unseen], codes[unseen], 5, _SCORED_ROWS) if len(unseen) >= 20 else np.nan
        for Y in (before, after)
    ]
    if len(unseen) > _SCORED_ROWS:
        model.notes_.append(f"Accuracy is measured on {_SCORED_ROWS:,} random rows.")
    return LearntKernel(
        (before, after),
        tuple(accuracies),
        *(model.pairs_, model.alike_, model.bounds_),
        tuple(distances),
        model.notes_,
    )
