"""Asking for fits. Like `jobs.background`, each function draws progress until its answer is in."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

import streamlit as st

from mvu_app import jobs, session
from mvu_app.charts.animation import MAX_POINTS
from mvu_app.charts.embedding import drawn_rows
from mvu_app.fits import tasks
from mvu_app.fits.tasks import Fit
from mvu_app.ui import text
from mvu_engine.comparison import Result
from mvu_engine.datasets import Dataset
from mvu_engine.graph.shared import Searches
from mvu_engine.run import Run

Derived = TypeVar("Derived")

PENDING = "No result yet"
_SHARED_SEARCH_ROWS = 4_000  # Below this a search takes less time than a job of its own.
_UNPROVEN = "This result was kept before its proof had ended, so it is not proven optimal."


def for_jobs(data: Dataset) -> Dataset:
    """Only what shapes a result, since a job's arguments are its key in the cache."""
    known = data.truth, data.labels, data.color
    return Dataset("", "", data.X, *known, actions=data.actions, metric=data.metric)


def is_pending(result: Result) -> bool:
    """Whether it only holds the place of a job that is unfinished, cancelled or has failed."""
    return result.error == PENDING


def start(slot: str, data: Dataset, run: Run) -> None:
    """Begin a `fit` that the page will ask for further down. It draws nothing."""
    jobs.start(slot, *_task(data, run), estimate=run.cost(data))


def fit(
    slot: str, data: Dataset, run: Run, *, label: str = "", estimate: float | None = None
) -> Fit | None:
    """The run with its estimator, or None for now. A refusal is drawn as a warning."""
    done = _fit(slot, data, run, label, estimate)
    if done and done.result.error:
        st.warning(text.markdown(done.result.error))
        return None
    return done


def result(slot: str, data: Dataset, run: Run, *, label: str = "") -> Result:
    """The scored embedding, from the study if it has it. If there is none, `error` says why."""
    if kept := _kept(data, run):
        return kept
    done = _fit(slot, data, run, label, None)
    return done.result if done else Result.of(data, run, error=PENDING)


def results(data: Dataset, runs: Mapping[str, Run]) -> dict[str, Result]:
    """By label, each run's `result`. Call it within a `jobs.batch`. Its slot is "fit:" + its text.

    On large data, the runs that need neighbours wait for one search.
    """
    work = session.work_on(data)
    searching = [label for label, run in runs.items() if _searches_first(data, run)]
    if work is None or work.study.searches.found or len(searching) < 2:
        searching = []
    elif found := jobs.background("search", tasks.search, for_jobs(data), label="Neighbours"):
        work.study.searches, searching = found, []
    return {
        label: Result.of(data, run, error=PENDING)
        if label in searching
        else result(f"fit:{run}", data, run, label=label)
        for label, run in runs.items()
    }


def derived(
    slot: str,
    function: Callable[..., Derived],
    data: Dataset,
    run: Run,
    *arguments: Any,
    label: str = "",
    with_iterates: bool = False,
) -> Derived | None:
    """``function(fitted estimator, *arguments)``, or None for now. It lives in a `tasks` module.

    `with_iterates` passes a list of every iterate's (n, 2) picture after the estimator.
    """
    if reason := run.refusal(data):
        st.caption(text.markdown(reason))
        return None
    inputs = function, for_jobs(data), run.resolved(data), _searches(data), with_iterates, arguments
    label = label or run.entry.title
    return jobs.background(slot, tasks.derive, *inputs, label=label, estimate=run.cost(data))


def _fit(slot: str, data: Dataset, run: Run, label: str, estimate: float | None) -> Fit | None:
    if reason := run.refusal(data):
        return Fit(Result.of(data, run, error=reason))
    label, estimate = label or run.entry.title, estimate or run.cost(data)
    done: Fit | None = jobs.background(slot, *_task(data, run), label=label, estimate=estimate)
    if done is None:
        return None
    done = replace(done, result=replace(done.result, run=run))
    if (work := session.work_on(data)) and done.result.embedding is not None:
        work.shown.append(done.result)
        if done.is_final and (key := run.resolved(data)) not in work.known:
            work.keep(key, done.result)
    return done


def _kept(data: Dataset, run: Run) -> Result | None:
    work = session.work_on(data)
    if work is None or (kept := work.known.get(run.resolved(data))) is None:
        return None
    is_unsaid = kept.status == "settled" and _UNPROVEN not in kept.notes
    work.shown.append(replace(kept, run=run, notes=(*kept.notes, *[_UNPROVEN] * is_unsaid)))
    return work.shown[-1]


def _searches_first(data: Dataset, run: Run) -> bool:
    is_large = _SHARED_SEARCH_ROWS <= data.n_rows <= (run.entry.max_rows or data.n_rows)
    work = session.work_on(data)
    is_known = work is not None and run.resolved(data) in work.known
    return is_large and run.setting("k") is not None and not is_known and not run.refusal(data)


def _searches(data: Dataset) -> Searches:
    work = session.work_on(data)
    return work.study.searches if work else Searches()


def _task(data: Dataset, run: Run) -> tuple[Any, ...]:
    rows = drawn_rows(data.n_rows, MAX_POINTS)
    return tasks.fit, for_jobs(data), run.resolved(data), _searches(data), rows
