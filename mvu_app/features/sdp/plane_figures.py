"""Optimisation in the plane: level curves, paths and arrows."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import plotly.graph_objects as go

from mvu_app.ui import theme
from mvu_engine.teaching.optimization import CentralPath, Descent, KKTSystem, LogBarrier, Smooth
from mvu_engine.teaching.optimization.functions import tabulate

METHOD_COLORS = {"Gradient descent": theme.ORANGE, "Newton": theme.BLUE}
SMALL_HEIGHT = 235
LEGEND = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom", "font": {"size": 13}}
_SHADES = ((0, "rgba(86, 180, 233, 0.42)"), (1, "rgba(86, 180, 233, 0)"))


def descent_figure(function: Smooth, runs: Mapping[str, Descent], n_steps: int) -> go.Figure:
    """Each method's first `n_steps` steps over the level curves."""
    figure = _plane(function, 3.2)
    for name, run in runs.items():
        figure.add_trace(_path(run.points[: n_steps + 1], name, METHOD_COLORS[name]))
    figure.add_trace(_mark(next(iter(runs.values())).points[0], "Start", theme.GREY, "square", 12))
    return figure.add_trace(_mark(np.zeros(2), "Minimum", theme.GREEN, "star", 16))


def error_figure(runs: Mapping[str, Descent], n_steps: int) -> go.Figure:
    """The height above the minimum, which is zero, at each step."""
    figure = small_chart("Step", "f(x) − f*")
    for name, run in runs.items():
        # An exact zero has no place on a logarithmic axis, so it sits on the floor.
        heights = np.maximum(run.values[: n_steps + 1], 1e-16)
        figure.add_scatter(
            y=heights, name=name, mode="lines+markers", line_color=METHOD_COLORS[name]
        )
    return figure.update_yaxes(type="log", range=[-16.8, 3], dtick=4, exponentformat="power")


def kkt_figure(
    function: Smooth, run: Descent, step: int, system: KKTSystem, normal: np.ndarray
) -> go.Figure:
    """The iterates on the line, and at the current one its level curve, −∇f and Newton step."""
    figure = _plane(function, 3.2)
    here = run.points[step]
    ticks = np.linspace(-3.2, 3.2, 101)
    figure.add_contour(
        x=ticks,
        y=ticks,
        z=tabulate(function, ticks).astype(np.float32),
        contours={"start": run.values[step], "end": run.values[step], "coloring": "none"},
        line={"color": theme.BLUE, "width": 2, "dash": "dot"},
        name="Level curve",
        hoverinfo="skip",
    )
    ends = run.points[-1] + np.outer([-12, 12], [-normal[1], normal[0]])
    figure.add_trace(_line(ends, "Ax = b", theme.GREY))
    figure.add_trace(_path(run.points[: step + 1], "Iterates", theme.BLUE))
    figure.add_trace(_mark(run.points[-1], "Optimum", theme.GREEN, "star", 16))
    downhill = system.right_side[:2]
    if (slope := np.linalg.norm(downhill)) > 1e-6:
        _add_arrow(figure, here, downhill / slope, "−∇f", theme.ORANGE)
    if np.linalg.norm(system.step) > 0.08:
        _add_arrow(figure, here, system.step, "u", theme.PINK, side=normal)
    return figure


def barrier_figure(
    barrier: LogBarrier, corners: np.ndarray, path: CentralPath, at: int, jump: Descent | None
) -> go.Figure:
    """The polygon with the barrier's level curves at one t, and the whole central path."""
    figure = _plane(barrier, 1.65, resolution=161)
    figure.add_trace(_line(np.vstack([corners, corners[0]]), "Constraints", theme.GREY, width=5))
    figure.add_trace(_line(path.points, "Central path", theme.BLUE))
    if jump is not None:
        figure.add_trace(_path(jump.points, "Newton from the origin", theme.PINK))
    figure.add_trace(_mark(path.points[-1], "Optimum", theme.GREEN, "star", 18))
    figure.add_trace(_mark(path.points[at], "x*(t)", theme.VERMILION, "circle", 13))
    _add_arrow(
        figure,
        np.array([-1.15, 1.2]) + 0.17 * barrier.cost,
        -0.34 * barrier.cost,
        "−c",
        theme.ORANGE,
    )
    return figure


