"""Kernels as heat maps, with their spectra, their embeddings and their alignment."""

import math
from collections.abc import Mapping, Sequence

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from mvu_app.charts.embedding import Coloring, drawn_rows, footnote, point_traces
from mvu_app.features.kernels.tasks import KernelFit
from mvu_app.ui import theme

_BARE = {"showticklabels": False, "showgrid": False, "zeroline": False, "ticks": ""}
_FRAME = {"showline": True, "mirror": True, "linecolor": theme.FAINT}
_MARGIN = {"l": 4, "r": 4, "t": 28, "b": 4, "pad": 0}
_LEGEND = {"orientation": "h", "x": 1, "xanchor": "right", "y": -0.01, "yanchor": "top"}
_BARS = 8
_DRAWN = 5_000


def kernel_rows_figure(
    fits: Mapping[str, KernelFit],
    order: np.ndarray,
    color: Coloring | None,
    names: np.ndarray | None,
) -> go.Figure:
    """A row for each titled method: kernel, spectrum, embedding."""
    figure = make_subplots(
        len(fits),
        3,
        column_widths=[0.27, 0.29, 0.44],
        subplot_titles=[
            heading
            for title, fit in fits.items()
            for heading in (f"<b>{title}</b>", "Spectrum", fit.view)
        ],
        horizontal_spacing=0.045,
        vertical_spacing=0.13,
    )
    for row, fit in enumerate(fits.values(), 1):
        _add_kernel(figure, fit.block, order, row, 1)
        _add_spectrum(figure, fit, row, 2)
        add_points(figure, fit.embedding, color, names, row, 3)
    return finished(figure, len(fit.embedding))


def roweis_figure(
    panels: Mapping[str, np.ndarray], color: Coloring | None, names: np.ndarray | None
) -> go.Figure:
    """Five titled embeddings: the first large, and the others in a square beside it."""
    figure = make_subplots(
        2,
        3,
        specs=[[{"rowspan": 2}, {}, {}], [None, {}, {}]],
        column_widths=[0.52, 0.24, 0.24],
        subplot_titles=list(panels),
        horizontal_spacing=0.02,
        vertical_spacing=0.09,
    )
    cells = [(1, 1), (1, 2), (1, 3), (2, 2), (2, 3)]
    for (row, col), Y in zip(cells, panels.values(), strict=True):
        add_points(figure, Y, color, names, row, col, 1.0 if col == 1 else 0.55)
    return finished(figure, len(Y))


