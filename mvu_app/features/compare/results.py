"""Asking for the Compare page's embeddings, and saying what happened to each."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mvu_app import fits, jobs, questions, session
from mvu_app.features.compare import tasks
from mvu_app.features.compare.panels import given_titles, label_of
from mvu_app.fits.page import PENDING
from mvu_app.ui import messages, text
from mvu_engine.comparison import OWN_TITLE, OwnResult, Result
from mvu_engine.datasets import Dataset
from mvu_engine.errors import InputError
from mvu_engine.explain.scoreboard import columns_as_embedding
from mvu_engine.run import QUICK_SECONDS, Run
from mvu_engine.viewer import panels_of


def gather(
    data: Dataset,
    panels: Mapping[str, Run | None],
    own: tuple[str, ...],
    bar: DeltaGenerator,
    lines: DeltaGenerator,
    viewer: str | None,
) -> dict[str, Result]:
    """By its name in the link, each panel's result, and then as "own" that of the columns `own`.

    Progress is drawn in `bar`, and failures in `lines`. Iterates go to the `viewer` of that key.
    """
    work, runs = session.work(), {name: run for name, run in panels.items() if run}
    on_poll = partial(questions.show_iterates, data, viewer) if viewer else None
    with bar, jobs.batch("Comparing", on_poll), lines:
        fitted = fits.results(data, {label_of(run): run for run in runs.values()})
        found = {}
        for name, run in panels.items():
            if run or name in work.given:
                found[name] = fitted[label_of(run)] if run else work.given[name]
            else:
                title = given_titles(data)[name]
                found[name] = _scored(data, data.table.embeddings[title], title)
        if own:
            found["own"] = _scored(data, own, OWN_TITLE)
    # With a shared k, two panels can be the same run.
    return {name: it for name, it in found.items() if name == _first_name(found, it)}


def show_refusals(results: Mapping[str, Result]) -> None:
    for title, result in results.items():
        if (error := result.error) and not fits.is_pending(result):
            is_named = error.startswith(title.partition(",")[0])
            st.warning(text.markdown(error if is_named else f"{title}: {error}"))


def pictures(data: Dataset, results: Mapping[str, Result]) -> dict[str, np.ndarray]:
    """The flat pictures, turned to lie like the truth, or else like MVU, or else like the first."""
    return {it.title: it.Y for it in panels_of(data, results, truth=False) if it.Y is not None}


def show_notes(data: Dataset, results: Mapping[str, Result]) -> None:
    """Solves that fell short, and each note once, with the methods that it concerns."""
    notes = {title: [*it.notes, *messages.shortfall(it.status)] for title, it in results.items()}
    messages.show_notes([*data.notes, *messages.by_method(notes)])


def _first_name(found: Mapping[str, Result], result: Result) -> str:
    return next(name for name, other in found.items() if other is result)


def _scored(data: Dataset, columns: tuple[str, ...], title: str) -> Result:
    for kept in session.study().results:
        if isinstance(kept, OwnResult) and (kept.method, kept.columns) == (title, tuple(columns)):
            return kept
    try:
        Y, columns = columns_as_embedding(data, columns)
    except InputError as error:
        return Result(title, None, error=str(error))
    task = tasks.score, fits.for_jobs(data), Y, columns, title
    scored = jobs.background(f"own:{title}", *task, label=title, estimate=QUICK_SECONDS)
    return scored or Result(title, None, error=PENDING)
