"""The figures of the Variants page's tab for Elastic MVU."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from mvu_app.charts.embedding import Coloring, footnote, point_traces
from mvu_app.features.variants.elastic_tasks import ElasticPath, PathFrame
from mvu_app.ui import theme

_FRAME_MILLISECONDS = 140


def path_figure(
    path: ElasticPath, index: int, color: Coloring | None, names: np.ndarray | None
) -> go.Figure:
    """Stage `index` with its torn edges, and a button that plays the iterates which led to it."""
    frames = [frame for frame in path.frames if frame.iteration <= path.stages[index].iteration]
    n_rows = len(path.stages[0].embedding)
    markers = point_traces(np.zeros((n_rows, 2)), color, names, rows=path.rows, webgl=False)
    members = [np.searchsorted(path.rows, marker.customdata) for marker in markers]

    def moving(frame: PathFrame) -> list[dict[str, Any]]:
        lines = np.pad(frame.torn, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2)
        parts = (lines, *(frame.points[rows] for rows in members))
        return [dict(zip("xy", part.T.astype(np.float32), strict=True)) for part in parts]

    line = {"color": theme.ALERT, "width": 1}
    torn = go.Scatter(mode="lines", line=line, opacity=0.35, hoverinfo="skip", name="Torn edges")
    figure = go.Figure([torn, *markers])
    for trace, place in zip(figure.data, moving(frames[-1]), strict=True):
        trace.update(place)
    if len(frames) > 1:
        figure.frames = [
            go.Frame(data=moving(frame), layout={"title": _title(frame)}, name=str(frame.iteration))
            for frame in frames
        ]
        figure.update_layout(updatemenus=[_buttons()])
    # A long, flat embedding then fills the width.
    reach = 1.05 * np.max([np.abs(frame.points).max(axis=0) for frame in frames], axis=0)
    figure.update_xaxes(visible=False, range=[-1.05, 1.05])
    figure.update_yaxes(visible=False, range=[-reach[1], reach[1]], scaleanchor="x")
    if len(path.rows) < n_rows or len(frames[-1].torn) < frames[-1].n_torn:
        drawn = f"{len(path.rows):,} of {n_rows:,} rows and {len(frames[-1].torn):,} torn edges"
        footnote(figure, f"{drawn} drawn, chosen at random")
    return figure.update_layout(
        title=_title(frames[-1]),
        margin={"l": 4, "r": 4, "t": 40, "b": 8},
        legend={"orientation": "h", "y": -0.01, "yanchor": "top", "itemsizing": "constant"},
    )


def trade_figure(path: ElasticPath, index: int) -> go.Figure:
    """Neighbours kept and lengths lost at each stage, with the automatic and the shown marked."""
    elasticities = [stage.elasticity for stage in path.stages]
    curves: dict[str, tuple[str, list[Any]]] = {
        "Neighbours kept (higher is better)": (theme.GREEN, [s.score for s in path.stages]),
        "Local length error (lower is better)": (theme.ORANGE, path.length_errors),
    }
    figure = make_subplots(2, shared_xaxes=True, subplot_titles=[*curves], vertical_spacing=0.16)
    marks = {
        "Automatic choice": (path.chosen, {"symbol": "star", "size": 14, "color": theme.BLUE}),
        "Shown": (index, {"symbol": "circle-open", "size": 22, "color": theme.GREY}),
    }
    for row, (color, values) in enumerate(curves.values(), 1):
        style = {"row": row, "col": 1, "hovertemplate": "%{y:.3f} at %{x}<extra></extra>"}
        figure.add_scatter(x=elasticities, y=values, line_color=color, showlegend=False, **style)
        for name, (at, marker) in marks.items():
            figure.add_scatter(
                x=[elasticities[at]],
                y=[values[at]],
                mode="markers",
                marker=marker,
                name=name,
                showlegend=row == 1,
                cliponaxis=False,
                **style,
            )
    # A fixed least range, or differences that mean nothing would fill the panel.
    lowest = min(0.97, *(stage.score or 0 for stage in path.stages))
    figure.update_yaxes(range=[1 - 1.15 * (1 - lowest), 1 + 0.05 * (1 - lowest)], row=1)
    figure.update_yaxes(range=[0, 1.15 * max(0.1, *path.length_errors)], row=2)
    figure.update_xaxes(tickvals=elasticities).update_xaxes(title="Elasticity", row=2)
    return figure.update_annotations(font_size=15).update_layout(
        margin={"l": 4, "r": 4, "t": 26, "b": 8},
        legend={"orientation": "h", "y": 0, "yref": "container", "yanchor": "bottom"},
    )


def _title(frame: PathFrame) -> dict[str, Any]:
    stage = f"Elasticity {frame.elasticity:g}" if frame.elasticity else "Elasticity 0: MVU"
    words = f"{stage} · iterate {frame.iteration} · torn edges: {frame.n_torn:,}"
    return {"text": words, "font": {"size": 15}, "x": 0.01, "y": 0.96}


def _buttons() -> dict[str, Any]:
    # No transition: every picture that is shown is an iterate.
    timing = {"mode": "immediate", "transition": {"duration": 0}}
    play = timing | {"frame": {"duration": _FRAME_MILLISECONDS}, "fromcurrent": True}
    return {
        "type": "buttons",
        "direction": "left",
        "showactive": False,
        "x": 0,
        "xanchor": "left",
        "y": 1,
        "yanchor": "top",
        "buttons": [
            {"label": "Play from MVU", "method": "animate", "args": [None, play]},
            {"label": "Pause", "method": "animate", "args": [[None], timing]},
        ],
    }
