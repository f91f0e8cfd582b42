"""The Variants page's figures."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from mvu_app.charts.embedding import Coloring, color_bar, drawn_rows, embedding_grid, footnote
from mvu_app.features.variants.tasks import LandmarkScore, Suspects
from mvu_app.ui import theme

_MAX_RANKS = 2000
_MAX_Q_ROWS = 400
_MAX_PAIRS = 2000
_BELOW = {"orientation": "h", "y": -0.22, "yanchor": "top", "x": 0}


def paths_figure(
    paths: Mapping[str, np.ndarray], names: np.ndarray | None, current: int
) -> go.Figure:
    """Each (n, 2) path as a line through its frames, coloured by time, with one frame ringed."""
    time = Coloring(np.arange(len(next(iter(paths.values())))))
    figure = embedding_grid(paths, time, names, columns=2, height=310)
    figure.update_traces(mode="lines+markers", line={"color": theme.GREY, "width": 1.2})
    marker = {"color": theme.VERMILION, "size": 13, "symbol": "circle-open", "line_width": 2.5}
    for at, path in enumerate(paths.values()):
        x, y = path[[current]].T
        ring = go.Scatter(x=x, y=y, mode="markers", marker=marker, hoverinfo="skip")
        figure.add_trace(ring.update(showlegend=False), at // 2 + 1, at % 2 + 1)
    return figure


def equalities_figure(distances: np.ndarray, title: str) -> go.Figure:
    """(p, 2) distances before and after equal actions, against the line on which they are equal."""
    before, after = distances[drawn_rows(len(distances), _MAX_PAIRS)].T
    ends = [distances.min(), distances.max()]
    figure = go.Figure()
    figure.add_scatter(x=ends, y=ends, mode="lines", line_color=theme.GREY, hoverinfo="skip")
    marker = {"color": theme.VERMILION, "size": 4}
    hover = "%{x:.3g} before, %{y:.3g} after<extra></extra>"
    figure.add_scatter(x=before, y=after, mode="markers", marker=marker, hovertemplate=hover)
    figure.update_xaxes(title="Distance before equal actions", title_standoff=4)
    figure.update_yaxes(title="Distance after", title_standoff=4)
    if len(before) < len(distances):
        footnote(figure, f"{len(before):,} of {len(distances):,} pairs drawn")
    return titled(figure, title).update_layout(showlegend=False)


def scores_figure(found: Suspects, kind: str, title: str) -> go.Figure:
    """Scores from the highest down. Ranks are on a log axis, since the first few matter most."""
    order = np.argsort(-found.scores, kind="stable")
    ranks, scores = np.arange(1, len(order) + 1), found.scores[order]
    # Evenly spaced along the log axis: the first ranks are all there, and the curve is the same.
    line = np.unique(np.geomspace(1, len(order), _MAX_RANKS).round().astype(int)) - 1
    figure = go.Figure(
        go.Scatter(x=ranks[line], y=scores[line], line_color=theme.BLUE, name="All edges")
    )
    marks = {"Cut": (found.cut, {"color": theme.ALERT, "size": 7})}
    if found.true is not None:
        ring = {"color": theme.GREY, "size": 13, "symbol": "circle-open", "line_width": 2}
        marks["True short circuit"] = (found.true, ring)
    for name, (mask, marker) in marks.items():
        shown = np.flatnonzero(mask[order])
        shown = shown if len(shown) <= _MAX_RANKS else np.intersect1d(shown, line)
        figure.add_scatter(
            x=ranks[shown], y=scores[shown], mode="markers", marker=marker, name=name
        )
    if found.threshold is not None:
        figure.add_scatter(
            x=[1, len(order)],
            y=[found.threshold] * 2,
            mode="lines",
            line={"color": theme.ORANGE, "dash": "dash"},
            name=f"Threshold {found.threshold:,.3g}",
        )
    figure.update_traces(hovertemplate="Rank %{x}: %{y:,.3~g}<extra></extra>")
    figure.update_xaxes(type="log", title="Rank of the edge", dtick=1)
    figure.update_yaxes(title="Multiples of the median", rangemode="tozero")
    if kind == "biharmonic":
        figure.update_yaxes(type="log", dtick=1, range=[-1, np.log10(scores[0]) + 0.3])
    return titled(figure, title).update_layout(legend=_BELOW)


def mark_landmarks(figure: go.Figure, points: np.ndarray, row: int = 1) -> go.Figure:
    """Add the (m, 1 to 3) landmarks to one panel of a column."""
    places = np.pad(points, ((0, 0), (0, max(0, 2 - points.shape[1]))))
    marker = {"color": theme.VERMILION, "size": 4 if points.shape[1] == 3 else 8}
    # Of the points' own kind, since WebGL would cover markers drawn in SVG.
    marks = type(figure.data[0])(
        **dict(zip("xyz", places.T, strict=False)),
        mode="markers",
        marker=marker | {"symbol": "diamond", "line": {"color": "white", "width": 0.7}},
        hoverinfo="skip",
        showlegend=False,
    )
    return figure.add_trace(marks, row, 1)


def weights_figure(
    Q: np.ndarray, landmarks: np.ndarray, position: np.ndarray, title: str
) -> go.Figure:
    """Q (n, m), with points and landmarks both in order of `position` (n,)."""
    spaced = np.linspace(0, len(Q) - 1, min(len(Q), _MAX_Q_ROWS)).round().astype(int)
    rows = np.argsort(position, kind="stable")[spaced]
    heatmap = go.Heatmap(
        z=Q[np.ix_(rows, np.argsort(position[landmarks], kind="stable"))].astype(np.float32),
        colorscale=theme.DIVERGING,
        zmin=-1,
        zmax=1,
        colorbar=color_bar("Weight"),
        hovertemplate="Weight %{z:.2f}<extra></extra>",
    )
    shown = "" if len(rows) == len(Q) else f" ({len(rows)} of {len(Q):,})"
    figure = go.Figure(heatmap)
    figure.update_xaxes(title="Landmarks", showticklabels=False, ticks="")
    figure.update_yaxes(
        title=f"Points, in order{shown}", showticklabels=False, ticks="", autorange="reversed"
    )
    return titled(figure, title)


def rounds_figure(rounds: Sequence[Any], n_edges: int, height: int) -> go.Figure:
    """The constraints held in each round, and those that its solution broke."""
    numbers = list(range(1, len(rounds) + 1))
    figure = go.Figure()
    for name, color, counts in (
        ("Held as constraints", theme.BLUE, [one.n_constraints for one in rounds]),
        ("Still too long", theme.ORANGE, [one.n_violated for one in rounds]),
    ):
        figure.add_bar(x=numbers, y=counts, name=name, marker_color=color, text=counts)
    figure.update_traces(textposition="outside", cliponaxis=False, hoverinfo="y+name")
    figure.update_xaxes(title="Round", dtick=1).update_yaxes(title=f"Edges, of {n_edges:,}")
    return titled(figure, "Constraints, added in rounds", height).update_layout(legend=_BELOW)


def sweep_figure(scores: Sequence[LandmarkScore], height: int) -> go.Figure:
    """Error and time against the number of landmarks."""
    counts = [score.n_landmarks for score in scores]
    curves: list[tuple[str, str, list[Any]]] = [
        ("Median edge shrunk by, %", theme.BLUE, [100 * score.shrinkage for score in scores]),
        ("Disparity", theme.GREEN, [score.disparity for score in scores]),
        ("Seconds", theme.ORANGE, [score.seconds for score in scores]),
    ]
    curves = [curve for curve in curves if None not in curve[2]]
    figure = make_subplots(1, len(curves), horizontal_spacing=0.15)
    for column, (name, color, values) in enumerate(curves, 1):
        figure.add_scatter(
            x=counts, y=values, mode="lines+markers", line_color=color, name=name, row=1, col=column
        )
        figure.update_yaxes(title=name, title_standoff=9, rangemode="tozero", row=1, col=column)
    figure.update_xaxes(title="Landmarks").update_layout(showlegend=False)
    return titled(figure, "Error and time, by number of landmarks", height)


def titled(figure: go.Figure, title: str, height: int | None = None) -> go.Figure:
    """The figure under a heading that matches those of small multiples."""
    place = {"xref": "paper", "yref": "paper", "x": 0.5, "y": 1, "yanchor": "bottom"}
    figure.add_annotation(text=title, showarrow=False, font_size=15, **place)
    return figure.update_layout(height=height, margin={"l": 4, "r": 4, "t": 30, "b": 8})


def zoom_out(figure: go.Figure, height: float) -> go.Figure:
    """Move the camera back, and up to `height`, so that a 3-D scene fits a narrow column."""
    return figure.update_scenes(camera_eye={"x": 0.5, "y": -2.1, "z": height})
