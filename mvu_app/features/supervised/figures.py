"""Embeddings with their held-out rows and class representatives marked; distances of classes."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from mvu_app.charts.embedding import Coloring, class_codes, embedding_grid, footnote, hover_names
from mvu_app.features.supervised.tasks import ScoredFit
from mvu_app.ui import printed, text, theme
from mvu_engine.teaching.printed.supervised import ClassDistances

_PAIRS = 10  # of classes, drawn


def held_out_grid(
    fits: Mapping[str, ScoredFit], held: np.ndarray, color: Coloring, names: np.ndarray | None
) -> go.Figure:
    """A panel for each title, mirrored to match the first variant of MVU.

    Training rows are dots, `held` rows are hollow and representatives are stars.
    """
    reference = min(fits.values(), key=lambda fit: fit.report is None).embedding
    panels = {
        title: fit.embedding * np.copysign(1, (fit.embedding * reference).sum(axis=0))
        for title, fit in fits.items()
    }
    figure = embedding_grid(panels, color, names)
    kind = type(figure.data[0])  # a star must be of the same kind to be drawn on top
    for trace in list(figure.data):
        _split_off_held(figure, trace, held[np.asarray(trace.customdata, dtype=int)])

    codes = class_codes(color.values)[0] if color.categorical else np.zeros(len(held), dtype=int)
    for index, (title, fit) in enumerate(fits.items()):
        if len(rows := fit.representatives):
            x, y = panels[title][rows].T
            fill = [theme.CLASSES[code % len(theme.CLASSES)] for code in codes[rows]]
            marker = {"symbol": "star", "size": 17, "color": fill}
            marker["line"] = {"color": "#20232A", "width": 1.2}
            labels = [f"Representative: {name}" for name in hover_names(names, rows)]
            stars = kind(x=x, y=y, mode="markers", marker=marker, text=labels, hoverinfo="text")
            stars.update(name="Representatives", showlegend=False)
            # The dark outline alone would vanish on the dark theme.
            rim = {"symbol": "star", "size": 24, "color": "white"}
            halo = kind(x=x, y=y, mode="markers", marker=rim, hoverinfo="skip", showlegend=False)
            halo.update(name="Halo")
            figure.add_traces([halo, stars], index // 3 + 1, index % 3 + 1)
    figure.add_trace(_legend_key("Held out", "circle-open"))
    if any(len(fit.representatives) for fit in fits.values()):
        figure.add_trace(_legend_key("Class representative", "star"))
    return figure.update_layout(showlegend=True, margin_b=36)


def class_distances_figure(distances: ClassDistances, names: np.ndarray, alpha: float) -> go.Figure:
    """For each class and the next: every distance that is asked of them, and the most possible."""
    first = np.arange(min(len(names) - 1, _PAIRS))
    asked = alpha * distances.direct[first]
    bar = {"orientation": "h", "marker_color": theme.FAINT, "width": 0.5}
    figure = go.Figure(go.Bar(x=distances.paths[first, first + 1], y=first, **bar))
    figure.update_traces(name="Shortest path")
    cross = {"symbol": "x", "size": 11, "color": theme.ALERT}
    rows = np.repeat(first, len(names))
    figure.add_scatter(x=asked.ravel(), y=rows, mode="markers", marker=cross, name=printed.TITLE)
    ring = {"symbol": "circle-open", "size": 22, "color": theme.GREEN, "line_width": 3}
    held = asked[first, first + 1]
    figure.add_scatter(x=held, y=first, mode="markers", marker=ring, name="Corrected")
    called = [text.plotly(text.shorten(name, 14)) for name in names]
    pairs = [f"{called[at]} to {called[at + 1]}" for at in first]
    if len(names) > _PAIRS + 1:
        footnote(figure, f"The first {_PAIRS} pairs of classes")
    above = {"xref": "paper", "yref": "paper", "x": 0.5, "y": 1, "yanchor": "bottom"}
    figure.add_annotation(above, text=f"{printed.TITLE}: infeasible", showarrow=False, font_size=15)
    return figure.update_layout(
        xaxis_title="Distance asked of the two representatives",
        yaxis={"tickvals": first, "ticktext": pairs, "autorange": "reversed"},
        legend={"orientation": "h", "y": 0, "yref": "container", "yanchor": "bottom"},
        margin={"l": 4, "r": 4, "t": 30, "b": 4},
    )


def _legend_key(name: str, symbol: str) -> go.Scatter:
    """A legend entry that explains a symbol and draws nothing."""
    marker = {"symbol": symbol, "color": theme.GREY, "line": {"width": 1.5, "color": theme.GREY}}
    return go.Scatter(x=[None], y=[None], mode="markers", name=name, marker=marker)


def _split_off_held(figure: go.Figure, trace: go.Scatter, held: np.ndarray) -> None:
    """Move a trace's held-out rows into a hollow twin."""
    twin = type(trace)(trace)
    if not np.isscalar(trace.marker.color) and np.isfinite(trace.marker.color).any():
        limits = {"cmin": np.nanmin(trace.marker.color), "cmax": np.nanmax(trace.marker.color)}
        trace.marker.update(limits)
        twin.marker.update(limits, showscale=False)
    for part, keep in ((twin, held), (trace, ~held)):
        part.update({key: np.asarray(part[key])[keep] for key in ("x", "y", "customdata", "text")})
        if not np.isscalar(part.marker.color):
            part.marker.color = np.asarray(part.marker.color)[keep]
    twin.marker.update(symbol=f"{trace.marker.symbol or 'circle'}-open", line_width=1.5)
    twin.update(marker_size=trace.marker.size + 1, showlegend=False)
    figure.add_trace(twin)
