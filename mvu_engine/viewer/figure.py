"""Panels as a figure for a paper. All lengths here are in points, 72 to the inch."""

import io
import math
import textwrap
import threading
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from scipy.spatial.distance import cdist

from mvu_engine import wording
from mvu_engine.errors import InputError
from mvu_engine.viewer import colors
from mvu_engine.viewer.columns import Columns
from mvu_engine.viewer.figure_limits import DPI, FONT_SIZES, FORMATS, WIDTHS, size_notes
from mvu_engine.viewer.panels import Panel
from mvu_engine.viewer.view import View

_POINTS_PER_MM, _GAP = 72 / 25.4, 4.0
_MARKERS = {"circle": "o", "diamond": "D", "square": "s"}
# Text stays text, both to an editor of the file and to Matplotlib, which reads $x$ as a formula.
_STYLE: Any = {"svg.fonttype": "none", "pdf.fonttype": 42, "text.parse_math": False}
_DRAWING = threading.Lock()  # Matplotlib's settings are global.


def draw_figure(
    table: Columns,
    panels: Sequence[Panel],
    view: View,
    format: str,
    width: float,
    font_size: float,
    columns: int | None = None,
) -> tuple[bytes, list[str]]:
    """The file, and notes on it. `width` is in millimetres, and `columns` the panels in a line."""
    wording.check_choice("A figure's format", format, FORMATS)
    for name, value, (low, high) in (
        ("width", width, WIDTHS),
        ("font_size", font_size, FONT_SIZES),
    ):
        if not (isinstance(value, int | float) and low <= value <= high):
            raise InputError(f"{name} must be a number from {low} to {high}, not {value!r}.")
    if columns is not None and not (isinstance(columns, int) and columns > 0):
        raise InputError(f"columns must be a whole number of 1 or more, not {columns!r}.")
    notes = size_notes(table.data.n_rows * len(panels), format)
    with (
        _DRAWING,
        mpl.rc_context(_STYLE | {"font.size": font_size, "text.hinting": "none"}),
        warnings.catch_warnings(record=True, action="always") as caught,
    ):
        drawing = _Drawing(table, view, font_size, is_image=bool(notes))
        figure = drawing.figure(panels, width * _POINTS_PER_MM, columns)
        figure.savefig(file := io.BytesIO(), format=format, dpi=DPI)
    if format != "svg" and any("missing from" in str(warning.message) for warning in caught):
        notes.append("The font lacks some letters of your names. An SVG file leaves them as text.")
    return file.getvalue(), notes


