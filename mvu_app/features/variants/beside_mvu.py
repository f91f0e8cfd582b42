"""Plain MVU beside a relaxed form: solving each, and saying which did better."""

from collections.abc import Mapping

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mvu_app import fits, jobs
from mvu_app.downloads import download_panel
from mvu_app.features.variants.panels import verdict
from mvu_app.ui.forecast import agreed
from mvu_engine.datasets import Dataset
from mvu_engine.run import Run


def solve(data: Dataset, runs: Mapping[str, Run], place: DeltaGenerator) -> dict[str, fits.Fit]:
    """The fits that are ready, of plain MVU, then the variant, then its printed form.

    The progress of the others is drawn in `place`.
    """
    seconds = sum(run.cost(data) or 0 for run in runs.values())
    if not agreed(seconds, "Fewer rows or a lower k would be quicker."):
        return {}
    with place, jobs.batch("Unfolding"):
        found = {name: fits.fit(name, data, run, label=name) for name, run in runs.items()}
    return {name: fit for name, fit in found.items() if fit}


def conclude(
    data: Dataset, runs: Mapping[str, Run], done: Mapping[str, fits.Fit], subject: str, words: str
) -> None:
    """Whether `subject`, the variant, helped, followed by `words` and the Download button."""
    embeddings = {name: fit.embedding for name, fit in done.items()}
    plain, variant = next(iter(runs)), [*runs][:2][-1]
    if plain != variant and {plain, variant} <= set(done):
        words = f"{verdict(data, embeddings[variant], embeddings[plain], subject)} {words}"
    snippet = {name: runs[name] for name in done}
    kernel = (lambda: done[variant].model.kernel_) if variant in done else None
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown(words, width="stretch")
        download_panel(data, embeddings, kernel=kernel, snippet=snippet, key="relaxed")
