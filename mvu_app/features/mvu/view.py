"""What the MVU page's tabs draw. Each shows what it can while the solve is still to come."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mvu_app import questions
from mvu_app.charts.embedding import Coloring, coloring
from mvu_app.features.mvu.tasks import ModelChoice, Neighborhoods, among
from mvu_app.fits import Fit
from mvu_app.questions.columns import columns_of
from mvu_app.ui import controls
from mvu_engine.datasets import Dataset
from mvu_engine.explain.columns import feature_names
from mvu_engine.validation import dense

NUMBERED_COLUMNS = 50


@dataclass(frozen=True)
class View:
    """What there is to draw, and how the user wants it drawn."""

    data: Dataset
    choice: ModelChoice
    graph: Neighborhoods
    result: Fit | None
    color: Coloring | None
    dimensions: int

    @property
    def points(self) -> np.ndarray:
        """The data in at most three dimensions."""
        return self.graph.linear if self.projection_note else dense(self.data.X)

    @property
    def projection_note(self) -> str:
        width = self.data.X.shape[1]
        if self.data.metric != "precomputed" and width <= 3:
            return ""
        if self.data.metric == "euclidean":
            return f"The {width:,} columns, seen along three principal axes"
        return "The rows, placed in three dimensions by classical scaling of their distances"

    @property
    def linear_name(self) -> str:
        """The linear method that MVU is compared with. PCA knows only the Euclidean metric."""
        return "PCA" if self.data.metric == "euclidean" else "MDS"

    @cached_property
    def kept(self) -> np.ndarray:
        """(m,) mask of the graph's edges that the repair left."""
        edges = self.graph.edges
        return among(edges, edges if self.result is None else self.result.model.edges_)

    @property
    def short_circuits_name(self) -> str:
        return "Likely short circuits" if self.graph.proven is None else "Short circuits"


def choose_color(data: Dataset) -> Coloring | None:
    """The control for what colours the points: any column, whether or not it is a feature."""
    labels = {} if data.labels is None else {"class": "Class"}
    if data.color is not None:
        known = "Position" if data.truth is None else "Position along the manifold"
        labels["position"] = "Label" if data.is_table else known
    columns, linked = questions.column_options(data), _linked_columns(data)
    labels |= {link: f"Column {columns[value]}" for link, value in linked.items()}
    labels |= {"row": "Row number", "none": "Nothing"}
    chosen = controls.choice("Colour by", "color", labels)
    if chosen in linked:
        return questions.column_coloring(data, linked[chosen])
    if chosen == "row":
        return Coloring(np.arange(1, data.n_rows + 1), title="Row")
    if chosen == "position":
        return Coloring(np.asarray(data.color))
    return coloring(data) if chosen == "class" else None


def color_keys(data: Dataset) -> dict[str, str]:
    """By this page's name for a colouring, the viewer's."""
    keys = _linked_columns(data)
    if data.color is not None:
        own = columns_of(data).own
        keys["position"] = own if data.labels is None else "col:position"
    return keys | ({} if data.labels is None else {"class": columns_of(data).own})


def _linked_columns(data: Dataset) -> dict[str, str]:
    """Links name the first features by their number, and other columns by their name."""
    features = feature_names(data)[:NUMBERED_COLUMNS]
    numbered = {name: f"column{number}" for number, name in enumerate(features, 1)}
    columns = questions.column_options(data)
    return {numbered.get(questions.column_name(value) or "", value): value for value in columns}
