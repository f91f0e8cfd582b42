"""MVU's distances against the shortest paths that Isomap uses."""

import streamlit as st

from mvu_app import fits, jobs
from mvu_app.charts.embedding import coloring, drawn_rows, lined_up
from mvu_app.downloads import download_panel
from mvu_app.features.kernels.kernels import KERNEL_ROWS
from mvu_app.features.kernels.notes import formula
from mvu_app.features.kernels.paths_figures import paths_figure
from mvu_app.features.kernels.paths_tasks import AT_MOST, PERCENTILES, compare_paths
from mvu_app.shell.picker import current_data, is_example
from mvu_app.ui import controls, forecast, theme
from mvu_app.ui.messages import by_method, offer, shortfall, show_notes
from mvu_engine.run import Run


def paths_tab() -> None:
    data = current_data("swiss_roll")
    if is_example():
        words = "Isomap and MVU differ most round a hole."
        offer(words, "Use the roll with a hole", {"data": "swiss_hole"}, calm=True)
    with st.sidebar:
        k = controls.neighbors(data)
        meaning = "The pair that is drawn. At 100% its path exceeds its distance by the most."
        percentile = controls.slider(
            "Pair, by its slack",
            "slack",
            0,
            100,
            100,
            PERCENTILES.step,
            format="%d%%",
            help=meaning,
        )
    formula(
        r"d_{ij} \le G_{ij}, \quad \text{so} \quad \operatorname{tr} K \le \sum G_{ij}^2 / 2n",
        "If no edge may grow, no distance $d$ can exceed the shortest path $G$.",
    )
    cost = forecast.fit_cost(data.n_rows, k, "at_most")
    cost.require()
    if not forecast.agreed(2 * cost.seconds, "Fewer rows or neighbours take less."):
        return
    rows = drawn_rows(data.n_rows, KERNEL_ROWS)
    runs = {"Isomap": Run("isomap", k=k), AT_MOST: Run("mvu", k=k, isometry="at_most")}
    runs["MVU"] = Run("mvu", k=k)
    with st.container(), jobs.batch("Unfolding"):
        found = {title: fits.fit(title, data, run, label=title) for title, run in runs.items()}
    done = {title: fit for title, fit in found.items() if fit}
    if len(done) < len(runs):
        return
    embeddings = {title: fit.embedding for title, fit in done.items()}
    task = done[AT_MOST].model.graph_, done[AT_MOST].model.kernel_among(rows), rows
    result = jobs.background("paths", compare_paths, *task, label="Finding paths", estimate=0.5)
    if result is None:
        return
    bound, route = result.bound, result.routes[percentile // PERCENTILES.step]
    sampled = f" Measured on {len(rows)} random rows of {data.n_rows:,}." * (
        len(rows) < data.n_rows
    )
    above = "No distance exceeds its path."
    if bound.excess > 1e-6:
        above = f"A distance exceeds its path, by {bound.excess:.2%} of the longest."
    st.caption(
        f"The marked pair has a path of **{route.path:.3g}** and a distance of "
        f"**{route.distance:.3g}**. {above} The variance is "
        f"**{bound.variance / bound.bound:.1%}** of its bound.{sampled}"
    )
    panels = lined_up(embeddings, data.truth, "MVU")
    figure = paths_figure(panels, bound, route, coloring(data), data.names, data.truth)
    theme.fill(figure, "shortest_paths")
    st.markdown(
        "Isomap takes each shortest path for a straight line. A path round a hole is longer than "
        "the true distance, so Isomap pushes the two sides apart and the hole swells. MVU only "
        "has to stay *below* the paths: maximising the variance minimises the total slack, "
        "$\\sum G_{ij}^2 - d_{ij}^2$, among distances that points can really have. Edges that may "
        "shrink let the sheet narrow as it is pulled longer. Plain MVU holds every edge to its "
        "length, which keeps the hole in shape. Disparity is 0 for the true shape."
    )
    download_panel(data, embeddings, snippet=runs, key="paths")
    notes = {t: [*it.result.notes, *shortfall(it.result.status)] for t, it in done.items()}
    show_notes([*by_method(notes), *data.notes])