def penalty_figure(t: float) -> go.Figure:
    """One constraint's log barrier, beside the indicator function that it approximates."""
    figure = small_chart("Slack, 1 − aᵀx", "Penalty")
    slack = np.geomspace(1e-9, 2, 200)
    figure.add_trace(_line(np.array([[0, 4], [0, 0], [2, 0]]), "Exact constraint", theme.GREY))
    curve = np.column_stack([slack, -np.log(slack) / t])
    figure.add_trace(_line(curve, "−log(slack) / t", theme.VERMILION))
    figure.update_layout(showlegend=True)
    return figure.update_xaxes(range=[-0.1, 2]).update_yaxes(range=[-1, 3], zeroline=False)


def small_chart(x_title: str, y_title: str, height: int = SMALL_HEIGHT) -> go.Figure:
    """An empty chart for the column beside a tab's main picture."""
    return go.Figure(
        layout={
            "height": height,
            "margin": {"l": 4, "r": 8, "t": 8, "b": 48},
            "xaxis": {"title": {"text": x_title, "standoff": 6}},
            "yaxis": {"title": {"text": y_title, "standoff": 6}},
            "showlegend": False,
            "legend": LEGEND,
        }
    )


def _plane(function: Smooth, reach: float, resolution: int = 91) -> go.Figure:
    """A square round the origin, with equal axes and the function's level curves."""
    figure = small_chart("x₁", "x₂", theme.HEIGHT).update_layout(showlegend=True)
    axis = {"showgrid": False, "zeroline": False, "constrain": "domain", "dtick": 1}
    figure.update_xaxes(axis, range=[-reach, reach], constraintoward="left")
    figure.update_yaxes(axis, range=[-reach, reach], constraintoward="top", scaleanchor="x")
    ticks = np.linspace(-reach, reach, resolution)
    values = tabulate(function, ticks)
    # Levels spaced by the logarithm show the floor of the valley as well as its walls.
    heights = np.where(np.isfinite(values), np.log(values - values.min() + 0.2), np.nan)
    return figure.add_contour(
        x=ticks,
        y=ticks,
        z=heights.astype(np.float32),
        ncontours=16,
        colorscale=_SHADES,
        contours_coloring="heatmap",
        line={"color": theme.FAINT, "width": 1},
        connectgaps=False,
        showscale=False,
        hoverinfo="skip",
    )


def _line(points: np.ndarray, name: str, color: str, width: int = 3) -> go.Scatter:
    return _trace(points, name, mode="lines", line={"color": color, "width": width})


def _path(points: np.ndarray, name: str, color: str) -> go.Scatter:
    return _trace(
        points,
        name,
        mode="lines+markers",
        line={"color": color, "width": 2.5},
        marker={"size": 8},
        hovertemplate="Step %{pointNumber}: (%{x:.4f}, %{y:.4f})",
    )


def _mark(point: np.ndarray, name: str, color: str, symbol: str, size: int) -> go.Scatter:
    marker = {"color": color, "symbol": symbol, "size": size}
    return _trace(point[None], name, mode="markers", marker=marker)


def _trace(points: np.ndarray, name: str, **style: Any) -> go.Scatter:
    return go.Scatter(x=points[:, 0].tolist(), y=points[:, 1].tolist(), name=name, **style)


def _add_arrow(
    figure: go.Figure,
    tail: np.ndarray,
    vector: np.ndarray,
    label: str,
    color: str,
    side: np.ndarray | None = None,
) -> None:
    """The label sits past the tip, or to the `side` of it."""
    (x, y), (ax, ay) = tail + vector, tail
    arrow = {"arrowcolor": color, "arrowwidth": 3, "arrowhead": 2, "text": ""}
    figure.add_annotation(x=x, y=y, ax=ax, ay=ay, axref="x", ayref="y", **arrow)
    dx, dy = 18 * (vector / np.linalg.norm(vector) if side is None else side)
    font = {"color": color, "size": 18, "weight": "bold"}
    figure.add_annotation(x=x, y=y, xshift=dx, yshift=dy, text=label, font=font, showarrow=False)
