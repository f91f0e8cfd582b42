"""What the tabs on the two maps share: MVU's embedding, the picture, and the notes under it."""

from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mvu_app import fits
from mvu_app.ui import forecast, text, theme
from mvu_app.ui.messages import shortfall, show_notes
from mvu_engine import wording
from mvu_engine.comparison import Result
from mvu_engine.datasets import Dataset
from mvu_engine.datasets.dataset import take_rows
from mvu_engine.out_of_sample.training import FAR
from mvu_engine.registry import mvu_for
from mvu_engine.run import Run
from mvu_engine.validation import Matrix


@dataclass(frozen=True)
class Learnt:
    """The embedding Y of some rows, and the positions of the `distinct` ones, which a map takes."""

    data: Dataset
    result: Result
    Y: np.ndarray
    distinct: np.ndarray

    @property
    def training(self) -> tuple[Matrix, np.ndarray]:
        return take_rows(self.data.X, self.distinct, self.data.metric), self.Y[self.distinct]

    def as_new(self, X: Matrix) -> Matrix:
        """Rows, or their distances to all of `data`, as a map from `training` takes them."""
        return X[:, self.distinct] if self.data.metric == "precomputed" else X


def run_for(data: Dataset, k: int) -> Run:
    return Run(mvu_for(data.n_rows), n_neighbors=k)


def may_start(data: Dataset, run: Run, n_fits: int = 1) -> bool:
    """Ask before long fits."""
    seconds = n_fits * (run.cost(data) or 0)
    return forecast.agreed(seconds, "Fewer rows or a lower k would be quicker.")


def learn(data: Dataset, run: Run, held: np.ndarray | None = None) -> Learnt | None:
    """The embedding of all rows, or of those that are not `held` out. None for now."""
    which, rows = ("all", data) if held is None else ("training", data.take(~held))
    fit = fits.fit(f"fit:{which}", rows, run, label=f"Unfolding {which} rows")
    if fit is None or (Y := fit.result.embedding) is None:
        return None
    return Learnt(rows, fit.result, Y, fit.model.graph_.points.first)


def picture(figure: go.Figure, caption: str) -> DeltaGenerator:
    """Draw the figure over its caption, and return the caption's row."""
    theme.fill(figure, "out_of_sample")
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


def notes(data: Dataset, run: Run, *learnt: Learnt) -> None:
    found = [note for it in learnt for note in (*it.result.notes, *shortfall(it.result.status))]
    if run.method != "mvu":
        found.append(f"At this size, {run.entry.title} learns the embedding.")
    show_notes([*found, *data.notes])
