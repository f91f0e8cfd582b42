"""The Compare page's figures: linked embeddings, Shepard plots and the quality curve."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from mvu_app.charts.embedding import (
    Coloring,
    color_bar,
    embedding_grid,
    footnote,
    row_names,
    write_in_panel,
)
from mvu_app.charts.thumbnails import add_thumbnails
from mvu_app.ui import text, theme
from mvu_engine.datasets import Dataset
from mvu_engine.quality import ShepardPairs
from mvu_engine.quality.scores import Measure
from mvu_engine.settings import Setting

_LINE_HEIGHT = 230


@dataclass(frozen=True)
class Panel:
    """An embedding (n, 2) with each row's distortion, or else a `message` in its place."""

    Y: np.ndarray | None = None
    distortion: np.ndarray | None = None
    message: str = ""


def grid_shape(n_panels: int) -> tuple[int, int]:
    """Lines and columns, for a wide screen."""
    columns = n_panels if n_panels <= 3 else math.ceil(n_panels / 2) if n_panels <= 10 else 4
    return math.ceil(n_panels / columns), columns


def linked_figure(
    data: Dataset,
    panels: Mapping[str, Panel],
    selected: np.ndarray,
    coloring: Coloring | None,
    *,
    by_distortion: bool = False,
    thumbnails: bool = False,
) -> go.Figure:
    """Small multiples to lasso in, with the `selected` rows lit in every one."""
    n_rows = data.n_rows
    rows = np.arange(n_rows)
    distortions = [p.distortion for p in panels.values() if p.distortion is not None]
    color: Coloring | dict[str, Coloring | None] | None = coloring
    names = data.names
    if by_distortion and distortions:
        rows = np.flatnonzero(np.isfinite(distortions[0]))
        names = row_names(names, rows)
        color = {
            title: None if p.distortion is None else Coloring(p.distortion[rows])
            for title, p in panels.items()
        }
    blank = np.full((1, 2), np.nan)
    figure = embedding_grid(
        {title: blank if p.Y is None else p.Y[rows] for title, p in panels.items()},
        color,
        names,
        columns=grid_shape(len(panels))[1],
        selected=np.flatnonzero(np.isin(rows, selected)),
    )
    if by_distortion and distortions:
        _share_color_bar(figure, rows)
    else:
        _list_classes_once(figure)
    if len(rows) < n_rows:
        footnote(figure, f"The {len(rows):,} scored rows of {n_rows:,}, chosen at random")
    for index, panel in enumerate(panels.values()):
        if panel.Y is None:
            write_in_panel(figure, index, panel.message)
        elif thumbnails:
            add_thumbnails(figure, index, panel.Y, data, selected if len(selected) else rows)
    return figure


def shepard_figure(
    panels: Mapping[str, ShepardPairs | str], names: np.ndarray | None, space: str, log: bool
) -> go.Figure:
    """Each pair's distance in the embedding against that in `space`; text stands for no result."""
    lines, columns = grid_shape(len(panels))
    height = max(theme.HEIGHT, _LINE_HEIGHT * lines)
    figure = make_subplots(
        lines,
        columns,
        subplot_titles=[text.plotly(title) for title in panels],
        horizontal_spacing=0.05,
        vertical_spacing=75 / height,
    )
    legend = True
    for index, pairs in enumerate(panels.values()):
        cell = index // columns + 1, index % columns + 1
        if isinstance(pairs, str):
            figure.add_trace(go.Scatter(x=[], y=[], showlegend=False), *cell)
            write_in_panel(figure, index, pairs)
            figure.update_xaxes(visible=False, row=cell[0], col=cell[1])
            figure.update_yaxes(visible=False, row=cell[0], col=cell[1])
            continue
        for trace in _shepard_traces(pairs, names):
            figure.add_trace(trace.update(showlegend=legend, legendgroup=trace.name), *cell)
        legend = False
    axis = {"type": "log", "dtick": 1} if log else {"rangemode": "tozero", "nticks": 5}
    figure.update_xaxes(axis).update_yaxes(axis).update_annotations(font_size=15)
    figure.update_xaxes(title=f"Distance {space}", title_standoff=4, row=lines)
    figure.update_yaxes(title="In the picture", title_standoff=12, col=1)
    return figure.update_layout(
        height=height,
        margin={"l": 4, "r": 4, "t": 30, "b": 8},
        legend={"orientation": "h", "yref": "container", "y": 0, "itemsizing": "constant"},
    )


