"""The two variants that have no solution as the survey prints them, beside the corrected ones."""

from dataclasses import replace

import streamlit as st

from mvu_app import jobs
from mvu_app.charts.embedding import Coloring, embedding_grid, row_names
from mvu_app.features.supervised import tasks
from mvu_app.features.supervised.experiment import Experiment
from mvu_app.features.supervised.figures import class_distances_figure, held_out_grid
from mvu_app.features.supervised.side_by_side import fit_methods, split_rows
from mvu_app.features.supervised.target import Target
from mvu_app.ui import controls, printed, theme
from mvu_app.ui.messages import show_notes
from mvu_engine.datasets import Dataset
from mvu_engine.unfolding.supervised.evaluation import Split


def unbounded(data: Dataset, target: Target, experiment: Experiment) -> None:
    """Within-class MVU, beside a feasible point of the printed form with any larger variance."""
    split = split_rows(data, target, experiment)
    if split is None or (fit := _fit(split, experiment, "within_class")) is None:
        return
    training = (~split.held).nonzero()[0]
    assert fit.separation is not None and fit.report is not None
    if not fit.separation.any():
        st.info("The classes form one connected graph here, so the printed form is bounded.")
        return
    with st.sidebar:
        factor = controls.steps("Move the classes apart", "apart", [1, 2, 4, 10, 100], 4)
    Y = fit.embedding[training]
    moved = Y + (factor - 1) * fit.separation
    growth = 1 + ((moved**2).sum() - (Y**2).sum()) / fit.report.variance
    printed.explain(
        "No edge joins two classes, so they can move apart without changing any edge. "
        f"At {factor} times the distance, tr K is {growth:,.1f} times as large, with no limit.",
        "The shortest links between the classes are edges too.",
    )
    panels = {"Corrected": Y, f"{printed.TITLE}: unbounded. One feasible point": moved}
    color = Coloring(target.color.values[training], categorical=True)
    figure = embedding_grid(panels, color, row_names(data.names, training))
    theme.fill(figure, "supervised_printed")
    show_notes([*fit.notes, *data.notes])


def infeasible(data: Dataset, target: Target, experiment: Experiment) -> None:
    """Class-wise MVU, beside the distances that the printed constraints ask for."""
    split = split_rows(data, target, experiment)
    if split is None:
        return
    fit = _fit(split, experiment, "classwise")
    task = (tasks.class_distances, split, experiment.k)
    found = jobs.background("distances", *task, label="Finding shortest paths", estimate=0.3)
    alpha = fit.alphas[0] if fit and fit.alphas else experiment.arguments["classwise"]["alpha"]
    if found is None or alpha is None:
        return
    rows, distances = found
    if not distances.direct.any():
        st.info("One point represents all the classes here, so no distance between them is held.")
        return
    printed.explain(
        "The distance from class $i$ to $i+1$ must equal $\\alpha \\lVert x_i - x_j \\rVert$ for "
        "every $j$, which includes 0. One distance cannot have several values: infeasible.",
        "Only $j = i+1$. That too is infeasible once it exceeds the shortest path.",
    )
    with theme.stage(), st.container(horizontal=True, wrap=False, height="stretch"):
        if fit:
            panel = {f"Corrected, α = {alpha:.3g}": fit}
            figure = held_out_grid(panel, split.held, target.color, data.names)
            theme.show(figure, "supervised", height="stretch")
        figure = class_distances_figure(distances, target.color.values[rows], alpha)
        theme.show(figure, "supervised_printed", height="stretch")
    show_notes([*(fit.notes if fit else ()), *data.notes])


def _fit(split: Split, experiment: Experiment, method: str) -> tasks.ScoredFit | None:
    alone = replace(experiment, arguments={method: experiment.arguments[method]})
    place = st.container(gap="xsmall")
    with place:
        return fit_methods(split, alone, place, place).get(method)


VIEWS = {"within_class": unbounded, "classwise": infeasible}