@dataclass
class _Drawing:
    table: Columns
    view: View
    font: float
    is_image: bool

    def __post_init__(self) -> None:
        table, view = self.table, self.view
        self.key = table.key(view.color)
        self.shading = table.shading(self.key)
        if self.key == "distortion":
            self.shading = colors.by_value([0, 1])
        self.inks = self.shading.colors(view.palette, view.scale, view.own_colors(self.key))
        self.shown = table.shown(view)
        self.lit = np.isin(np.arange(len(self.shown)), [*table.lit(view)])
        self.classes = {s: n for s, n in self.shading.legend.items() if n not in view.hidden}

    def figure(self, panels: Sequence[Panel], width: float, columns: int | None) -> Figure:
        """Laid out by hand, since a tight layout would change the width that was asked for."""
        count = len(panels)
        most = max(int(width / (12 * self.font)), 1)
        columns = min(columns or min(2 if count == 4 else 3 if count < 10 else 4, most), count)
        cell = (width - _GAP * (columns + 1)) / columns
        if cell < 20:
            raise InputError("The panels would be too small. Use fewer columns, or a larger width.")
        shapes = [
            np.nanmax(panel.Y, axis=0) - np.nanmin(panel.Y, axis=0) + 1e-300
            for panel in panels
            if panel.Y is not None
        ]
        tall = cell * float(np.clip(np.median([y / x for x, y in shapes]), 0.5, 1))
        titles = [textwrap.wrap(it.title, max(int(cell / (0.6 * self.font)), 4)) for it in panels]
        pitch = tall + _GAP + 1.25 * self.font * max(map(len, titles)) + 4

        figure = Figure(figsize=(width / 72, 1), dpi=72)
        FigureCanvasAgg(figure)
        below = self._legend(figure, width)
        foot = below + (3.2 * self.font if self.shading.ends else 0)
        height = foot + pitch * math.ceil(count / columns) + _GAP
        figure.set_size_inches(width / 72, height / 72)

        def axes_at(*box: float) -> Axes:
            left, bottom, wide, high = np.divide(box, [width, height] * 2)
            return figure.add_axes((left, bottom, wide, high))

        for index, (panel, title) in enumerate(zip(panels, titles, strict=True)):
            line, column = divmod(index, columns)
            axes = axes_at(_GAP + column * (cell + _GAP), height - pitch * (line + 1), cell, tall)
            axes.set_title("\n".join(title), loc="left", size=self.font, pad=3)
            self._panel(axes, panel, cell, tall)
        if self.shading.ends:
            bar = min(0.5 * width, 160)
            self._scale(
                axes_at((width - bar) / 2, below + 1.6 * self.font, bar, 0.6 * self.font), width
            )
        return figure

    def _panel(self, axes: Axes, panel: Panel, wide: float, tall: float) -> None:
        assert panel.Y is not None
        Y, shades, lit = panel.Y, self.shading.shades, self.lit
        if self.key == "distortion":
            own = panel.shading()
            shades = own.shades if own else np.full(len(Y), colors.MISSING)
            lit = lit if lit.any() else shades != colors.MISSING
        # Shuffled, or the last class of a sorted table would cover the rest.
        order = np.random.default_rng(0).permutation(
            np.flatnonzero(self.shown & np.isfinite(Y[:, 0]))
        )
        low, high = np.nanmin(Y, axis=0), np.nanmax(Y, axis=0)
        markers = np.array([_MARKERS[self.shading.shape(shade)] for shade in range(256)])[shades]
        pale = 0.2 * mpl.colors.to_rgba_array(self.inks) + 0.8
        layers = [
            (order[~lit[order]], pale if lit.any() else self.inks),
            (order[lit[order]], self.inks),
        ]
        for rows, inks in layers:
            count = len(rows) if inks is self.inks else len(Y)
            size = self.view.size * np.clip(0.9 * (wide * tall / max(count, 1)) ** 0.27, 0.5, 4.5)
            for marker in np.unique(markers[rows]):
                some = rows[markers[rows] == marker]
                area = size**2 * (1 if marker == "o" else 0.75)
                style: dict[str, Any] = {
                    "marker": marker,
                    "linewidths": 0,
                    "rasterized": self.is_image,
                }
                axes.scatter(Y[some, 0], Y[some, 1], s=area, c=inks[shades[some]], **style)
        unit = float(((high - low) / [wide - 8, tall - 8]).max()) or 1.0
        x, y = (low + high) / 2
        axes.set_xlim(x - unit * wide / 2, x + unit * wide / 2)
        axes.set_ylim(y - unit * tall / 2, y + unit * tall / 2)
        axes.set(xticks=[], yticks=[])
        axes.spines[:].set(color="#B8BCC4", linewidth=0.5)
        if self.table.writes_names(self.view) and np.isfinite(Y).all():
            self._names(axes, Y, wide)

    def _names(self, axes: Axes, Y: np.ndarray, wide: float) -> None:
        """Each class's name in the thick of it, unless it would cover a larger one's."""
        shades, taken = self.shading.shades, list[Any]()
        halo = {"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.5}
        for shade in sorted(
            set(self.classes) - {colors.OTHERS, colors.MISSING},
            key=lambda it: -np.sum(shades == it),
        ):
            points = Y[shades == shade]
            points = points[:: math.ceil(len(points) / 60)]
            x, y = points[np.sqrt(cdist(points, points)).sum(axis=1).argmin()]
            name = textwrap.fill(
                self.classes[shade], max(int(wide / self.font), 8), max_lines=2, placeholder="…"
            )
            text = axes.text(x, y, name, ha="center", va="center", size=0.9 * self.font, bbox=halo)
            box, frame = text.get_window_extent(), axes.get_window_extent()
            low, high = frame.get_points() - box.get_points()
            inwards = np.maximum(low + 1, 0) + np.minimum(high - 1, 0)
            x, y = axes.transData.inverted().transform(axes.transData.transform((x, y)) + inwards)
            text.set_position((x, y))
            if (box := box.translated(*inwards)).count_overlaps(taken):
                text.remove()
            else:
                taken.append(box)

    def _legend(self, figure: Figure, width: float) -> float:
        """Every class under its whole name, in as many columns as fit. Returns the height."""
        if not self.classes:
            return 0.0
        handles = [
            Line2D(
                [],
                [],
                ls="",
                marker=_MARKERS[self.shading.shape(shade)],
                color=self.inks[shade],
                ms=0.6 * self.font,
                mew=0,
            )
            for shade in self.classes
        ]
        title = "" if self.shading.ends else self.table.titles[self.key]
        style = {"frameon": False, "handletextpad": 0.1, "columnspacing": 1, "labelspacing": 0.3}
        # Fewer columns first, and then shorter lines.
        longest = min(int(width / (0.5 * self.font)), 60)
        tries = [(n, longest) for n in range(min(len(handles), 10), 0, -1)]
        for ncols, letters in [*tries, *((1, n) for n in range(longest - 2, 2, -2))]:
            figure.legends.clear()
            legend = figure.legend(
                handles,
                ["x"] * len(handles),
                loc="lower center",
                ncols=ncols,
                borderaxespad=0,
                **style,
            )
            legend.set_title(textwrap.fill(title, letters))
            for text, name in zip(legend.get_texts(), self.classes.values(), strict=True):
                text.set_text(textwrap.fill(name[:400], letters))
            if (box := legend.get_window_extent()).width <= 0.97 * width:
                break
        return box.height

    def _scale(self, axes: Axes, width: float) -> None:
        assert self.shading.ends
        inks = ListedColormap(self.inks[: colors.LEVELS])
        axes.imshow([np.arange(colors.LEVELS)], cmap=inks, aspect="auto", extent=(0, 1, 0, 1))
        axes.set_axis_off()
        title = "Distortion" if self.key == "distortion" else self.table.titles[self.key]
        letters = int(width / (0.6 * self.font))
        axes.text(-0.02, 0.4, self.shading.ends[0], ha="right", va="center")
        axes.text(1.02, 0.4, self.shading.ends[1], ha="left", va="center")
        axes.text(
            0.5, -0.4, title[: letters - 1] + "…" * (len(title) >= letters), ha="center", va="top"
        )
