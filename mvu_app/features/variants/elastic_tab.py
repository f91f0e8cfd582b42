"""The Variants page's tab for Elastic MVU."""

import numpy as np
import streamlit as st

from mvu_app import fits
from mvu_app.charts.embedding import coloring
from mvu_app.downloads import download_panel
from mvu_app.features.variants.elastic_figures import path_figure, trade_figure
from mvu_app.features.variants.elastic_tasks import ElasticPath, trace_path
from mvu_app.ui import controls, theme
from mvu_app.ui.messages import show_notes
from mvu_engine.datasets import Dataset
from mvu_engine.elastic import STAGES, TORN
from mvu_engine.elastic.estimator import MULTILEVEL_ROWS
from mvu_engine.registry import METHODS
from mvu_engine.run import Run

NOTES = (
    "Variance rewards the far pairs most, so MVU stretches clusters into limbs that overlap when "
    "they are drawn flat. Here near points repel instead, and an edge that is stretched too far "
    f"stops pulling. It counts as **torn** at {TORN:g} times the stretch of the median edge. "
    "**Neighbours kept** is the mean of trustworthiness and continuity, on a sample of the rows; "
    "the automatic choice is the best by it, unless a stage that keeps lengths is nearly as good. "
    "Try the Swiss roll: "
    "there the choice is MVU itself. On clusters even MVU shows a length error, because it needs "
    "more dimensions than the two that are drawn.",
    r"\begin{aligned} \min_Y \quad & \log \sum_{i \ne j} \frac{1}{c^2 + d_{ij}^2} \\"
    r"& + w \sum_{\text{edges}} p_{ij} \log \Bigl( 1 + \frac{(d_{ij} / \ell_{ij} - 1)^2}{c^2}"
    r"\Bigr) \\ & + \lambda \bigl( 1 - \cos(Y, \text{PCA}) \bigr) + \gamma \log \lVert Y \rVert^2"
    r"\end{aligned}",
    r"$d_{ij}$ is a distance in the embedding $Y$ and $\ell_{ij}$ that in the data, both in units "
    "of the median edge. More elasticity lowers the weight $w$ and widens $c$. Above 0.4, nearer "
    "neighbours get larger shares $p_{ij}$, and the last line applies: it arranges clusters as PCA "
    "does, and keeps them in view. Each iterate is drawn at the size that fills the figure.",
)
"""What to look for, the formula, and its caption."""


def show(data: Dataset, k: int) -> None:
    """The embedding at the dial's elasticity, beside what each elasticity gains and loses."""
    run = Run("elastic", k=k)
    path = fits.derived("elastic", trace_path, data, run, data.X, with_iterates=True)
    if path is None:
        return
    left, right = st.columns([3, 2], gap="medium")
    with right, theme.stage("trade"):
        index = _dial(STAGES[path.chosen])
        theme.show(trade_figure(path, index), "trade", height="stretch")
    with left:
        theme.fill(path_figure(path, index, coloring(data), data.names), "elastic_path")

    method, stage = METHODS["elastic"], path.stages[index]
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown(
            "**This project's own extension, not the survey's.** It is not convex, so nothing "
            f"proves a result the best. {_outcome(path, index)}",
            width="stretch",
        )
        source = Run(run, elasticity=stage.elasticity)
        download_panel(
            data, {method.title: stage.embedding}, snippet={method.title: source}, key="elastic"
        )
    show_notes([*path.notes, *data.notes])


def _dial(automatic: float) -> int:
    """The index of the stage nearest to the dial. A link may fall between two."""
    value = controls.slider(
        "Elasticity: from true lengths to clear neighbourhoods",
        "elasticity",
        STAGES[0],
        STAGES[-1],
        automatic,
        STAGES[1],
        format="%.1f",
    )
    return int(np.abs(np.array(STAGES) - value).argmin())


def _outcome(path: ElasticPath, index: int) -> str:
    if index == 0:
        is_large = len(path.stages[0].embedding) > MULTILEVEL_ROWS
        return f"At elasticity 0 it is {'Multilevel ' * is_large}MVU's embedding."
    return (
        f"Against MVU, neighbours kept go from {path.stages[0].score:.3f} to "
        f"{path.stages[index].score:.3f}, and the length error from {path.length_errors[0]:.2f} to "
        f"{path.length_errors[index]:.2f}."
        + " Gaps between clusters mean little."
        * bool(path.stages[index].torn.any())
    )
