"""Control charts, and the variables behind their alarms."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from mvu_app.features.out_of_sample.monitor_tasks import ControlChart
from mvu_app.ui import text, theme

MAX_POINTS = 1000
"""In one chart. A longer run is drawn by the highest row of each stretch, so no alarm is hidden."""
MAX_VARIABLES = 4
_NAME_LETTERS = 44
_CELLS = ((1, 1), (2, 1), (1, 2), (2, 2), (1, 3))


def monitor_figure(
    charts: Sequence[ControlChart],
    onset: int,
    shares: np.ndarray,
    columns: Sequence[str],
    shares_title: str,
) -> go.Figure:
    """Five control charts over the rows, counted from 1, and the (2, d) `shares` as bars.

    `onset` is the number of the first faulty row, or 0 if that is unknown.
    """
    placed = dict(zip(_CELLS, charts, strict=True))
    titles = [f"{chart.monitor}: {chart.statistic}" for _, chart in sorted(placed.items())]
    figure = make_subplots(
        2,
        3,
        subplot_titles=[*titles, shares_title],
        horizontal_spacing=0.055,
        vertical_spacing=0.2,
    )
    figure.update_annotations(font_size=15)
    for cell, chart in placed.items():
        _add_chart(figure, cell, chart, onset)
    _add_shares(figure, shares, columns)
    listed = set()
    for trace in figure.data:
        is_first_drawn = trace.name not in listed and bool(np.any(trace.x))
        trace.update(legendgroup=trace.name, showlegend=is_first_drawn)
        if is_first_drawn:
            listed.add(trace.name)
    figure.update_xaxes(title="Row", title_standoff=2, row=2)
    figure.update_xaxes(title="", tickformat=".0%", rangemode="tozero", row=2, col=3)
    return figure.update_layout(
        barmode="stack",
        margin={"l": 4, "r": 4, "t": 26, "b": 8},
        legend={
            "orientation": "h",
            "y": 0,
            "yref": "container",
            "yanchor": "bottom",
            "traceorder": "normal",
        },
    )


def _add_chart(figure: go.Figure, cell: tuple[int, int], chart: ControlChart, onset: int) -> None:
    n, values = len(chart.values), np.nan_to_num(chart.values, nan=-1.0)
    stretches = np.array_split(np.arange(n), min(n, MAX_POINTS))
    rows = np.array([part[values[part].argmax()] for part in stretches])
    x, y, alarms = rows + 1, chart.values[rows], chart.alarms[rows]
    known = np.r_[y[~np.isnan(y)], chart.limit]
    # The log axis reaches at most three powers of ten below the limit.
    low = min(max(np.quantile(known, 0.02), chart.limit / 1000), chart.limit / 3)
    high = known.max() * 1.6
    hover = {"hovertemplate": "Row %{x}: %{y:.3~g}<extra></extra>"}
    line = {"mode": "lines" if len(x) > 1 else "markers", "line": {"color": theme.BLUE, "width": 1}}
    marker = {"color": theme.ALERT, "size": 4}
    traces = [
        go.Scatter(x=x, y=y, name="Statistic", **line, **hover),
        go.Scatter(x=x[alarms], y=y[alarms], name="Alarm", mode="markers", marker=marker, **hover),
        _guide("Limit", [0, n + 1], [chart.limit] * 2, theme.ORANGE, "dash"),
    ]
    if (blank := np.isnan(y)).any():
        edges = [part[0] + 0.5 for part in stretches] + [n + 0.5]
        traces.insert(0, _bands(np.take(edges, _runs(blank)), low, high))
    if onset:
        traces.append(_guide("Fault starts", [onset - 0.5] * 2, [low, high], theme.GREY, "solid"))
    figure.add_traces(traces, *cell)
    decades = np.log10([low, high])
    step = "D2" if np.ptp(decades) < 2 else 1 + int(np.ptp(decades) // 5)  # D2 is 1, 2, 5
    figure.update_yaxes(
        type="log", range=decades, dtick=step, tickformat="~g", row=cell[0], col=cell[1]
    )


def _runs(mask: np.ndarray) -> np.ndarray:
    """(r, 2) the start and stop of each run of True."""
    return np.flatnonzero(np.diff(np.r_[False, mask, False])).reshape(-1, 2)


def _bands(spans: np.ndarray, low: float, high: float) -> go.Scatter:
    x = [value for start, stop in spans for value in (start, start, stop, stop, None)]
    y = [low, high, high, low, None] * len(spans)
    style = {"mode": "none", "fill": "toself", "fillcolor": theme.FAINT, "hoverinfo": "skip"}
    return go.Scatter(x=x, y=y, name="Blank: not checked", **style)


def _guide(name: str, x: list[float], y: list[float], color: str, dash: str) -> go.Scatter:
    line = {"color": color, "dash": dash, "width": 2}
    return go.Scatter(x=x, y=y, name=name, mode="lines", line=line, hoverinfo="skip")


def _add_shares(figure: go.Figure, shares: np.ndarray, columns: Sequence[str]) -> None:
    top = np.argsort(-shares.sum(axis=0), kind="stable")[:MAX_VARIABLES]
    top = top[shares[:, top].any(axis=0)]
    places = np.arange(len(top))
    for name, color, values in zip(("T²", "Q"), (theme.PINK, theme.GREEN), shares, strict=True):
        bars = go.Bar(x=values[top], y=places, name=f"Share, by {name}", orientation="h", width=0.3)
        figure.add_trace(bars.update(marker_color=color, hovertemplate="%{x:.0%}"), 2, 3)
    # Each name stands over its bar, where it has the chart's whole width.
    for place, at in zip(places, top, strict=True):
        label = text.plotly(_without_middle(columns[at]))
        where = {"x": 0, "y": place - 0.12, "xanchor": "left", "yanchor": "bottom"}
        figure.add_annotation(text=label, showarrow=False, font_size=13, row=2, col=3, **where)
    figure.update_yaxes(visible=False, range=[MAX_VARIABLES - 0.7, -0.8], row=2, col=3)


def _without_middle(name: str) -> str:
    """A plant's tags share their beginnings, so a long one keeps its end."""
    return name if len(name) <= _NAME_LETTERS else f"{name[:10]}…{name[11 - _NAME_LETTERS :]}"
