"""Low-rank kernel learning: a few pairs, marked as alike or unlike, reshape the embedding."""

import numpy as np
import streamlit as st

from mvu_app import jobs
from mvu_app.charts.embedding import Coloring
from mvu_app.downloads import download_panel
from mvu_app.features.sdp.classes import class_codes_of, codes_source, has_classes
from mvu_app.features.sdp.layout import lay_out, scaling_notes
from mvu_app.features.sdp.learning_figures import distances_figure, pairs_figure
from mvu_app.features.sdp.learning_tasks import learn_from_pairs
from mvu_app.shell.picker import current_data
from mvu_app.ui import controls
from mvu_app.ui.messages import show_notes
from mvu_engine.teaching.kernel_examples import classes_in_noise

PAIRS = [2, 4, 6, 10, 14, 20, 30, 40, 60, 100, 200, 400]


def low_rank_tab() -> None:
    data = current_data(classes_in_noise())
    if not has_classes(data, "the pairs are drawn from them"):
        return
    with st.sidebar:
        meaning = "Pairs of labelled rows, drawn at random. Half are of one class."
        weight = "The larger it is, the less the pairs may miss their bounds."
        arguments = {
            "max_pairs": controls.steps("Marked pairs", "pairs", PAIRS, 30, help=meaning),
            "gamma": controls.steps(
                "Weight of the pairs, γ", "weight", [0.1, 1.0, 10.0, 100.0], 10.0, help=weight
            ),
            "random_state": controls.number("Seed of the pairs", "draw", 0, 999_999, 0),
        }
        classes, codes = class_codes_of(data)
    task = (data.X, data.metric, codes, arguments)
    quick = 0.5 if data.X.size <= 200_000 else None
    label = "Learning the kernel"
    result = jobs.background("low_rank", learn_from_pairs, *task, label=label, estimate=quick)
    if result is None:
        return
    before, after = ("–" if np.isnan(score) else f"{score:.0%}" for score in result.accuracies)
    lay_out(
        "low_rank",
        pairs_figure(result, Coloring(np.asarray(data.labels), categorical=True), data.names),
        r"\begin{aligned} \min_{K \succeq 0} \;\; & \operatorname{tr} K K_0^{-1} - \log \det K "
        r"K_0^{-1} + \gamma \cdot \text{slack} \\ \text{s.t.} \;\; & d_{ij} \le u \text{ if alike,}"
        r"\quad d_{ij} \ge \ell \text{ if unlike} \end{aligned}",
        distances_figure(result),
        {"Accuracy with K₀": before, "Accuracy with K": after},
        "The learnt kernel is the nearest to $K_0 = XX^\\top$ in LogDet divergence, taken on the "
        "range of $K_0$. It keeps that range and rank, so it is a linear map of the data, and the "
        "rows in no pair move with the others. The dashed lines are the bounds $u$ and $\\ell$, "
        "the 5th and 95th percentiles of the data's distances. Accuracy is that of a vote of five "
        "neighbours in each picture, among the rows that are in no pair, if there are 20 or more.",
        "Mark fewer pairs until the classes mix again, and try other seeds.",
    )
    listed = ", ".join(f"{name}={value!r}" for name, value in arguments.items())
    fit = f"LowRankKernelLearning(2, {listed}).fit_transform(data.coordinates(), codes)"
    script = f"{codes_source(classes)}\nembedding = {fit}\nprint(embedding)"
    download_panel(data, {"Learnt kernel": result.embeddings[1]}, snippet=script, key="low_rank")
    show_notes([*result.notes, *scaling_notes(data), *data.notes])
