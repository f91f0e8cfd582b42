"""Semidefinite programs: a spectrahedron, and the primal and dual of a tiny MVU."""

from typing import Any

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from mvu_app.features.sdp.plane_figures import LEGEND, small_chart
from mvu_app.ui import theme
from mvu_engine.teaching.optimization import CentralPath, ChainRun, Spectrahedron


def spectrahedron_figure(
    region: Spectrahedron, cost: np.ndarray, path: CentralPath, at: int
) -> go.Figure:
    """The set, the central path, and the plane of equal cost that touches it at the optimum."""
    vertices, triangles = region.mesh()
    optimum = path.points[-1]
    surface = go.Mesh3d(
        **_xyz(vertices.astype(np.float32)),
        **dict(zip("ijk", triangles.T, strict=True)),
        color=theme.SKY,
        opacity=0.35,
        lighting={"ambient": 0.6, "diffuse": 0.8, "specular": 0.4, "roughness": 0.4},
        hoverinfo="skip",
    )
    # A row of NaN lifts the pen between curves.
    wires = np.pad(region.wires(), ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
    across = np.linalg.svd(cost[None])[2][1:]
    square = optimum + 0.55 * np.array([[1, 0], [0, 1], [-1, 0], [0, -1]]) @ across
    plane = {"i": [0, 0], "j": [1, 2], "k": [2, 3], "color": theme.ORANGE, "opacity": 0.4}
    tip = optimum - 0.4 * cost
    figure = go.Figure(
        [
            surface,
            _curve(wires.reshape(-1, 3), "", theme.GREY, 1.5),
            go.Mesh3d(**_xyz(square), **plane, hoverinfo="skip", lighting={"ambient": 1}),
            _curve(path.points, "Central path", theme.BLUE, 8),
            _curve(np.array([optimum, tip]), "−c", theme.ORANGE, 8),
            go.Cone(
                **_xyz(tip[None]),
                **dict(zip("uvw", -cost[:, None], strict=True)),
                sizemode="absolute",
                sizeref=0.22,
                anchor="tail",
                colorscale=[theme.ORANGE] * 2,
                showscale=False,
                hoverinfo="skip",
            ),
            _dot(path.points[at], "x*(t)", theme.VERMILION, "circle"),
            _dot(optimum, "Optimum", theme.GREEN, "diamond"),
        ]
    )
    axis = {"range": [-1.65, 1.65], "tickvals": [-1, 0, 1], "showspikes": False}
    axis |= {"showbackground": False, "gridcolor": theme.FAINT, "zeroline": False}
    scene: dict[str, Any] = {f"{name}axis": axis | {"title": name} for name in "xyz"}
    scene |= {"aspectmode": "cube", "camera": {"eye": {"x": 1.3, "y": -0.62, "z": 0.42}}}
    margin = {"l": 0, "r": 0, "t": 8, "b": 0}
    return figure.update_layout(scene=scene, height=theme.HEIGHT, margin=margin, legend=LEGEND)


def eigenvalue_figure(here: np.ndarray, optimum: np.ndarray) -> go.Figure:
    """The matrix's eigenvalues on the path, beside those at the optimum."""
    figure = small_chart("", "Eigenvalue").update_layout(showlegend=True)
    names = [f"λ<sub>{index + 1}</sub>" for index in range(len(here))]
    for name, values, color in (
        ("At x*(t)", here, theme.VERMILION),
        ("At the optimum", optimum, theme.GREEN),
    ):
        figure.add_bar(x=names, y=values, name=name, marker_color=color)
    figure.update_traces(texttemplate="%{y:.2f}", textposition="outside", cliponaxis=False)
    return figure.update_yaxes(range=[0, 3.7])


def duality_figure(run: ChainRun, at: int) -> go.Figure:
    """The chain at one iterate, above the objective and the bound that close in on each other."""
    figure = make_subplots(2, 1, row_heights=[0.4, 0.6], vertical_spacing=0.03)
    for shape, color in ((run.shapes[0], theme.FAINT), (run.shapes[at], theme.BLUE)):
        figure.add_scatter(
            x=shape[:, 0],
            y=shape[:, 1],
            mode="lines+markers",
            line={"color": color, "width": 4},
            marker_size=13,
            showlegend=False,
            hoverinfo="skip",
        )
    steps = run.report.history
    for name, values, style in (
        ("Dual bound", [step.bound for step in steps], {"line_color": theme.ORANGE}),
        (
            "Primal objective, tr K",
            [step.objective for step in steps],
            {"line_color": theme.BLUE, "fill": "tonexty", "fillcolor": "rgba(140, 146, 156, 0.2)"},
        ),
    ):
        sizes = [14 if index == at else 6 for index in range(len(steps))]
        marker = {"size": sizes, "opacity": 1, "line_width": 0}
        figure.add_scatter(
            y=values, name=name, mode="lines+markers", marker=marker, row=2, col=1, **style
        )
    figure.add_scatter(
        x=[0, len(steps) - 1],
        y=[run.optimum] * 2,
        name="Straight chain",
        mode="lines",
        line={"color": theme.GREEN, "dash": "dash", "width": 2},
        row=2,
        col=1,
    )
    reach, rise = np.abs(run.shapes).max(axis=(0, 1))
    figure.update_xaxes(visible=False, range=[-1.15 * reach, 1.15 * reach], row=1)
    figure.update_yaxes(visible=False, range=[-1.3 * rise, 1.3 * rise], scaleanchor="x", row=1)
    figure.update_xaxes(title="Iterate", dtick=1, row=2).update_yaxes(title="Variance", row=2)
    margin = {"l": 4, "r": 8, "t": 8, "b": 4}
    legend = LEGEND | {"traceorder": "normal"}
    return figure.update_layout(height=theme.HEIGHT, margin=margin, legend=legend)


def gap_figure(run: ChainRun, at: int) -> go.Figure:
    """The duality gap on a logarithmic axis."""
    gaps = [step.gap for step in run.report.history]
    figure = small_chart("Iterate", "Relative gap")
    figure.add_scatter(y=gaps, mode="lines+markers", line_color=theme.GREY, name="Gap")
    figure.add_scatter(x=[at], y=[gaps[at]], marker={"color": theme.VERMILION, "size": 14}, name="")
    return figure.update_yaxes(type="log", exponentformat="power", dtick=2)


def _xyz(points: np.ndarray) -> dict[str, np.ndarray]:
    return dict(zip("xyz", points.T, strict=True))


def _curve(points: np.ndarray, name: str, color: str, width: float) -> go.Scatter3d:
    line = {"color": color, "width": width}
    return go.Scatter3d(
        **_xyz(points), mode="lines", line=line, name=name, showlegend=bool(name), hoverinfo="skip"
    )


def _dot(point: np.ndarray, name: str, color: str, symbol: str) -> go.Scatter3d:
    marker = {"color": color, "size": 7, "symbol": symbol}
    return go.Scatter3d(**_xyz(point[None]), mode="markers", marker=marker, name=name)
