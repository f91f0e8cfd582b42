"""A shortest path on each embedding, and every pair's distance against its path."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from mvu_app.charts.embedding import MAX_SVG, Coloring, drawn_rows
from mvu_app.features.kernels.figures import add_points, finished
from mvu_app.features.kernels.paths_tasks import AT_MOST, Route
from mvu_app.ui import theme
from mvu_engine.quality import disparity
from mvu_engine.teaching.shortest_paths import PathBound


def paths_figure(
    panels: Mapping[str, np.ndarray],
    bound: PathBound,
    route: Route,
    color: Coloring | None,
    names: np.ndarray | None,
    truth: np.ndarray | None,
) -> go.Figure:
    """The titled embeddings, one above another, beside the chart of the pairs."""
    titles = [
        title if truth is None else f"{title} · disparity {disparity(truth, Y):.4f}"
        for title, Y in panels.items()
    ]
    pairs = np.column_stack(np.triu_indices(len(bound.paths), 1))
    first, second = pairs[drawn_rows(len(pairs), MAX_SVG)].T
    which = "every pair" if len(first) == len(pairs) else f"{MAX_SVG:,} random pairs"
    figure = make_subplots(
        len(panels),
        2,
        specs=[[{}, {"rowspan": len(panels)}], *[[{}, None]] * (len(panels) - 1)],
        column_widths=[0.53, 0.47],
        subplot_titles=[titles[0], f"{AT_MOST} · {which}", *titles[1:]],
        horizontal_spacing=0.08,
        vertical_spacing=0.08,
    )
    for row, Y in enumerate(panels.values(), 1):
        add_points(figure, Y, color, names, row, 1, 0.65)
        for name, rows, dash in (
            ("Path", route.rows, "solid"),
            ("Straight", route.rows[[0, -1]], "dot"),
        ):
            line = {"color": theme.ALERT, "width": 2.5, "dash": dash}
            style = {"mode": "lines", "line": line, "hoverinfo": "skip", "showlegend": False}
            # Of the same kind as the points, so that it is drawn above them.
            trace = type(figure.data[-1])(x=Y[rows, 0], y=Y[rows, 1], name=name, **style)
            figure.add_trace(trace, row, 1)

    paths, distances = (
        np.float32(table[first, second]) for table in (bound.paths, bound.distances)
    )
    dots = {"size": 4, "color": theme.BLUE, "opacity": 0.5}
    ring = {"size": 14, "color": theme.ALERT, "symbol": "circle-open", "line_width": 3}
    longest = [0, bound.paths.max()]
    traces = (
        go.Scatter(x=paths, y=distances, mode="markers", marker=dots, name="Pairs"),
        go.Scatter(x=longest, y=longest, mode="lines", line={"color": theme.ORANGE, "width": 1.5}),
        go.Scatter(x=[route.path], y=[route.distance], mode="markers", marker=ring),
    )
    for trace in traces:
        figure.add_trace(trace.update(showlegend=False, hoverinfo="skip"), 1, 2)
    label = {"text": "d = G", "font_color": theme.ORANGE, "xanchor": "right", "yanchor": "bottom"}
    middle = 0.8 * longest[1]
    figure.add_annotation(label, x=middle, y=middle, showarrow=False, row=1, col=2)
    figure.update_xaxes(title={"text": "Shortest path, G", "standoff": 6}, row=1, col=2)
    figure.update_yaxes(title={"text": "Distance in MVU, d", "standoff": 6}, row=1, col=2)
    return finished(figure, len(Y)).update_layout(legend={"x": 0, "xanchor": "left"})
