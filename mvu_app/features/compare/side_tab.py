"""Embeddings side by side, with the same rows selected in all."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mvu_app import questions
from mvu_app.charts.embedding import coloring
from mvu_app.charts.thumbnails import show_on_hover
from mvu_app.features.compare.figures import Panel, grid_shape, linked_figure
from mvu_app.features.compare.results import pictures
from mvu_app.ui import controls, theme
from mvu_engine.comparison import Result
from mvu_engine.datasets import Dataset

_CHART = "embeddings"
_SMALLEST_IMAGE = 8  # pixels along a side


@dataclass(frozen=True)
class Display:
    """How the points are drawn. `color` is the link's value."""

    color: str
    thumbnails: bool
    truth: bool


def choose(data: Dataset, offer_truth: bool) -> tuple[Dataset, Display]:
    """The controls for how the points are drawn, and the data as images if the user says so."""
    usual = "Nothing" if data.color is None else "Label" if data.is_table else "Position"
    options = {"data": usual if data.labels is None else "Class", "distortion": "Distortion"}
    color = controls.choice(
        "Colour by",
        "color",
        options | questions.column_options(data, options.values()),
        help="Any column, whether or not it is a feature. Distortion is how wrong a row's "
        "distances to its neighbours are in that picture: 0 is unchanged, and 0.5 is halved or "
        "doubled.",
    )
    side, thumbnails = math.isqrt(data.X.shape[1]), False
    if data.image_shape:
        thumbnails = controls.toggle("Thumbnails", "thumbnails", True)
    elif side >= _SMALLEST_IMAGE and side**2 == data.X.shape[1] and data.metric != "precomputed":
        how = "For a table whose features are the pixels of grey images, line by line."
        if thumbnails := controls.toggle(f"Rows are {side} × {side} images", "images", help=how):
            data = replace(data, image_shape=(side, side))
    offer_truth &= data.truth is not None
    truth = offer_truth and controls.toggle("Show the true shape", "truth", True)
    return data, Display(color, thumbnails, truth)


def select(data: Dataset, results: Mapping[str, Result], display: Display) -> questions.Selection:
    """The panels' coordinates, with the rows that are selected in them."""
    turned = pictures(data, results)
    panels = {title: turned.get(title) for title in results}
    if display.truth and data.truth is not None:
        panels = {"True shape": np.pad(data.truth, ((0, 0), (0, 1)))[:, :2], **panels}
    return questions.Selection(data, panels)


def draw(selection: questions.Selection, results: Mapping[str, Result], display: Display) -> None:
    data, distortions = selection.data, _distortions(results)
    errors = {title: result.error or "" for title, result in results.items()}
    panels = {
        title: Panel(Y, distortions.get(title), errors.get(title, ""))
        for title, Y in selection.panels.items()
    }
    figure = linked_figure(
        data,
        panels,
        selection.lit,
        questions.column_coloring(data, display.color) or coloring(data),
        by_distortion=display.color == "distortion",
        thumbnails=display.thumbnails,
    )
    questions.show(selection, figure, _CHART, height=height(len(panels)))
    show_on_hover(data, _CHART)


def explain(selection: questions.Selection, results: Mapping[str, Result]) -> None:
    distortions = _distortions(results).items()
    questions.explain(selection, {f"Distortion, {title}": it for title, it in distortions})


def height(n_panels: int) -> Literal["stretch", "content"]:
    """One or two lines of panels fill the window, and more lines scroll."""
    return "stretch" if grid_shape(n_panels)[0] <= 2 else "content"


def stage(n_panels: int) -> DeltaGenerator:
    """The container for a chart of that `height`."""
    return theme.stage() if height(n_panels) == "stretch" else st.container()


def _distortions(results: Mapping[str, Result]) -> dict[str, np.ndarray]:
    return {title: result.scores.distortion for title, result in results.items() if result.scores}
