"""A neighbour graph over its points, with some edges marked."""

from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike, NDArray

from mvu_app.charts.embedding import Coloring, drawn_rows, embedding_figure, footnote
from mvu_app.ui import text, theme

MAX_EDGES = 20_000


class MarkedEdges(NamedTuple):
    """(p, 2) pairs of rows to draw above the other edges, under one name in the legend."""

    name: str
    pairs: NDArray[np.intp]
    color: str
    dashed: bool = False

    @property
    def label(self) -> str:
        return f"{self.name} ({len(self.pairs):,})"


def edge_trace(points: NDArray[np.float64], edges: NDArray[np.intp], **style: Any) -> Any:
    """All `edges`, (m, 2) rows of `points`, as one trace; `style` goes to Plotly."""
    path = np.full((len(edges), 3, max(2, min(points.shape[1], 3))), np.nan)
    path[:, :2] = 0.0
    path[:, :2, : points.shape[1]] = points[edges, :3]
    coordinates = dict(zip("xyz", path.reshape(-1, path.shape[2]).T, strict=False))
    kind = go.Scatter3d if points.shape[1] > 2 else go.Scatter
    return kind(
        **coordinates, **{"mode": "lines", "hoverinfo": "skip", "showlegend": False} | style
    )


def graph_figure(
    points: ArrayLike,
    edges: ArrayLike,
    color: Coloring | None = None,
    names: ArrayLike | None = None,
    *,
    highlight: ArrayLike | None = None,
    highlight_name: str = "Short circuits",
) -> go.Figure:
    """The graph in 3-D, or flat if `points` has under three columns.

    points : (n, d). Only three columns are drawn: pass ``trajectory.view_3d(X)`` for wide data.
    edges : (m, 2) rows of `points`.
    highlight : (m,) mask of edges to draw in red, above the rest.
    """
    points, edges = np.asarray(points, dtype=float), np.asarray(edges)
    marked = np.zeros(len(edges), bool) if highlight is None else np.asarray(highlight, bool)
    drawn = drawn_rows(len(edges), MAX_EDGES)
    figure = embedding_figure(points, color, names)
    solid = points.shape[1] > 2
    line: dict[str, Any] = {"color": theme.GREY, "width": 1.5 if solid else 0.7}
    figure.add_trace(edge_trace(points, edges[drawn], line=line))
    figure.data = (figure.data[-1], *figure.data[:-1])
    if marked.any():
        group = MarkedEdges(highlight_name, edges[marked], theme.ALERT)
        line = {"color": group.color, "width": 7 if solid else 3}
        pairs, name = group.pairs[drawn_rows(len(group.pairs), MAX_EDGES)], text.plotly(group.label)
        figure.add_trace(edge_trace(points, pairs, line=line, name=name, showlegend=True))
    if len(drawn) < len(edges):
        figure.update_annotations(yshift=16)
        footnote(figure, f"{len(drawn):,} of {len(edges):,} edges drawn, chosen at random")
    return figure
