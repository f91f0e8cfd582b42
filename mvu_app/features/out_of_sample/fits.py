"""What the tabs on the two maps share: fitting, the picture, and the notes under it."""

import numpy as np
import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mvu_app import jobs
from mvu_app.features.out_of_sample import tasks
from mvu_app.features.out_of_sample.tasks import Fit
from mvu_app.ui import forecast, text, theme
from mvu_app.ui.messages import shortfall, show_notes
from mvu_engine import wording
from mvu_engine.datasets import Dataset
from mvu_engine.limits import LANDMARK_ROWS
from mvu_engine.out_of_sample.training import FAR
from mvu_engine.registry import METHODS, mvu_for


def may_start(data: Dataset, k: int, n_fits: int = 1) -> bool:
    """Ask before long fits."""
    seconds = n_fits * (_seconds(data, k) or 0)
    return forecast.agreed(seconds, "Fewer rows or a lower k would be quicker.")


def fit(slot: str, data: Dataset, k: int, *split: float) -> Fit | None:
    """The embedding of all rows or, given a share and a seed, of those that are not held out."""
    task = data.X, data.metric, mvu_for(data.n_rows), k, *split
    label = f"Unfolding {slot} rows"
    return jobs.background(f"fit:{slot}", tasks.fit, *task, label=label, estimate=_seconds(data, k))


def model_source(data: Dataset, k: int) -> str:
    """The estimator that `fit` uses, as Python."""
    return METHODS[mvu_for(data.n_rows)].source(2, k, metric=data.metric)


def picture(figure: go.Figure, caption: str) -> DeltaGenerator:
    """Draw the figure over its caption, and return the caption's row."""
    with theme.stage():
        theme.show(figure, "out_of_sample", height="stretch")
    row = st.container(horizontal=True, vertical_alignment="center", wrap=False)
    row.caption(caption, width="stretch")
    return row


def warn_of_far_rows(far: np.ndarray, names: np.ndarray, what: str = "rows") -> None:
    if count := int(far.sum()):
        listed = wording.listing((text.shorten(name) for name in names[far]), count)
        st.warning(
            f"**Far from the training data: {count:,} of {len(far):,} {what}** "
            f"({text.markdown(listed)}). The nearest training row is over {FAR:g} times the local "
            "spacing away, so their coordinates are guesses."
        )


def notes(data: Dataset, *fits: Fit) -> None:
    found = [note for one in fits for note in (*one.notes, *shortfall(one.report.status))]
    if mvu_for(data.n_rows) == "landmark":
        found.append(f"Beyond {LANDMARK_ROWS:,} rows, Landmark MVU learns the embedding.")
    show_notes([*found, *data.notes])


def _seconds(data: Dataset, k: int) -> float | None:
    return forecast.fit_cost(data.n_rows, k).seconds if mvu_for(data.n_rows) == "mvu" else None
