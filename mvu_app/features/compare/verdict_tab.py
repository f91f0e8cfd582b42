"""Which picture to believe, in plain words."""

from collections.abc import Mapping

import streamlit as st

from mvu_app import fits, jobs
from mvu_app.features.compare import tasks
from mvu_app.ui import controls, text, url
from mvu_engine.comparison import Result
from mvu_engine.datasets import Dataset
from mvu_engine.explain import Stability, verdict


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
                result.run,
                result.n_neighbors,
                label=f"Stability of {title}",
            )
            for title, result in results.items()
            if result.scores and result.run
        ]
    return [check for check in checks if check]


def draw(data: Dataset, results: Mapping[str, Result], checks: list[Stability]) -> None:
    rows = Dataset("", "", data.X, feature_names=data.feature_names, metric=data.metric)
    structure = jobs.background(
        "structure", tasks.structure, rows, label="Looking for structure", estimate=1.0
    )
    if structure is None:
        return
    if waiting := [title for title, result in results.items() if fits.is_pending(result)]:
        st.info(f"This verdict does not include {text.markdown(', '.join(waiting))}.")
    for finding in verdict(data, list(results.values()), checks, structure=structure):
        st.markdown(f"**{finding.topic}.** {text.markdown(finding.text)}")