def quality_curve(
    swept: Sequence[float], values: Sequence[float | None], measure: Measure, setting: Setting
) -> go.Figure:
    """One measure against a setting, with gaps where there is no result."""
    trace = go.Scatter(x=swept, y=values, mode="lines+markers", marker_size=9, cliponaxis=False)
    trace.hovertemplate = f"{setting.label} %{{x}}: %{{y:.4f}}<extra></extra>"
    title = "Neighbours, k" if setting.key == "k" else setting.label
    scale = "log" if 0 < 20 * min(swept) <= max(swept) else "linear"
    better = "higher" if measure.higher_is_better else "lower"
    return go.Figure(trace).update_layout(
        height=theme.HEIGHT,
        margin={"l": 4, "r": 12, "t": 30, "b": 8},
        xaxis={"title": title, "tickvals": swept, "type": scale},
        yaxis={
            "title": f"{measure.title} ({better} is better)",
            "rangemode": "normal" if measure.higher_is_better else "tozero",
            "exponentformat": "none",
        },
    )


def _shepard_traces(shepard: ShepardPairs, names: np.ndarray | None) -> list[go.Scatter]:
    ends = row_names(names, shepard.pairs)
    hover = np.array([text.plotly(" and ".join(map(text.shorten, pair))) for pair in ends])
    traces = []
    for name, shade, members in (
        ("Random pairs", theme.BLUE, ~shepard.is_neighbor),
        ("Neighbours", theme.ORANGE, shepard.is_neighbor),
    ):
        traces.append(
            go.Scatter(
                x=shepard.before[members],
                y=shepard.after[members],
                text=hover[members],
                name=name,
                mode="markers",
                marker={"color": shade, "size": 4, "opacity": 0.6},
                hovertemplate="%{text}: %{x:.3g} became %{y:.3g}<extra></extra>",
            )
        )
    apart = shepard.before[shepard.before > 0]
    span = [apart.min(), apart.max()] if len(apart) else []
    line = {"color": theme.GREY, "dash": "dash", "width": 1.5}
    diagonal = go.Scatter(x=span, y=span, name="Unchanged", mode="lines", line=line)
    return [*traces, diagonal.update(hoverinfo="skip")]


def _share_color_bar(figure: go.Figure, rows: np.ndarray) -> None:
    """One scale for all panels, so that colours compare; and row numbers of the whole data."""
    for trace in figure.data:
        trace.customdata = rows[trace.customdata]
        if isinstance(trace.marker.color, str):  # the true shape, which is not scored
            trace.marker.color = theme.GREY
        else:
            trace.marker.coloraxis = "coloraxis"
            trace.hovertemplate = "%{text}<br>Distortion %{marker.color:.3f}<extra></extra>"
    scale = {"colorscale": theme.SEQUENTIAL, "colorbar": color_bar("Distortion")}
    figure.update_layout(coloraxis={"cmin": 0, "cmax": 1, **scale})


def _list_classes_once(figure: go.Figure) -> None:
    """Take the legend from the last panel that has points, since the first may have none."""
    classes = [trace for trace in figure.data if trace.legendgroup]
    drawn = {trace.legendgroup: trace for trace in classes if np.isfinite(trace.x).any()}
    for trace in classes:
        trace.showlegend = drawn.get(trace.legendgroup) is trace
