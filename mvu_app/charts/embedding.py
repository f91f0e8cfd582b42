"""Points in two or three dimensions, alone or as small multiples, always with equal axes.

    figure = embedding_figure(Y, coloring(data), data.names)
    figure = embedding_grid({"MVU": Y, "Truth": data.truth}, coloring(data), data.names)

Every point's ``customdata`` is its row number, whichever trace it is in.
"""

import math
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike, NDArray
from plotly.subplots import make_subplots

from mvu_app.ui import text, theme
from mvu_engine.datasets import Dataset
from mvu_engine.labels import NO_LABEL
from mvu_engine.quality import align
from mvu_engine.viewer import colors

MAX_DRAWN = 20_000
"""Rows drawn in one figure. Beyond this a fixed random sample is drawn, and the figure says so."""
MAX_SVG = 3_000
"""Points drawn without WebGL, of which a page can hold only about eight 2-D charts."""
_LEGEND_LINE = 70  # letters in a legend that fits on one line under the panels
CAMERA = {"eye": {"x": 0.42, "y": -1.62, "z": 0.5}}


@dataclass(frozen=True)
class Coloring:
    """One value per row: classes with a legend, or numbers with a colour bar if titled."""

    values: NDArray[Any]
    categorical: bool = False
    title: str = ""

    def shading(self) -> colors.Shading:
        return (colors.by_class if self.categorical else colors.by_value)(self.values)


def coloring(data: Dataset) -> Coloring | None:
    """A data set's own colours: its classes, or else its position along the manifold."""
    if data.labels is not None:
        return Coloring(np.asarray(data.labels), categorical=True)
    return None if data.color is None else Coloring(np.asarray(data.color))


def class_codes(values: ArrayLike) -> tuple[NDArray[np.intp], list[str]]:
    """Each row's index into the sorted class names (unescaped). The rarest share one name."""
    shading = colors.by_class(values)
    return np.searchsorted(list(shading.legend), shading.shades), list(shading.legend.values())


def drawn_rows(n_rows: int, limit: int = MAX_DRAWN) -> NDArray[np.intp]:
    """The rows to draw: all, or the same random sample every time."""
    if n_rows <= limit:
        return np.arange(n_rows)
    return np.sort(np.random.default_rng(0).choice(n_rows, limit, replace=False))


def lined_up(
    embeddings: Mapping[str, NDArray[Any]], truth: NDArray[Any] | None, leader: str = ""
) -> dict[str, NDArray[Any]]:
    """Each turned to lie like the truth, or else like the titled `leader`, or else the first."""
    shapes = (truth, embeddings.get(leader), *embeddings.values())
    reference = next((shape for shape in shapes if shape is not None), None)
    return {} if reference is None else {t: align(Y, reference) for t, Y in embeddings.items()}


def row_names(names: ArrayLike | None, rows: NDArray[np.intp]) -> NDArray[Any]:
    """What to call `rows` (unescaped): their names, or else their numbers."""
    return np.char.add("Row ", (rows + 1).astype(str)) if names is None else np.asarray(names)[rows]


def hover_names(names: ArrayLike | None, rows: NDArray[np.intp]) -> NDArray[Any]:
    """`row_names` as Plotly's hover text."""
    called = row_names(names, rows)
    if names is None:
        return called
    return np.array([text.plotly(text.shorten(name, 80)) for name in called], dtype=str)


def point_traces(
    Y: ArrayLike,
    color: Coloring | None = None,
    names: ArrayLike | None = None,
    *,
    rows: NDArray[np.intp] | None = None,
    legend: bool = True,
    webgl: bool | None = None,
) -> list[Any]:
    """Markers for `rows` of Y, (n, 1 to 3): one trace, or one for each class."""
    points = np.asarray(Y, dtype=float)
    if points.shape[1] == 1:
        points = np.column_stack([points, np.zeros(len(points))])
    rows = drawn_rows(len(points)) if rows is None else rows
    solid = points.shape[1] > 2
    webgl = len(rows) > MAX_SVG if webgl is None else webgl
    kind = go.Scatter3d if solid else go.Scattergl if webgl else go.Scatter
    size = float(np.clip(130 / math.sqrt(max(len(rows), 1)), 2.5, 9)) * (0.6 if solid else 1)
    traces = []
    for members, marker, style in _groups(color, rows, legend):
        trace = kind(
            **dict(zip("xyz", points[members, :3].T, strict=False)),
            mode="markers",
            marker=marker | {"size": size},
            customdata=members,
            text=hover_names(names, members),
            **style,
        )
        trace.hoverinfo = "text+name" if trace.name else "text"
        trace.hoverlabel.namelength = -1
        traces.append(trace)
    return traces


