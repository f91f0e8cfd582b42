"""Two views of the same rows in one picture, with partners linked."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from mvu_app.charts.embedding import Coloring, drawn_rows, embedding_grid, footnote, point_traces
from mvu_app.charts.graph import edge_trace
from mvu_app.features.variants.figures import titled
from mvu_app.ui import theme

MAX_PAIRS = 700
_LINKS_IN_THE_DATA = 12


def views_figure(
    views: Sequence[np.ndarray], color: Coloring | None, names: np.ndarray | None, title: str
) -> go.Figure:
    """The two (n, ≤ 3) views side by side at equal sizes, with a few partners linked."""
    width = max(2, *(view.shape[1] for view in views))
    first, second = (_unit_box(view, width) for view in views)
    second[:, 0] += first[:, 0].max() - second[:, 0].min() + 0.25
    figure = embedding_grid({"": np.vstack([first, second])})
    figure.data = ()
    rows = drawn_rows(len(first), 4 * MAX_PAIRS)
    figure.add_trace(_links(first, second, drawn_rows(len(first), _LINKS_IN_THE_DATA), 2))
    for view in (first, second):
        figure.add_traces(
            point_traces(view, color, names, rows=rows, legend=view is first, webgl=False)
        )
    figure.update_traces(marker_size=3 if width > 2 else 5)
    figure.update_scenes(camera_eye={"x": 0.1, "y": -1.6, "z": 0.4})
    _say_if_sampled(figure, len(rows), len(first))
    return titled(figure, title)


def partners_figure(
    places: Mapping[str, tuple[np.ndarray, np.ndarray]],
    color: Coloring | None,
    names: np.ndarray | None,
) -> go.Figure:
    """A panel for each title: the first view as dots, the second as rings, and partners linked."""
    extents = [np.ptp(np.vstack(pair), axis=0) for pair in places.values()]
    stacked = any(width > 1.8 * height for width, height in extents)
    figure = embedding_grid(
        {title: first[:1] for title, (first, _) in places.items()},
        columns=1 if stacked else 2,
    )
    figure.data = ()
    for panel, (first, second) in enumerate(places.values(), 1):
        rows = drawn_rows(len(first), MAX_PAIRS)
        dots, rings = (
            point_traces(view, color, names, rows=rows, legend=False) for view in (first, second)
        )
        for trace in dots:
            trace.marker.update(size=4, symbol="circle")
        for trace in rings:
            trace.marker.update(size=8, symbol="circle-open")
        for trace in (_links(first, second, rows, 0.7), *rings, *dots):
            figure.add_trace(trace, *((panel, 1) if stacked else (1, panel)))
    for name, symbol in (("First view", "circle"), ("Second view", "circle-open")):
        marker = {"color": theme.GREY, "symbol": symbol}
        figure.add_scatter(x=[None], y=[None], mode="markers", marker=marker, name=name)
    figure.data[0].update(name="Partners", showlegend=True)
    _say_if_sampled(figure, len(rows), len(first))
    return figure.update_layout(margin_b=36)


def _links(first: np.ndarray, second: np.ndarray, rows: np.ndarray, width: float) -> Any:
    edges = np.column_stack([rows, len(first) + rows])
    return edge_trace(np.vstack([first, second]), edges, line={"color": theme.GREY, "width": width})


def _unit_box(view: np.ndarray, width: int) -> np.ndarray:
    centered = view - (view.min(axis=0) + view.max(axis=0)) / 2
    padded = np.pad(centered, ((0, 0), (0, width - view.shape[1])))
    return padded / (np.ptp(view, axis=0).max() or 1.0)


def _say_if_sampled(figure: go.Figure, n_drawn: int, n_rows: int) -> None:
    if n_drawn < n_rows:
        footnote(figure, f"{n_drawn:,} of {n_rows:,} rows drawn, chosen at random")