def gallery_figure(blocks: Mapping[str, np.ndarray], order: np.ndarray) -> go.Figure:
    """Every titled kernel as a small heat map."""
    columns = min(5, len(blocks))
    figure = make_subplots(
        math.ceil(len(blocks) / columns),
        columns,
        subplot_titles=list(blocks),
        horizontal_spacing=0.015,
        vertical_spacing=0.09,
    )
    for index, block in enumerate(blocks.values()):
        _add_kernel(figure, block, order, index // columns + 1, index % columns + 1)
    return figure.update_annotations(font_size=15).update_layout(margin=_MARGIN)


def alignment_figure(titles: Sequence[str], alignment: np.ndarray) -> go.Figure:
    """The (m, m) alignments as a table of numbers, coloured."""
    heat = go.Heatmap(
        z=alignment,
        x=[title.replace(" ", "<br>", 1) for title in titles],
        y=list(titles),
        zmin=0,
        zmax=1,
        colorscale=["#F4F8FC", "#6FB4E8"],
        textfont_color="#111111",
        showscale=False,
        xgap=2,
        ygap=2,
        texttemplate="%{z:.3f}",
        textfont_size=15,
        hovertemplate="%{y} and %{x}: %{z:.4f}<extra></extra>",
    )
    return go.Figure(heat).update_layout(
        margin=_MARGIN,
        xaxis={"side": "top", "tickangle": 0, "tickfont_size": 13, "showgrid": False},
        yaxis={"autorange": "reversed", "tickfont_size": 14, "showgrid": False},
    )


def add_points(
    figure: go.Figure,
    Y: np.ndarray,
    color: Coloring | None,
    names: np.ndarray | None,
    row: int,
    col: int,
    zoom: float = 0.8,
) -> None:
    """Draw an embedding in a subplot, with equal axes."""
    is_first = not any(trace.showlegend for trace in figure.data)
    rows = drawn_rows(len(Y), _DRAWN)
    for trace in point_traces(Y, color, names, rows=rows, legend=is_first, webgl=len(Y) > 1_000):
        figure.add_trace(trace.update(marker_size=max(2, zoom * trace.marker.size)), row, col)
    figure.update_xaxes(_BARE | _FRAME, row=row, col=col)
    figure.update_yaxes(_BARE | _FRAME, scaleanchor=figure.data[-1].xaxis, row=row, col=col)


def finished(figure: go.Figure, n_rows: int) -> go.Figure:
    """The figure with its margins, its legend, and a note if rows were left undrawn."""
    figure.update_annotations(font_size=15)
    if n_rows > _DRAWN:
        footnote(figure, f"{_DRAWN:,} of {n_rows:,} rows drawn, chosen at random")
    return figure.update_layout(margin=_MARGIN, legend=_LEGEND | {"itemsizing": "constant"})


def _add_kernel(
    figure: go.Figure, block: np.ndarray, order: np.ndarray, row: int, col: int
) -> None:
    sizes = np.abs(block)
    # A sparse kernel's diagonal would take the whole colour range, so the top 1% saturates.
    limit = max(np.quantile(sizes, 0.99), 0.02 * sizes.max()) or 1.0
    shades = np.round(100 * np.clip(block[np.ix_(order, order)] / limit, -1, 1)).astype(np.int8)
    heat = go.Heatmap(
        z=shades, zmin=-100, zmax=100, colorscale=theme.DIVERGING, showscale=False, hoverinfo="skip"
    )
    figure.add_trace(heat, row, col)
    square = _BARE | {"constrain": "domain"}
    figure.update_xaxes(square, row=row, col=col)
    figure.update_yaxes(
        square,
        scaleanchor=figure.data[-1].xaxis,
        autorange="reversed",
        constraintoward="top",
        row=row,
        col=col,
    )


def _add_spectrum(figure: go.Figure, fit: KernelFit, row: int, col: int) -> None:
    """The leading eigenvalues and, after a gap, the most negative, against the largest in size."""
    largest = np.abs(np.r_[fit.leading, fit.negative]).max() or 1.0
    leading = fit.leading[fit.leading > -1e-10 * largest][:_BARS] / largest
    negative = fit.negative[::-1] / largest
    ranks, last = np.arange(1, len(leading) + 1), _BARS + 2 + np.arange(len(negative))
    style = {"showlegend": False, "hovertemplate": "%{y:.4g} of the largest<extra></extra>"}
    figure.add_bar(x=ranks, y=leading, marker_color=theme.BLUE, row=row, col=col, **style)
    figure.add_bar(x=last, y=negative, marker_color=theme.ALERT, row=row, col=col, **style)
    ticks = {int(rank): str(rank) for rank in ranks}
    lowest = negative.min(initial=0.0)
    if len(negative):
        ticks[int(last[len(last) // 2])] = "last"
        figure.add_scatter(
            x=[last[-1] + 0.5],
            y=[0.04],
            text=[f"−{-100 * lowest:.2g}%" if lowest > -0.995 else "−100%"],
            mode="text",
            textposition="top left",
            textfont={"color": theme.ALERT, "size": 14},
            hoverinfo="skip",
            showlegend=False,
            row=row,
            col=col,
        )
    axis = {"tickvals": list(ticks), "ticktext": list(ticks.values()), "tickangle": 0}
    figure.update_xaxes(axis, range=[0.4, _BARS + 4.6], row=row, col=col)
    figure.update_yaxes(range=[lowest - 0.04, 1.04], tickformat=".0%", dtick=0.5, row=row, col=col)
    figure.update_layout(barmode="overlay")