def embedding_figure(
    Y: ArrayLike,
    color: Coloring | None = None,
    names: ArrayLike | None = None,
    *,
    title: str = "",
) -> go.Figure:
    """One embedding: flat for one or two columns, and in 3-D for three or more."""
    return embedding_grid({title: Y}, color, names)


def embedding_grid(
    embeddings: Mapping[str, ArrayLike],
    color: Coloring | Mapping[str, Coloring | None] | None = None,
    names: ArrayLike | None = None,
    *,
    columns: int = 3,
    height: int | None = None,
) -> go.Figure:
    """Small multiples of the same rows in one figure, titled by their keys (escaped here).

    All flat panels share one WebGL context. Each 3-D panel takes its own, of 16 a page.
    `color` may map titles to colourings. Add to a panel with ``add_trace(..., row=, col=)``.
    """
    panels = {title: np.asarray(Y, dtype=float) for title, Y in embeddings.items()}
    columns = min(columns, len(panels))
    lines = math.ceil(len(panels) / columns)
    height = height or max(theme.HEIGHT, 230 * lines)
    kinds = [{"type": "scene" if Y.shape[1] > 2 else "xy"} for Y in panels.values()]
    cells = [*kinds, *[None] * (lines * columns - len(panels))]
    figure = make_subplots(
        lines,
        columns,
        specs=[cells[start : start + columns] for start in range(0, len(cells), columns)],
        subplot_titles=[text.plotly(title) for title in panels],
        horizontal_spacing=0.03,
        vertical_spacing=min(40 / height, 1 / lines),
    )
    n_rows = max(len(Y) for Y in panels.values())
    limit = max(MAX_DRAWN // len(panels), 2_000)
    webgl = min(n_rows, limit) * len(panels) > MAX_SVG
    for index, (title, Y) in enumerate(panels.items()):
        row, col = index // columns + 1, index % columns + 1
        traces = point_traces(
            Y,
            color.get(title) if isinstance(color, Mapping) else color,
            names,
            rows=drawn_rows(len(Y), limit),
            legend=index == 0,
            webgl=webgl,
        )
        for trace in traces:
            trace.marker.size = max(2, trace.marker.size * min(1, 1.2 / len(panels) ** 0.25))
            figure.add_trace(trace, row, col)
        if Y.shape[1] <= 2:
            figure.update_yaxes(scaleanchor=figure.data[-1].xaxis, row=row, col=col)
        else:
            scene = figure.data[-1].scene  # Assigning is several times faster than updating.
            figure.layout[scene] = {"domain": figure.layout[scene].domain, **equal_scene(Y)}
            # A scene is fitted to its height, so a narrow one is seen from further away.
            eye = {axis: at * max(columns / 2, 1) for axis, at in CAMERA["eye"].items()}
            figure.layout[scene].camera.eye = eye
    frame = {"showline": True, "mirror": True, "linecolor": theme.FAINT}
    bare = {"showticklabels": False, "showgrid": False, "zeroline": False, "ticks": ""}
    figure.update_xaxes(bare | frame).update_yaxes(bare | frame).update_annotations(font_size=15)
    figure.update_layout(
        height=height,
        margin={"l": 4, "r": 4, "t": 30 if any(panels) else 8, "b": 8, "pad": 0},
        legend=_legend([trace.name for trace in figure.data if trace.showlegend]),
    )
    if n_rows > limit:
        footnote(figure, f"{limit:,} of {n_rows:,} rows drawn, chosen at random")
    return figure


def equal_scene(Y: NDArray[np.float64]) -> dict[str, Any]:
    """The layout of a 3-D scene round Y in which a unit is equally long on every axis."""
    low, high = np.nanmin(Y[:, :3], axis=0), np.nanmax(Y[:, :3], axis=0)
    longest = float((high - low).max()) or 1.0
    # Plotly's own "data" mode degenerates on a flat sheet, so no side is left too thin.
    sides = 1.06 * np.maximum(high - low, 0.2 * longest)
    scene: dict[str, Any] = {"aspectmode": "manual", "aspectratio": {}, "camera": CAMERA}
    for axis, middle, side in zip("xyz", (low + high) / 2, sides, strict=True):
        scene["aspectratio"][axis] = side / longest
        scene[f"{axis}axis"] = {
            "range": [middle - side / 2, middle + side / 2],
            "title": "",
            "showticklabels": False,
            "showspikes": False,
            "showbackground": False,
            "zeroline": False,
            "gridcolor": theme.FAINT,
        }
    return scene


def footnote(figure: go.Figure, words: str) -> None:
    """Small print in the figure's corner, for saying what was left undrawn."""
    place = {"xref": "paper", "yref": "paper", "x": 1, "y": 0, "showarrow": False}
    figure.add_annotation(text=words, xanchor="right", yanchor="bottom", font_size=12, **place)


def write_in_panel(figure: go.Figure, panel: int, words: str, **style: Any) -> None:
    """Plain text in the middle of a flat panel, counted from 0."""
    axis = str(panel + 1) if panel else ""
    lines = textwrap.wrap(
        words, style.pop("letters", 26), max_lines=7, placeholder=" … (see below)"
    )
    place = {"xref": f"x{axis} domain", "yref": f"y{axis} domain", "x": 0.5, "y": 0.5}
    figure.add_annotation(
        text="<br>".join(map(text.plotly, lines)), showarrow=False, **place | style
    )


def _legend(names: list[str]) -> dict[str, Any]:
    """Under the panels if it fits on one line, and otherwise beside them, where it can scroll."""
    if sum(len(name) + 6 for name in names) <= _LEGEND_LINE:
        return {"orientation": "h", "y": -0.01, "yanchor": "top", "itemsizing": "constant"}
    return {"x": 1.005, "y": 0.5, "font_size": 12, "tracegroupgap": 0, "itemsizing": "constant"}


def _legend_name(name: str) -> str:
    """Long names often differ only at their ends, so those are kept."""
    short = name if len(name) <= 46 else f"{name[:26]}…{name[-15:]}"
    return "<br>".join(map(text.plotly, textwrap.wrap(short, 24) or [short]))


def _groups(
    color: Coloring | None, rows: NDArray[np.intp], legend: bool
) -> list[tuple[NDArray[np.intp], dict[str, Any], dict[str, Any]]]:
    """For each trace: its rows, its marker and its legend entry."""
    unlisted = {"showlegend": False, "name": ""}
    if color is None:
        return [(rows, {"color": theme.BLUE}, unlisted)]
    if not color.categorical:
        values = np.asarray(color.values, dtype=float)
        rows, gaps = rows[np.isfinite(values[rows])], rows[~np.isfinite(values[rows])]
        marker = {
            "color": values[rows],
            "colorscale": theme.SEQUENTIAL,
            "showscale": legend and bool(color.title),
            "colorbar": color_bar(color.title),
        }
        missing = gaps, {"color": theme.GREY}, {"name": NO_LABEL, "showlegend": False}
        return [(rows, marker, unlisted), *[missing] * bool(len(gaps))]
    shading, groups = color.shading(), []
    inks = shading.colors()
    for shade, name in shading.legend.items():
        marker = {"color": inks[shade], "symbol": shading.shape(shade)}
        entry = {"name": _legend_name(name), "legendgroup": f"class{shade}"}
        groups.append((rows[shading.shades[rows] == shade], marker, entry | {"showlegend": legend}))
    return groups


def color_bar(title: str) -> dict[str, Any]:
    """A slim colour bar, titled along its side."""
    heading = {"text": text.plotly(text.shorten(title)), "side": "right"}
    return {"title": heading, "thickness": 12, "len": 0.8, "outlinewidth": 0}
