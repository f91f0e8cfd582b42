"""Shepard plots: each pair's distance in the picture against that in the data."""

from collections.abc import Mapping
from typing import Any

import streamlit as st

from mvu_app import jobs
from mvu_app.features.compare import tasks
from mvu_app.features.compare.figures import grid_shape, shepard_figure
from mvu_app.ui import controls, theme
from mvu_engine.comparison import Result
from mvu_engine.datasets import Dataset
from mvu_engine.quality import ShepardPairs

_SPACES = {"truth": "on the true shape", "data": "in the data"}


def draw(data: Dataset, results: Mapping[str, Result]) -> None:
    with st.sidebar:
        space = "data"
        if data.truth is not None:
            space = controls.choice(
                "Measure distances",
                "space",
                {name: words.capitalize() for name, words in _SPACES.items()},
                style="radio",
                help="In the data, a straight line cuts through the folds, so unfolding rightly "
                "lengthens it.",
            )
        log = controls.toggle("Logarithmic axes", "log", help="Brings out the short distances.")
    rows = (data.truth, "euclidean") if space == "truth" else (data.X, data.metric)
    plots: dict[str, ShepardPairs | str] = {}
    with st.container(), jobs.batch("Measuring"):
        for title, result in results.items():
            pairs = None
            if result.embedding is not None:
                task: tuple[Any, ...] = tasks.shepard, *rows, result.embedding
                pairs = jobs.background(f"shepard:{title}", *task, label=title, estimate=0.3)
            plots[title] = pairs or result.error or ""
    figure = shepard_figure(plots, data.names, _SPACES[space], log)
    # One or two lines of plots fill the window, and more lines scroll.
    (theme.fill if grid_shape(len(plots))[0] <= 2 else theme.show)(figure, "shepard")
    st.caption(
        "Up to 1,000 sampled pairs, the same in every panel. Each picture is first "
        "rescaled so that the median distance between neighbours is right."
    )
