"""Keeping a figure's text legible, on a phone and on a projector."""

import re

import plotly.graph_objects as go

_PANEL_PIXELS, _LETTER_PIXELS, _MOST_PIXELS = 150, 7.0, 900
_TICKS, _TITLES, _GROWTH = 15, 17, 1.2  # of the fonts on a projector


def least_width(figure: go.Figure) -> int:
    """The pixels that it needs so that its panels can be seen, and their titles do not collide."""
    axes = figure.select_xaxes()
    spans = {tuple(it.domain) for it in axes if it.domain}
    spans |= {tuple(it.domain.x) for it in figure.select_scenes() if it.domain.x}
    needs = [_PANEL_PIXELS * len(spans)]
    for note in figure.layout.annotations:
        if (note.xref, note.yref, note.yanchor) == ("paper", "paper", "bottom"):
            under = [b - a for a, b in spans if abs((a + b) / 2 - note.x) < 1e-6]
            letters = max(len(re.sub("<.*?>", "", line)) for line in note.text.split("<br>"))
            needs += [round(_LETTER_PIXELS * letters / share) for share in under]
    return min(max(needs), _MOST_PIXELS) if len(spans) > 1 else 0


def enlarge_text(figure: go.Figure) -> None:
    """For the back of a room."""
    figure.update_layout(font_size=_TICKS, legend_font_size=_TICKS)
    sizes = {"tickfont_size": _TICKS, "title_font_size": _TITLES, "title_standoff": 12}
    figure.update_xaxes(**sizes).update_yaxes(**sizes)
    for note in figure.layout.annotations:
        note.font.size = round(_GROWTH * (note.font.size or 12))
