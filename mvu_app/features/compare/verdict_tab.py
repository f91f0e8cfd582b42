"""Which picture to believe, in plain words."""

from collections.abc import Mapping

import streamlit as st

from mvu_app import fits, jobs, session
from mvu_app.features.compare import verdict_tasks as tasks
from mvu_app.ui import controls, text, url
from mvu_engine.comparison import Result
from mvu_engine.datasets import Dataset
from mvu_engine.explain import Stability, verdict
from mvu_engine.explain.cautions import HeldOut, is_supervised
from mvu_engine.explain.structure import to_test
from mvu_engine.explain.verdicts import run_of
from mvu_engine.run import Run

_TESTED = "verdict_tested"


def offer_stability() -> None:
    controls.toggle(
        "Check stability",
        "stability",
        help="Fit each method again to five random sets of rows, and compare its pictures.",
        width="stretch",
    )


def stability(data: Dataset, results: Mapping[str, Result]) -> list[Stability]:
    """The checks that have finished, once they are asked for. Other tabs' reports hold them too."""
    if url.read("stability") != "1":
        return []
    with jobs.batch("Checking stability"):
        checks = [
            jobs.background(
                f"stability:{title}",
                tasks.stability,
                fits.for_jobs(data),
                run_of(result),
                label=f"Stability of {title}",
            )
            for title, result in results.items()
            if result.scores and result.run
        ]
    return [check for check in checks if check]


def draw(data: Dataset, results: Mapping[str, Result], checks: list[Stability]) -> None:
    with jobs.batch("Checking the data"):
        task = tasks.structure, _tested(data)
        structure = jobs.background("structure", *task, label="Looking for structure", estimate=1.0)
        held_out = _held_out(data, results)
    if structure is None:
        return
    finished = {
        title: result
        for title, result in results.items()
        if not fits.is_pending(result)
        if not (result.scores and is_supervised(result.method)) or run_of(result) in held_out
    }
    if waiting := [title for title in results if title not in finished]:
        st.info(f"This verdict does not include {text.markdown(', '.join(waiting))}.")
    for finding in verdict(data, finished.values(), checks, structure=structure, held_out=held_out):
        st.markdown(f"**{finding.topic}.** {text.markdown(finding.text)}")


def _tested(data: Dataset) -> Dataset:
    """`to_test`, which can repeat much of the preparation, once for each data set."""
    held = session.work().held
    if held.get(_TESTED, [None])[0] is not data.X:
        held[_TESTED] = data.X, to_test(data)
    return held[_TESTED][1]


def _held_out(data: Dataset, results: Mapping[str, Result]) -> dict[Run, HeldOut | None]:
    found: dict[Run, HeldOut | None] = {}
    for title, result in results.items():
        if result.scores and is_supervised(result.method):
            task = tasks.held_out, fits.for_jobs(data), run_of(result)
            found |= jobs.background(f"held:{title}", *task, label=f"{title}, held out") or {}
    return found
