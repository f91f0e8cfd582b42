"""Several runs on the same rows, embedded and scored alike.

The work fans out through joblib, so `n_jobs` or an enclosing `joblib.parallel_config` decides
where it runs: here, on several cores, or on a Dask cluster.
"""

import platform
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from typing import Any

import numpy as np
from joblib import Parallel, delayed

from mvu_engine import wording
from mvu_engine.datasets import Dataset
from mvu_engine.errors import InputError
from mvu_engine.graph.shared import Searches
from mvu_engine.quality import Scores, assess
from mvu_engine.registry import METHODS
from mvu_engine.run import Run, as_runs, distinctions, phrases
from mvu_engine.sdp import Callback
from mvu_engine.tables import Data, as_dataset
from mvu_engine.validation import check_choice, check_count

OWN_TITLE = "Your embedding"
_PACKAGES = {
    "mvu-explorer": "MVU Explorer",
    "numpy": "NumPy",
    "scipy": "SciPy",
    "scikit-learn": "scikit-learn",
}


@dataclass(frozen=True, eq=False)
class Result:
    """One run's embedding with its scores, or else the `error` that stopped it.

    Attributes
    ----------
    method : its name in `METHODS`.
    n_neighbors : the k it was given; None if it builds no neighbour graph.
    embedding : (n, n_components), as the estimator returned it.
    seconds : the time of the fit alone.
    status : how the solve ended, for methods that solve a semidefinite programme.
    eigenvalues : the learnt kernel's, descending, for the same methods.
    run : what was asked for. None if the embedding was made elsewhere.
    settings : those of the run, with the defaults that it got.
    versions : the software that made it.
    film : the iterates, as a `trajectory.Film`, if they were kept. They are not saved.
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
    run: Run | None = field(default=None, kw_only=True)
    settings: Mapping[str, Any] = field(default_factory=dict, kw_only=True)
    versions: str = field(default="", kw_only=True)
    film: Any = field(default=None, kw_only=True, repr=False)

    @classmethod
    def of(cls, data: Dataset, run: Run, **outcome: Any) -> "Result":
        settings = run.resolved(data).settings
        k = settings["n_neighbors"] if run.entry.uses_neighbors else None
        return cls(
            run.method,
            k,
            run=run,
            settings=settings,
            versions=_versions(run.entry.extra),
            **outcome,
        )

    def fulfilled(self, data: Dataset) -> Run | None:
        """The resolved run that this result answers, if it has an embedding of `data`."""
        if self.run is None or self.embedding is None:
            return None
        return Run(self.run, **self.settings).resolved(data)


@dataclass(frozen=True, eq=False)
class OwnResult(Result):
    """An embedding made elsewhere, and read from `columns` of the user's table."""

    columns: tuple[str, ...] = ()


def titles(results: Sequence[Result]) -> list[str]:
    """A distinct title for each, with the settings that differ: "t-SNE, perplexity 5"."""
    named = (
        ", ".join([it.entry.title, *phrases(it)]) if isinstance(it, Run) else it
        for it in _told_apart(results)
    )
    return wording.distinct_names(list(named))


def short_names(results: Sequence[Result]) -> list[str]:
    """As `titles`, for the names of columns: "tsne:perplexity=5"."""
    return wording.distinct_names([*map(str, _told_apart(results))])


def _told_apart(results: Sequence[Result]) -> list[Run | str]:
    runs = [it.run or (Run(it.method) if it.method in METHODS else None) for it in results]
    shown = iter(distinctions([run for run in runs if run]))
    return [next(shown) if run else it.method for it, run in zip(results, runs, strict=True)]


def compare(
    data: Data,
    methods: Iterable[Run | str] | Run = ("pca", "isomap", "tsne", "mvu"),
    *,
    n_components: int = 2,
    n_neighbors: int | None = None,
    n_jobs: int | None = None,
    metric: str | None = None,
) -> Iterator[Result]:
    """Embed `data` by each of `methods`, yielding each result as it finishes.

    `data` is an (n, d) array, dense or sparse, a table in any form, or a `Dataset`, whose truth,
    labels, actions, metric and suggested k are then used too. A method is a name, a `Run` or its
    text. `n_neighbors` goes to those that build a neighbour graph and have no k of their own.
    `metric` measures the data for both the methods and the scores. A run that fails yields a
    result with its `error`.
    """
    if n_neighbors is not None:
        check_count("n_neighbors", n_neighbors)
    runs = [_request(run, n_components, n_neighbors) for run in as_runs(methods)]
    # The arguments are checked now, and the work waits until the results are asked for.
    rows = as_dataset(data, metric=metric).without_table()
    return _results(rows, list(dict.fromkeys(runs)), Searches(), n_jobs)


