"""The Supervised page's parts: what to predict, the fits side by side, and their explanation."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from mvu_app import controls, jobs, text, theme
from mvu_app.downloads import download_panel
from mvu_app.downloads.files import feature_columns
from mvu_app.figures.embedding import Coloring
from mvu_app.figures.supervised import held_out_grid
from mvu_app.tasks.supervised import Answer, Question, answer
from mvu_engine.datasets import Dataset
from mvu_engine.registry import METHODS
from mvu_engine.sdp import estimate_cost
from mvu_engine.tables.preparation import NO_LABEL
from mvu_engine.unfolding.supervised.evaluation import VOTERS, equal_bands

MAX_COLUMNS = 300  # offered as side information
Fits = Mapping[str, dict[str, Any]]
"""By method name, its further arguments."""

EXPLANATIONS = {
    "within_class": (
        r"\max_{K \succeq 0} \operatorname{tr} K \quad \text{with edges } (i, j) "
        r"\text{ only where } l_i = l_j",
        "Each row's neighbours come from its own class, and only their shortest links tie the "
        "classes together. The training rows part almost by construction, so judge it by the "
        "held-out ones.",
    ),
    "classwise": (
        r"\max_{K \succeq 0} \sum_c \sum_{i \in c} \lVert y_i - \bar y_c \rVert^2 "
        r"\quad \text{with } \lVert y_{r_a} - y_{r_b} \rVert = \alpha \lVert x_{r_a} - x_{r_b} "
        r"\rVert",
        "Each class is unfolded for its own sake, while the representatives r are held α times as "
        "far apart as in the data. The graph reaches only so far: raise α until it refuses.",
    ),
    "fisher": (
        r"\max_{K \succeq 0} \; C \Big( \sum_{a, b} \lVert y_{r_a} - y_{r_b} \rVert^2 - \sum_c "
        r"\frac{1}{n_c} \sum_{i \in c} \lVert y_i - y_{r_c} \rVert^2 \Big)",
        "The representatives r of the C classes repel each other, and each draws its own class "
        "in. Neighbours keep their distances, so overlapping classes cannot be torn apart.",
    ),
    "colored": (
        r"\max_{K \succeq 0} \operatorname{tr}(H K H L), \qquad L_{ij} = \delta_{l_i l_j}",
        "Only the variance that goes with the labels counts. The class means spread out, and "
        "whatever varies within a class is left folded.",
    ),
    "side": (
        r"\max_{K \succeq 0} \operatorname{tr}(H K H L), \qquad "
        r"L_{ij} = \exp\big(-(z_i - z_j)^2 / 2\sigma^2\big)",
        "Rows with similar values of the measurement z count as one soft class, so the sheet is "
        "stretched along the direction in which z changes. That helps only where the other "
        "columns say something about z.",
    ),
}


def class_labels(data: Dataset) -> np.ndarray | None:
    """The data's classes, or bands cut from its measurement. Says which, or that it has none."""
    if data.labels is not None:
        labels = np.asarray(data.labels)
        return labels if labels.dtype.kind in "iufb" else np.where(labels == NO_LABEL, "", labels)
    if data.color is not None and np.isfinite(data.color).any():
        what = "label" if data.name == "upload" else "position along the manifold"
        st.sidebar.caption(f"This data has no classes, so its {what} is cut into three bands.")
        return equal_bands(np.asarray(data.color, dtype=float))
    remedy = "Choose a data set with classes, such as Wine"
    if data.name == "upload":
        remedy = "Choose one under **Preview and adjust** in the sidebar"
    st.info(f"This data has no label column. {remedy}, or use a feature as side information.")
    return None


def class_coloring(data: Dataset, labels: np.ndarray) -> Coloring:
    if data.labels is not None:
        return Coloring(np.asarray(data.labels), categorical=True)
    bands = np.array([NO_LABEL, "Band 1", "Band 2", "Band 3"])
    return Coloring(bands[np.nan_to_num(labels).astype(int)], categorical=True)


