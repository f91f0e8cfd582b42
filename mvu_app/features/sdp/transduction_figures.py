"""Kernel learning: the recovered labels, and each kernel's weight and accuracy."""

import numpy as np
import plotly.graph_objects as go
from plotly.subplots import make_subplots

from mvu_app.charts.embedding import Coloring, embedding_grid, footnote, row_names
from mvu_app.features.sdp.plane_figures import SMALL_HEIGHT
from mvu_app.features.sdp.transduction_tasks import LEARNT, KernelTrials
from mvu_app.ui import printed, theme


def labels_figure(
    trials: KernelTrials, codes: np.ndarray, classes: np.ndarray, names: np.ndarray | None
) -> go.Figure:
    """Given labels as dots, predicted ones as rings, and a cross on each wrong prediction."""
    truth = codes[trials.rows]
    guessed = trials.hidden[trials.rows] | (truth < 0)
    predictions = {"": trials.predicted[trials.rows]}
    if trials.picked:
        predictions = {"Corrected": predictions[""], printed.TITLE: trials.picked.predicted}
    figure = embedding_grid(
        dict.fromkeys(predictions, trials.projection),
        {title: Coloring(classes[own], categorical=True) for title, own in predictions.items()},
        row_names(names, trials.rows),
    )
    for trace in figure.data:
        symbol = trace.marker.symbol
        trace.marker.symbol = np.where(guessed[trace.customdata], f"{symbol}-open", symbol)
        trace.marker.line = {"width": 2, "color": trace.marker.color}
        if trace.showlegend:
            # A legend copies the first point's symbol, which may be a ring.
            trace.showlegend = False
            _add_key(figure, trace.name, trace.marker.color, symbol, legendgroup=trace.legendgroup)
    _add_key(figure, "Predicted", theme.GREY, "circle-open")
    cross = {"symbol": "x-thin", "size": 11, "line": {"color": theme.ALERT, "width": 2}}
    for col, predicted in enumerate(predictions.values(), 1):
        x, y = trials.projection[(truth >= 0) & (predicted != truth)].T
        style = {"name": "Wrong", "hoverinfo": "skip", "showlegend": col == 1}
        figure.add_scatter(x=x, y=y, mode="markers", marker=cross, row=1, col=col, **style)
    footnote(figure, "First split, drawn by PCA")
    return figure


def kernels_figure(trials: KernelTrials) -> go.Figure:
    """Each kernel's mean weight and accuracy."""
    figure = make_subplots(
        1, 2, shared_yaxes=True, subplot_titles=["Weight", "Accuracy, %"], horizontal_spacing=0.06
    )
    names = list(trials.accuracies)
    for column, table, decimals in ((1, trials.weights, 2), (2, 100 * trials.accuracies, 1)):
        mean = table.mean()
        figure.add_bar(
            x=(mean.round(decimals) + 0.0).tolist(),
            y=list(table),
            orientation="h",
            marker_color=[theme.ORANGE if name == LEARNT else theme.SKY for name in table],
            texttemplate=f"%{{x:.{decimals}f}}",
            textposition="outside" if column == 1 else "auto",
            textangle=0,
            insidetextfont_color="black",
            cliponaxis=False,
            customdata=np.column_stack([table.min(), table.max()]),
            hovertemplate="From %{customdata[0]:.2f} to %{customdata[1]:.2f} over the splits",
            name="",
            row=1,
            col=column,
        )
    low, high = trials.weights.mean().agg(["min", "max"])
    room = 0.55 * (high - min(low, 0))
    figure.update_xaxes(range=[low - room if low < -0.005 else 0, high + room], col=1)
    figure.update_xaxes(range=[0, 100], col=2).update_xaxes(showticklabels=False)
    figure.update_yaxes(categoryorder="array", categoryarray=names[::-1])
    figure.update_yaxes(range=[-0.5, len(names) - 0.5]).update_annotations(font_size=14)
    margin = {"l": 4, "r": 8, "t": 24, "b": 4}
    return figure.update_layout(height=SMALL_HEIGHT, margin=margin, showlegend=False)


def _add_key(figure: go.Figure, name: str, color: str, symbol: str, **extra: str) -> None:
    marker = {"color": color, "symbol": symbol}
    figure.add_scatter(x=[None], y=[None], mode="markers", marker=marker, name=name, **extra)
