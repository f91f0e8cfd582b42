"""The distributions of two groups."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from mvu_app.ui import text, theme
from mvu_engine.explain import Difference
from mvu_engine.viewer.colors import number_text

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
