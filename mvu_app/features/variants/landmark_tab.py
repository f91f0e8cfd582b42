"""The Variants page's tab for landmark MVU."""

from typing import Any

import numpy as np
import streamlit as st

from mvu_app import fits, jobs
from mvu_app.charts.embedding import coloring, embedding_figure, embedding_grid
from mvu_app.charts.thumbnails import show_on_hover
from mvu_app.downloads import download_panel
from mvu_app.features.variants import figures, tasks
from mvu_app.features.variants.notes import report
from mvu_app.features.variants.panels import panels, view_title
from mvu_app.features.variants.tasks import LandmarkScore
from mvu_app.ui import controls, printed, theme
from mvu_engine.datasets import Dataset
from mvu_engine.graph.points import squared_distances
from mvu_engine.run import Run

COUNTS = (10, 15, 20, 30, 40, 60)
SWEEP_ROWS = 5000
"""Up to this many rows, the sweep over COUNTS starts by itself."""
LOWER_HEIGHT = 340


def show(data: Dataset) -> None:
    """The landmarks on the data and its embedding, Q, the rounds, and what more of them cost."""
    with st.sidebar:
        k, most = controls.neighbors(data), min(100, data.n_rows)
        n_landmarks = controls.slider("Landmarks", "landmarks", min(4, most), most, 40)
        refine_help = "Start the low-rank solver from the landmark solution, on all the points."
        refine = controls.toggle("Refine afterwards", "refine", help=refine_help)
        as_printed = printed.switch()
        with st.expander("Advanced"):
            seed = controls.number("Seed for the landmarks", "draw", 0, 999_999, 0)
    plain = Run("landmark", k=k, seed=seed, n_landmarks=n_landmarks)
    name = plain.entry.title
    runs = {name: Run(plain, refine=refine)}
    if as_printed:
        runs[printed.TITLE] = Run("printed_landmark", **plain.settings)
    with st.container(), jobs.batch("Unfolding"):
        view = jobs.background("view", tasks.view, data.X, data.metric, label="The data")
        found = {title: fits.fit(title, data, run, label=title) for title, run in runs.items()}
    models = {title: fit.model for title, fit in found.items() if fit}
    if view is None or name not in models:
        return
    model, landmarks = models[name], models[name].landmarks_
    _draw(data, view, models)

    count, n_edges = len(landmarks), len(model.edges_)
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown(
            f"**{count} landmarks, drawn as diamonds:** a {count} × {count} kernel stands for "
            f"{data.n_rows:,} × {data.n_rows:,}. The last round held "
            f"{model.rounds_[-1].n_constraints:,} of {n_edges:,} edges.",
            width="stretch",
        )
        download_panel(
            data,
            {title: fitted.embedding_[:, :2] for title, fitted in models.items()},
            kernel=lambda: model.kernel_,
            snippet={title: runs[title] for title in models},
            key="landmark",
        )
    if printed.TITLE in models:
        printed.explain(
            "$Q$ lacks its minus sign, so rows sum to −1 and points land opposite their places. "
            f"{_rebuilding(models[printed.TITLE], view)}",
            f"With the sign, its rows sum to 1. {_rebuilding(model, view)}",
        )
    scope = [] if refine else ["The optimum is among the kernels that these landmarks allow."]
    report(models, *scope, *data.notes)
    left, right = st.columns([2, 3], gap="medium")
    with left:
        theme.show(figures.rounds_figure(model.rounds_, n_edges, LOWER_HEIGHT), "rounds")
    with right:
        _sweep(data, len(model.graph_.points), plain)


def _draw(data: Dataset, view: np.ndarray, models: dict[str, Any]) -> None:
    """The data, each model's embedding, and the last model's Q."""
    model, last = next(iter(models.values())), [*models.values()][-1]
    landmarks = model.landmarks_
    left, middle, right = st.columns([9, 10, 7])
    with left:
        figure = embedding_figure(
            view, coloring(data), data.names, title=view_title(data, "The data")
        )
        theme.fill(figures.mark_landmarks(figures.zoom_out(figure, 0.6), view[landmarks]), "marked")
    with middle:
        titles = ("Embedding", printed.TITLE)
        embeddings = {
            t: it.embedding_[:, :2] for t, it in zip(titles, models.values(), strict=False)
        }
        flat = panels(data, embeddings, "Truth" if last is model else "")
        figure = embedding_grid(flat, coloring(data), data.names, columns=1)
        for row, Y in enumerate(flat.values(), 1):
            figures.mark_landmarks(figure, Y[landmarks], row)
        theme.fill(figure.update_layout(showlegend=False), "unfolded")
        show_on_hover(data, "unfolded")
    with right:
        title = "Q: each point's weights" if last is model else f"{printed.TITLE}: Q"
        position = model.embedding_[:, 0]
        theme.fill(
            figures.weights_figure(last.reconstruction_, landmarks, position, title), "weights"
        )


def _rebuilding(model: Any, view: np.ndarray) -> str:
    centered = view - view.mean(axis=0)
    error = model.reconstruction_ @ centered[model.landmarks_] - centered
    return f"Reconstruction error: {np.linalg.norm(error) / np.linalg.norm(centered):.0%}."


def _sweep(data: Dataset, n_points: int, run: Run) -> None:
    counts = sorted({min(count, n_points) for count in COUNTS})
    place = st.container()
    label = f"Try {', '.join(map(str, counts))} landmarks, without refinement"
    if not controls.toggle(label, "sweep", data.n_rows <= SWEEP_ROWS):
        return
    with place:
        with st.container(), jobs.batch("Fitting each"):
            runs = {f"{count} landmarks": Run(run, n_landmarks=count) for count in counts}
            found = [fits.fit(label, data, each, label=label) for label, each in runs.items()]
        # The times are those of whole solves.
        if scores := [_score(fit) for fit in found if fit and fit.is_final]:
            theme.show(figures.sweep_figure(scores, LOWER_HEIGHT), "by_count")


def _score(fit: fits.Fit) -> LandmarkScore:
    model, result = fit.model, fit.result
    squared = squared_distances(fit.embedding, model.edges_) / model.graph_.squared_lengths
    error = result.scores.values.get("disparity") if result.scores else None
    return LandmarkScore(model.n_landmarks, result.seconds, 1 - np.median(squared) ** 0.5, error)
