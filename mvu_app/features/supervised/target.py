"""What the Supervised page predicts: the data's classes, bands or one of its measurements."""

from dataclasses import dataclass

import numpy as np
import streamlit as st

from mvu_app.charts.embedding import Coloring
from mvu_app.downloads.files import feature_columns
from mvu_app.ui import controls, text
from mvu_engine.comparison import fit_input
from mvu_engine.datasets import Dataset
from mvu_engine.labels import NO_LABEL
from mvu_engine.study import groups
from mvu_engine.unfolding.supervised.evaluation import equal_bands
from mvu_engine.validation import Matrix, dense

MAX_COLUMNS = 300  # offered as side information


@dataclass(frozen=True)
class Target:
    """The rows X and their labels y. `source` is Python that makes both from ``data`` and ``X``.

    `is_label`: y is the data's own label.
    """

    X: Matrix
    y: np.ndarray
    color: Coloring
    source: str
    is_label: bool = False

    @property
    def measured(self) -> bool:
        return not self.color.categorical


def classes(data: Dataset) -> Target | None:
    """The data's classes, or bands cut from its measurement. Says which, or that it has none."""
    if (named := data.added.get(groups.COLUMN)) is not None and _wants_groups(data):
        st.caption("Groups that were drawn from these same rows are bound to be easy to predict.")
        names = np.array([NO_LABEL if name is None else name for name in named], dtype=object)
        return Target(data.X, named, Coloring(names, categorical=True), f"y = {named.tolist()!r}")
    if (y := fit_input(data, "fisher")) is not None:
        color = Coloring(np.asarray(data.labels), categorical=True)
        return Target(data.X, y, color, "y = data.labels", is_label=True)
    if data.color is not None and np.isfinite(data.color).any():
        what = "label" if data.is_table else "position on the manifold"
        st.caption(f"This data has no classes, so its {what} is cut into three equal bands.")
        bands = equal_bands(np.asarray(data.color, dtype=float))
        names = np.array([NO_LABEL, "Band 1", "Band 2", "Band 3"])[np.nan_to_num(bands).astype(int)]
        source = "y = evaluation.equal_bands(data.color)"
        return Target(data.X, bands, Coloring(names, categorical=True), source)
    remedy = "Choose a data set with classes, such as Wine"
    if data.is_table:
        remedy = "Choose one under **Preview and adjust** in the sidebar"
    st.info(
        f"This data has no label column. {remedy}, or open **Side information** to let one of its "
        "features steer the unfolding."
    )
    return None


def _wants_groups(data: Dataset) -> bool:
    if data.labels is None:
        return True
    with st.sidebar:
        options = {"groups": "Your groups", "label": "The label"}
        return controls.choice("Classes", "classes", options, style="buttons") == "groups"


def side_information(data: Dataset) -> Target | None:
    """The measurement that the user picks, which is taken out of the features."""
    can_spare = data.metric != "precomputed" and data.X.shape[1] > 1
    columns = feature_columns(data)[:MAX_COLUMNS] if can_spare else []
    values = dense(data.X[:, : len(columns)])
    options = {
        str(at + 1): text.shorten(name)
        for at, name in enumerate(columns)
        if np.ptp(values[:, at]) > 0
    }
    if data.color is not None:
        options["label"] = "The label" if data.is_table else "Position on the manifold"
    if not options:
        st.info("This data has no label column of measurements, and no feature to spare as one.")
        return None
    with st.sidebar:
        chosen = controls.choice(
            "Side information, z",
            "side",
            options,
            list(options)[-1],
            help="A feature chosen here is taken out of the data, so held-out values stay unseen.",
        )
    if chosen == "label":
        z = np.asarray(data.color, dtype=float)
        return Target(
            data.X, z, Coloring(z, title=options[chosen]), "y = data.color", is_label=True
        )
    at = int(chosen) - 1
    z = shown = values[:, at]
    if data.table is not None and columns[at] in data.table.columns:  # in the user's own units
        own = data.table.cells.values[data.ids, data.table.position(columns[at])]
        shown = z if np.isnan(own).all() else own
    column = f"X[:, {at}]" if isinstance(data.X, np.ndarray) else f"X[:, [{at}]].toarray().ravel()"
    source = f"X, y = X[:, [at != {at} for at in range(X.shape[1])]], {column}"
    others = data.X[:, np.arange(data.X.shape[1]) != at]
    return Target(others, z, Coloring(shown, title=options[chosen]), source)
