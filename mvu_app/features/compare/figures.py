"""The Compare page's figures: Shepard plots and the quality curve."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from mvu_app.charts.embedding import (
    row_names,
    write_in_panel,
)
from mvu_app.ui import text, theme
from mvu_engine.quality import ShepardPairs
from mvu_engine.quality.scores import Measure
from mvu_engine.settings import Setting

_LINE_HEIGHT = 230


def grid_shape(n_panels: int) -> tuple[int, int]:
    """Lines and columns, for a wide screen."""
    columns = n_panels if n_panels <= 3 else math.ceil(n_panels / 2) if n_panels <= 10 else 4
    return math.ceil(n_panels / columns), columns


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
        height=360,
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
