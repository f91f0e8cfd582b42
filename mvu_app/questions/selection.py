"""The study's view of its rows, and what is selected in it.

The study keeps the view. Its colour, search, thumbnails, faults and animation are also in the
page's link, which decides those.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mvu_app import session
from mvu_app.questions.columns import columns_of
from mvu_app.ui import text, url
from mvu_engine.datasets import Dataset
from mvu_engine.explain import Neighborhood, inspect_row
from mvu_engine.viewer import NewRows, Panel, View


def view_of(data: Dataset, colors: Mapping[str, str] | None = None) -> View:
    """The present view. `colors` has the keys of any colourings that the link calls otherwise."""
    work = session.work()
    view = View.of(work.study.view, data.n_rows)
    if not work.held.get("view is linked"):  # A study from a file brings its view into the link.
        work.held["view is linked"] = True
        _link(view, colors or {}, keep=True)
    color = url.read("color") or "data"
    color = (colors or {}).get(color, color)
    view = replace(
        view,
        color=color,
        search=url.read("find") or "",
        thumbnails=url.read("thumbnails") != "0",
        faults=url.read("faults") == "1",
        animate=url.read("animate") or "",
        hidden=view.hidden if color == view.color else [],
    )
    work.study.view |= vars(view)
    return view


def _link(view: View, colors: Mapping[str, str], keep: bool = False) -> None:
    color = next((name for name, key in colors.items() if key == view.color), view.color)
    values = {"color": color, "find": view.search, "thumbnails": "" if view.thumbnails else "0"}
    values |= {"faults": "1" * view.faults, "animate": view.animate}
    for name, value in values.items():
        if not (keep and url.read(name)):
            url.write(name, None if not value or (name, view.color) == ("color", "data") else value)


class Selection:
    """What is selected in `data`, which `panels` show.

    Attributes
    ----------
    rows : the rows now selected or found, less those of hidden classes.
    first : an earlier selection, kept for comparison with them.
    """

    def __init__(
        self,
        data: Dataset,
        panels: Sequence[Panel],
        *,
        new_rows: NewRows | None = None,
        colors: Mapping[str, str] | None = None,
    ) -> None:
        self.data, self.panels, self.new_rows = data, panels, new_rows
        self._study, self._colors = session.study(), colors or {}
        self.columns, self.view = columns_of(data), view_of(data, colors)
        if any(it.color for it in panels):  # There is then no legend to show classes again with.
            self.view = replace(self.view, hidden=[], faults=False)
        self.rows = self.columns.selected(self.view)
        self.first = self.columns.shown_of(self.view.first, self.view)

    @property
    def lit(self) -> np.ndarray:
        """The rows that stand out in the panels."""
        return np.union1d(self.rows, self.first)

    @property
    def point(self) -> int | None:
        """The row to inspect, if just one is selected."""
        return int(self.rows[0]) if len(self.rows) == 1 and not len(self.first) else None

    @property
    def pictures(self) -> dict[str, np.ndarray]:
        """By title, the (n, 2) coordinates of each panel that has every row, as they are drawn."""
        drawn = {
            "The picture" if it.color else it.title: it.Y for it in self.panels if it.Y is not None
        }
        return {title: Y for title, Y in drawn.items() if np.isfinite(Y).all()}

    @cached_property
    def neighborhoods(self) -> dict[str, Neighborhood]:
        """Those of `point`, in each picture."""
        return {} if self.point is None else inspect_row(self.data, self.pictures, self.point)

    def title(self, row: int) -> str:
        """A row's name in Markdown, with its number, since names may repeat."""
        number = "" if self.columns.names is None else f", row {self.data.ids[row] + 1:,}"
        return f"**{text.markdown(text.shorten(self.columns.name(row)))}**{number}"

    def adopt(self, view: View) -> None:
        """Make this the view. For a callback, like the methods below."""
        color = "data" if view.color == self.columns.usual else view.color
        view = replace(view, color=color)
        self._study.view |= vars(view)
        _link(view, self._colors)

    def choose(self, rows: ArrayLike) -> None:
        self._change(selection=np.unique(rows).astype(int).tolist())

    def keep_as_first(self) -> None:
        self._change(selection=[], first=self.rows.tolist())

    def clear(self) -> None:
        self._change(selection=[], first=[])

    def _change(self, **rows: Any) -> None:
        self._study.view |= rows | {"search": ""}
        url.write("find", None)
