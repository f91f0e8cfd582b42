"""Several methods, or one method at several k, embedded and scored alike.

The work fans out through joblib, so `n_jobs` or an enclosing `joblib.parallel_config` decides
where it runs: here, on several cores, or on a Dask cluster.
"""

import time
import warnings
from collections.abc import Iterable, Iterator
from concurrent.futures import BrokenExecutor
from dataclasses import dataclass, replace

import numpy as np
from joblib import Parallel, delayed
from numpy.typing import ArrayLike
from scipy import sparse

from mvu_engine.datasets import Dataset
from mvu_engine.errors import DataNotice, InputError
from mvu_engine.labels import missing_to_none
from mvu_engine.limits import METRICS
from mvu_engine.quality import Scores, assess
from mvu_engine.registry import METHODS
from mvu_engine.sdp import Callback
from mvu_engine.validation import check_choice, check_count

_NEEDS = {
    "labels": "a class label for each row",
    "side_information": "a class label or a number for each row",
    "actions": "the action that leads from each row to the next",
}


@dataclass(frozen=True, eq=False)
class Result:
    """One method's embedding with its scores, or else the `error` that stopped it.

    Attributes
    ----------
    method : its name in `METHODS`.
    n_neighbors : the k it was given; None if it builds no neighbour graph.
    embedding : (n, n_components), as the estimator returned it.
    seconds : the time of the fit alone.
    status : how the solve ended, for methods that solve a semidefinite programme.
    eigenvalues : the learnt kernel's, descending, for the same methods.
    """

    method: str
    n_neighbors: int | None
    embedding: np.ndarray | None = None
    scores: Scores | None = None
    seconds: float = 0.0
    status: str | None = None
    notes: tuple[str, ...] = ()
    error: str | None = None
    eigenvalues: np.ndarray | None = None


def compare(
    data: Dataset | ArrayLike,
    methods: Iterable[str] = ("pca", "isomap", "tsne", "mvu"),
    *,
    n_components: int = 2,
    n_neighbors: int | None = None,
    n_jobs: int | None = None,
    metric: str | None = None,
) -> Iterator[Result]:
    """Embed `data` by each of `methods`, yielding each result as it finishes.

    `data` is an (n, d) array, dense or sparse, or a `Dataset`, whose truth, labels, actions,
    metric and suggested `n_neighbors` are then used too. `metric` measures the data for both the
    methods and the scores. A method that fails yields a result with its `error`.
    """
    names = [methods] if isinstance(methods, str) else list(dict.fromkeys(methods))
    return _fan_out(
        _dataset(data, metric), [(name, n_neighbors) for name in names], n_components, n_jobs
    )


def sweep(
    data: Dataset | ArrayLike,
    method: str = "mvu",
    *,
    n_components: int = 2,
    n_neighbors: Iterable[int] = (4, 6, 8, 12),
    n_jobs: int | None = None,
    metric: str | None = None,
) -> Iterator[Result]:
    """Embed `data` by one method at each of `n_neighbors`. Otherwise as `compare`."""
    check_choice("method", method, [name for name in METHODS if METHODS[name].uses_neighbors])
    return _fan_out(
        _dataset(data, metric),
        [(method, k) for k in dict.fromkeys(n_neighbors)],
        n_components,
        n_jobs,
    )


def evaluate(
    data: Dataset,
    method: str,
    n_components: int = 2,
    n_neighbors: int | None = None,
    callback: Callback | None = None,
    *,
    metric: str | None = None,
) -> Result:
    """Fit and score one method, raising whatever it raises. A solver reports to `callback`."""
    data = _dataset(data, metric)
    if reason := missing_input(data, method):
        raise InputError(reason)
    k = _neighbors(data, method, n_neighbors)
    entry = METHODS[method]
    model = entry.build(n_components, k, metric=data.metric)
    started = time.perf_counter()
    with warnings.catch_warnings(action="ignore", category=DataNotice):  # it is in the notes
        embedding = model.fit_transform(
            data.X,
            fit_input(data, method),
            **({"callback": callback} if entry.has_callback else {}),
        )
    seconds = time.perf_counter() - started
    scores = assess(data.X, embedding, truth=data.truth, labels=data.labels, metric=data.metric)
    result = Result(method, k, embedding, scores, seconds, notes=tuple(model.notes_))
    if entry.has_report:
        return replace(result, status=model.report_.status, eigenvalues=model.eigenvalues_)
    return result


def fit_input(data: Dataset, method: str) -> np.ndarray | None:
    """What the method's `fit` takes beside X, if it needs anything and the data has it."""
    labels = None if data.labels is None else missing_to_none(data.labels)
    side_information = data.color if labels is None else labels
    inputs = {"labels": labels, "side_information": side_information, "actions": data.actions}
    return inputs.get(METHODS[method].needs or "")


def missing_input(data: Dataset, method: str) -> str | None:
    """Why the method cannot run on this data, or None if it can."""
    entry = METHODS[method]
    if refusal := entry.refusal(data.metric):
        return refusal
    if entry.needs is None or fit_input(data, method) is not None:
        return None
    return f"{entry.title} needs {_NEEDS[entry.needs]}, and this data has none."


def _dataset(data: Dataset | ArrayLike, metric: str | None) -> Dataset:
    if not isinstance(data, Dataset):
        data = Dataset("data", "Data", data if sparse.issparse(data) else np.asarray(data))
    if metric is None:
        return data
    check_choice("metric", metric, METRICS)
    if data.metric == "precomputed" != metric:
        raise InputError(f"This data holds distances already, so metric={metric!r} cannot apply.")
    return replace(data, metric=metric)


def _neighbors(data: Dataset, method: str, n_neighbors: int | None) -> int | None:
    if not METHODS[method].uses_neighbors:
        return None
    return min(data.n_neighbors, data.n_rows - 1) if n_neighbors is None else n_neighbors


def _fan_out(
    data: Dataset,
    runs: list[tuple[str, int | None]],
    n_components: int,
    n_jobs: int | None,
) -> Iterator[Result]:
    """Check the arguments now, and leave the work until the results are asked for."""
    check_count("n_components", n_components)
    for method, k in runs:
        check_choice("method", method, METHODS)
        if k is not None:
            check_count("n_neighbors", k)
    data = data.without_table()
    runs = [(method, _neighbors(data, method, k)) for method, k in runs]
    return _results(data, runs, n_components, n_jobs)


def _results(
    data: Dataset, runs: list[tuple[str, int | None]], n_components: int, n_jobs: int | None
) -> Iterator[Result]:
    try:
        parallel = Parallel(n_jobs, return_as="generator_unordered", batch_size=1)
    except ValueError:  # a backend, such as "multiprocessing", that returns only whole lists
        parallel = Parallel(n_jobs, batch_size=1)
    waiting = list(runs)
    try:
        for result in parallel(delayed(_attempt)(data, n_components, *run) for run in runs):
            waiting.remove((result.method, result.n_neighbors))
            yield result
    except BrokenExecutor:
        # One dead worker takes the whole pool with it. Run alone, only the culprit fails again.
        if len(runs) == 1:
            yield Result(*runs[0], error="Its process was killed, perhaps for lack of memory.")
        else:
            for run in waiting:
                yield from _results(data, [run], n_components, n_jobs)


def _attempt(data: Dataset, n_components: int, method: str, k: int | None) -> Result:
    try:
        return evaluate(data, method, n_components, k)
    except InputError as error:
        return Result(method, k, error=str(error))
    except Exception as error:
        return Result(method, k, error=f"{type(error).__name__}: {error}")
