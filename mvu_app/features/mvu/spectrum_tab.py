"""MVU's eigenvalues beside those of the linear method."""

from mvu_app.charts.scree import scree_figure
from mvu_app.features.mvu.view import View
from mvu_app.ui import theme
from mvu_engine.eigen.kernel_pca import suggest_dimension


def draw(view: View) -> None:
    linear, totals = {view.linear_name: view.graph.linear_shares}, {view.linear_name: 1.0}
    if view.result is None:
        figure = scree_figure(linear, totals=totals).update_traces(marker_color=theme.ORANGE)
    else:
        eigenvalues = view.result.model.eigenvalues_
        suggested = suggest_dimension(eigenvalues)
        figure = scree_figure({"MVU": eigenvalues} | linear, totals=totals, suggested=suggested)
    theme.show(figure, "mvu_spectrum", height="stretch")
