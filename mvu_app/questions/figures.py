"""The distributions of two groups, and pictures coloured by column."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from mvu_app.charts.embedding import Coloring, class_codes, embedding_grid, write_in_panel
from mvu_app.ui import text, theme
from mvu_engine.explain import Difference, Trend
from mvu_engine.viewer.colors import number_text

_MOST_NAMED_CLASSES = 6
_KEY_HEIGHT, _LINE_HEIGHT, _BARS_HEIGHT, _TICKS_HEIGHT = 26, 17, 52, 34  # pixels


def distributions(differences: Sequence[Difference], groups: tuple[str, str]) -> go.Figure:
    """A small histogram of each column for the two `groups`, one below another."""
    headings = [
        [
            f"<b>{text.plotly(text.shorten(it.column, 28))}</b> · {it.strength:.2f}",
            *map(text.plotly, textwrap.wrap(it.summary, 42, max_lines=3, placeholder="…")),
        ]
        for it in differences
    ]
    heights = [_LINE_HEIGHT * len(lines) + _BARS_HEIGHT + _TICKS_HEIGHT for lines in headings]
    total, bars, titles = sum(heights), [], []
    layout: dict[str, Any] = {}
    for index, (difference, lines) in enumerate(zip(differences, headings, strict=True)):
        x, y = (f"{axis}{index + 1}" for axis in "xy")
        ticks: dict[str, Any] = {"anchor": y, "tickfont": {"size": 11}, "exponentformat": "none"}
        if difference.category is None:
            edges = np.array(difference.bins)
            places = (edges[1:] + edges[:-1]) / 2
            names = [number_text(place, 4) for place in places]
        else:
            places = np.arange(len(difference.bins))
            names = [text.plotly(text.shorten(name, 80)) for name in difference.bins]
            short = [text.plotly(text.shorten(it, 40 // len(places))) for it in difference.bins]
            ticks |= {"tickvals": places, "ticktext": short, "tickangle": 0}
        foot = sum(heights[index + 1 :]) + _TICKS_HEIGHT
        domain = [foot / total, (foot + _BARS_HEIGHT) / total]
        layout[f"xaxis{index + 1}"] = ticks
        layout[f"yaxis{index + 1}"] = {"anchor": x, "domain": domain, "visible": False}
        place = {"xref": "paper", "yref": "paper", "x": 0, "y": domain[1], "yanchor": "bottom"}
        titles.append({"text": "<br>".join(lines), "align": "left", "showarrow": False, **place})
        bars += [
            go.Bar(
                x=places,
                y=difference.shares[at],
                xaxis=x,
                yaxis=y,
                name=groups[at],
                legendgroup=groups[at],
                showlegend=index == 0,
                marker={"color": shade, "opacity": 0.65},
                hovertext=names,
                hovertemplate="%{hovertext}: %{y:.0%}<extra></extra>",
            )
            for at, shade in ((1, theme.GREY), (0, theme.VERMILION))
        ]
    key = {"orientation": "h", "y": 1, "yanchor": "bottom", "traceorder": "reversed"}
    return go.Figure(
        bars,
        layout
        | {
            "annotations": titles,
            "legend": key,
            "height": total + _KEY_HEIGHT,
            "font": {"size": 12},
        }
        | {"barmode": "overlay", "bargap": 0.06, "dragmode": False}
        | {"margin": {"l": 2, "r": 6, "t": _KEY_HEIGHT, "b": 0}},
    )


def trend_figure(
    Y: np.ndarray, trends: Sequence[Trend], colors: Sequence[Coloring], names: np.ndarray | None
) -> go.Figure:
    """The picture once for each trend, coloured by its column, with an arrow where it rises."""
    titles = [
        f"{rank}. {text.shorten(trend.column, 24)}: {trend.share:.0%}"
        for rank, trend in enumerate(trends, 1)
    ]
    figure = embedding_grid(
        dict.fromkeys(titles, Y),
        dict(zip(titles, colors, strict=True)),
        names,
        columns=2 if len(titles) == 4 else 3,
    )
    figure.update_traces(showlegend=False, marker_showscale=False)
    middle = (Y.max(axis=0) + Y.min(axis=0)) / 2
    for panel, (trend, color) in enumerate(zip(trends, colors, strict=True)):
        write_in_panel(
            figure, panel, trend.summary, y=0, yanchor="bottom", font_size=12, letters=40
        )
        axis = str(panel + 1) if panel else ""
        place = {"xref": f"x{axis}", "yref": f"y{axis}", "x": middle[0], "y": middle[1]}
        if trend.direction:
            dx, dy = trend.direction
            shifts = {"xshift": 30 * dx, "yshift": 30 * dy, "ax": -60 * dx, "ay": 60 * dy}
            figure.add_annotation(text="", arrowhead=2, arrowwidth=2.5, **place, **shifts)
            figure.layout.annotations[-1].arrowcolor = theme.ALERT
        elif color.categorical:
            _name_classes(figure, Y, color, place)
    return figure


def _name_classes(figure: go.Figure, Y: np.ndarray, color: Coloring, place: dict[str, Any]) -> None:
    codes, classes = class_codes(color.values)
    for code, name in enumerate(classes if len(classes) <= _MOST_NAMED_CLASSES else ()):
        x, y = np.median(Y[codes == code], axis=0)
        figure.add_annotation(
            text=text.plotly(text.shorten(name, 12)),
            showarrow=False,
            bgcolor=theme.CLASSES[code],
            font={"size": 11, "color": "white"},
            **place | {"x": x, "y": y},
        )
