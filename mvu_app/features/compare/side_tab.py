"""Embeddings side by side, with the same rows selected in all."""

import math
from collections.abc import Mapping
from dataclasses import replace

from mvu_app import questions, session
from mvu_app.features.compare import groups_list, groups_panel
from mvu_app.ui import controls
from mvu_engine.comparison import Result
from mvu_engine.datasets import Dataset
from mvu_engine.viewer import NewRows, panels_of

KEY = "embeddings"
_SMALLEST_IMAGE = 8  # pixels along a side


def choose(data: Dataset, offer_truth: bool) -> tuple[Dataset, bool]:
    """The data, as images if the user says so, and whether its true shape is to be shown."""
    side = math.isqrt(data.X.shape[1])
    is_square = side >= _SMALLEST_IMAGE and side**2 == data.X.shape[1]
    if is_square and not data.image_shape and data.metric != "precomputed":
        how = "For a table whose features are the pixels of grey images, line by line."
        if controls.toggle(f"Rows are {side} × {side} images", "images", help=how):
            data = replace(data, image_shape=(side, side))
    if not offer_truth or data.truth is None:
        return data, False
    truth = session.study().view["truth"] = controls.toggle("Show the true shape", "truth", True)
    return data, truth


def select(
    data: Dataset, results: Mapping[str, Result], truth: bool, new: NewRows | None
) -> questions.Selection:
    """The panels, with the rows that are selected in them."""
    return questions.Selection(
        data, panels_of(data, results, truth=truth, new_rows=new), new_rows=new
    )


def draw(selection: questions.Selection) -> None:
    study = session.study()
    questions.show(selection, KEY, actions=lambda: groups_panel.selection_actions(study, selection))
    groups_list.draw(study, selection)
