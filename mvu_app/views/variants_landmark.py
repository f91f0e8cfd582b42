"""The Variants page's tab for landmark MVU."""

from typing import Any

import streamlit as st

from mvu_app import controls, theme
from mvu_app.downloads import download_panel
from mvu_app.figures import variants as figures
from mvu_app.figures.embedding import coloring, embedding_figure
from mvu_app.jobs import background
from mvu_app.tasks.variants import fit, overview, sweep_landmarks
from mvu_app.views.variants_notes import report
from mvu_app.views.variants_panels import panels
from mvu_engine.datasets import Dataset
from mvu_engine.registry import METHODS

COUNTS = (10, 15, 20, 30, 40, 60)
SWEEP_UNASKED = 5000  # rows
LOWER_HEIGHT = 340


def show(data: Dataset, k: int, n_landmarks: int, refine: bool, seed: int) -> None:
    """The landmarks on the data and its embedding, Q, the rounds, and the cost of more landmarks."""
    common = {"n_neighbors": k, "random_state": seed, "refine": False}
    arguments = common | {"n_landmarks": n_landmarks, "refine": refine}
    model = background("landmark", fit, data.X, "landmark", arguments, label="Unfolding")
    seen = background("overview", overview, data.X, k, label="Drawing the data")
    if model is None or seen is None:
        return
    landmarks, Q = model.landmarks_, model.reconstruction_
    pictures = {"The data": seen[0], **panels(data, {"Embedding": model.embedding_})}
    *places, last = st.columns(3)
    for place, key, (title, Y) in zip(
        places, ("marked", "unfolded"), pictures.items(), strict=True
    ):
        figure = embedding_figure(Y, coloring(data), data.names, title=title)
        with place:
            theme.show(figures.mark_landmarks(figure, Y[landmarks]), key)
    with last:
        position = model.embedding_[:, 0]
        theme.show(figures.weights_figure(Q, landmarks, position, theme.HEIGHT), "weights")

    count, n_edges = len(landmarks), len(model.edges_)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown(
            f"**{count} landmarks, marked in orange:** a {count} × {count} kernel stands for one of "
            f"{len(data.X):,} × {len(data.X):,}, and {model.rounds_[-1].n_constraints:,} of "
            f"{n_edges:,} edges were needed as constraints.",
            width="stretch",
        )
        name = METHODS["landmark"].title
        download_panel(
            data,
            {name: model.embedding_},
            kernel=lambda: model.kernel_,
            snippet={name: METHODS["landmark"].source(**arguments)},
            key="landmark",
        )
    report({name: model}, *data.notes)
    left, right = st.columns(2, gap="large")
    with left:
        theme.show(figures.rounds_figure(model.rounds_, n_edges, LOWER_HEIGHT), "rounds")
    with right:
        _sweep(data, len(model.graph_.points), common)


def _sweep(data: Dataset, n_points: int, arguments: dict[str, Any]) -> None:
    counts = sorted({min(count, n_points) for count in COUNTS})
    place = st.container()
    label = f"Try {', '.join(map(str, counts))} landmarks, without refinement"
    if not controls.toggle(label, "sweep", len(data.X) <= SWEEP_UNASKED):
        return
    with place:
        trials = background(
            "sweep", sweep_landmarks, data.X, data.truth, counts, arguments, label="Trying each"
        )
        if trials:
            measure = "Local length error" if data.truth is None else "Disparity"
            theme.show(figures.trials_figure(trials, measure, LOWER_HEIGHT), "trials")