def sweep(
    data: Data,
    method: Run | str = "mvu",
    *,
    n_components: int = 2,
    n_neighbors: Iterable[int] = (4, 6, 8, 12),
    n_jobs: int | None = None,
    metric: str | None = None,
    **setting: Iterable[Any],
) -> Iterator[Result]:
    """Embed `data` by one method at each of `n_neighbors`. Otherwise as `compare`.

    Any other setting can take their place: ``sweep(X, "tsne", perplexity=[5, 30])``.
    """
    if len(setting) > 1:
        raise InputError(f"A sweep varies one setting, not {wording.names([*setting])}.")
    if not setting:
        check_choice("method", Run(method).method, [it for it in METHODS if Run(it).setting("k")])
    name, values = next(iter(setting.items()), ("n_neighbors", n_neighbors))
    runs = [Run(method, **{name: value}) for value in values]
    return compare(data, runs, n_components=n_components, n_jobs=n_jobs, metric=metric)


def evaluate(
    data: Data,
    method: Run | str,
    n_components: int = 2,
    n_neighbors: int | None = None,
    callback: Callback | None = None,
    *,
    metric: str | None = None,
) -> Result:
    """Fit and score one run, raising whatever it raises. A solver reports to `callback`."""
    data, run = as_dataset(data, metric=metric), _request(Run(method), n_components, n_neighbors)
    started = time.perf_counter()
    model = run.fit(data, callback)
    return result_of(data, run, model, time.perf_counter() - started)


def result_of(data: Dataset, run: Run, model: Any, seconds: float) -> Result:
    """Score the fitted `model`, which may have more components than the run asks for."""
    Y = model.embedding_[:, : run.settings.get("n_components", 2)].copy()
    scores = assess(data.X, Y, truth=data.truth, labels=data.labels, metric=data.metric)
    result = Result.of(
        data, run, embedding=Y, scores=scores, seconds=seconds, notes=tuple(model.notes_)
    )
    if run.entry.has_report:
        return replace(result, status=model.report_.status, eigenvalues=model.eigenvalues_)
    return result


def fit_input(data: Dataset, method: Run | str) -> np.ndarray | None:
    """What the method's `fit` takes beside X, if it needs anything and the data has it."""
    return Run(method).fit_input(data)


def missing_input(data: Dataset, method: Run | str) -> str | None:
    """Why the method cannot run on this data, or None if it can."""
    return Run(method).refusal(data)


def attempt(data: Dataset, run: Run, searches: Searches) -> Result:
    """As `evaluate`, but a failure is a result too."""
    try:
        with searches.shared():
            return evaluate(data, run)
    except InputError as error:
        return Result.of(data, run, error=str(error))
    except Exception as error:
        return Result.of(data, run, error=f"{type(error).__name__}: {error}")


@cache
def _versions(extra: tuple[str, str] | None) -> str:
    found = []
    for package in (*_PACKAGES, *(extra or ())[1:]):
        with suppress(PackageNotFoundError):
            found.append(f"{_PACKAGES.get(package, package)} {version(package)}")
    return ", ".join([*found, f"Python {platform.python_version()}"])


def _request(run: Run, n_components: int, k: int | None) -> Run:
    components = run.settings.get("n_components", check_count("n_components", n_components))
    return Run(run.with_k(k), n_components=components)


def _results(
    data: Dataset, runs: list[Run], searches: Searches, n_jobs: int | None
) -> Iterator[Result]:
    try:
        parallel = Parallel(n_jobs, return_as="generator_unordered", batch_size=1)
    except ValueError:  # a backend, such as "multiprocessing", that returns only whole lists
        parallel = Parallel(n_jobs, batch_size=1)
    waiting = list(runs)
    try:
        for result in parallel(delayed(attempt)(data, run, searches) for run in runs):
            waiting.remove(result.run)
            yield result
    except BrokenExecutor:
        # One dead worker takes the whole pool with it. Run alone, only the culprit fails again.
        if len(runs) == 1:
            killed = "Its process was killed, perhaps for lack of memory."
            yield Result.of(data, runs[0], error=killed)
        else:
            for run in waiting:
                yield from _results(data, [run], searches, n_jobs)