def side_information(data: Dataset) -> tuple[np.ndarray, Coloring] | None:
    """The features and the measurement that the user picks, which is taken out of them."""
    columns = feature_columns(data)[:MAX_COLUMNS] if data.X.shape[1] > 1 else []
    options = {str(at + 1): name for at, name in enumerate(columns) if np.ptp(data.X[:, at]) > 0}
    if data.color is not None:
        options["label"] = "The label" if data.name == "upload" else "Position on the manifold"
    if not options:
        st.info("This data has no label column of measurements, and no feature to spare as one.")
        return None
    with st.sidebar:
        chosen = controls.choice(
            "Side information",
            "side",
            options,
            list(options)[-1],
            help="A feature chosen here is taken out of the data, so held-out values stay unseen.",
        )
    if chosen == "label":
        return data.X, Coloring(np.asarray(data.color, dtype=float), title=options[chosen])
    column = int(chosen) - 1
    return np.delete(data.X, column, axis=1), Coloring(data.X[:, column], title=options[chosen])


def side_by_side(data: Dataset, question: Question, fits: Fits, k: int, color: Coloring) -> None:
    """Fit each method in the background, and draw those that have finished with their scores."""
    n = len(question.X)
    seconds = estimate_cost(n, round(0.6 * n * k), fits["mvu"]["isometry"]).seconds
    answers: dict[str, Answer] = {}
    with jobs.batch("Fitting"):
        picture, waiting = st.container(), st.container()
        for method, params in fits.items():
            with picture if method == "classwise" and params["alpha"] else waiting:
                result = jobs.background(
                    f"supervised:{method}",
                    answer,
                    *(question, method, k, params),
                    label=METHODS[method].title,
                    estimate=seconds * {"pca": 0.1, "classwise": 2}.get(method, 1),
                )
            if result is not None:
                answers[method] = result
    if not answers:
        return
    with picture:
        panels = {_title(method, it, question.measured): it for method, it in answers.items()}
        theme.show(held_out_grid(panels, color, data.names), "supervised")
    held = next(iter(answers.values())).held
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(
            f"No fit saw the {held.sum():,} held-out rows or their labels. Each was placed "
            f"afterwards and predicted from its {VOTERS} nearest training rows in the picture.",
            width="stretch",
        )
        embeddings = {METHODS[method].title: it.embedding for method, it in answers.items()}
        download_panel(data, embeddings, columns={"held_out": held}, key="supervised")
    _scoreboard(answers, question.measured)


def explain(name: str) -> None:
    formula, words = EXPLANATIONS[name]
    st.markdown(f"**{METHODS.get(name, METHODS['colored']).title}.** {words}")
    st.latex(formula)


def _title(method: str, result: Answer, measured: bool) -> str:
    title = METHODS[method].title
    if result.alphas:
        title = f"Class-wise, α = {result.alphas[0]:.3g}"
    if np.isnan(result.score):
        return title
    return f"{title} · R² {result.score:.2f}" if measured else f"{title} · {result.score:.0%} right"


def _scoreboard(answers: Mapping[str, Answer], measured: bool) -> None:
    rows, notes = [], []
    for method, it in answers.items():
        row: dict[str, object] = {"Method": METHODS[method].title}
        if measured:
            row["Held-out R²"] = round(it.score, 2)
        else:
            row["Held-out accuracy"] = f"{it.score:.1%}"
            row["Silhouette, training"], row["Silhouette, held out"] = np.round(it.silhouettes, 2)
        row["Solver"] = f"{it.report.solver}: {it.report.status}" if it.report else ""
        rows.append(row | {"Solver": str(row["Solver"]).replace("_", " ")})
        notes += it.notes
        if it.alphas and np.isfinite(it.alphas[1]):
            notes.append(f"On this graph, class-wise unfolding fits α up to {it.alphas[1]:g}.")
        if it.report and it.report.status != "optimal":
            notes.append(f"{METHODS[method].title}: {it.report.message}")
    st.dataframe(pd.DataFrame(rows), hide_index=True)
    meaning = "The silhouette runs from −1, classes mixed up, to 1, classes tight and far apart."
    if measured:
        meaning = "R² is 1 for perfect predictions, and 0 for no better than the mean."
    st.caption(text.markdown(" ".join(dict.fromkeys([meaning, *notes]))))
