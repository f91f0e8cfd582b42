"""A study's panels as a figure for a paper."""

from __future__ import annotations

import os
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import IO, TYPE_CHECKING

from mvu_engine import wording
from mvu_engine.comparison import short_names
from mvu_engine.errors import DataNotice, InputError
from mvu_engine.explain.scoreboard import by_title
from mvu_engine.tables import destination
from mvu_engine.viewer import Columns, Panel, View, panels_of
from mvu_engine.viewer.figure import draw_figure
from mvu_engine.viewer.view import COLUMN

if TYPE_CHECKING:
    from mvu_engine.study.study import Study


def save_figure(
    study: Study,
    path: str | os.PathLike[str] | IO[bytes],
    *,
    panels: Sequence[str] | None = None,
    width: float = 180,
    font_size: float = 8,
    columns: int | None = None,
    color: str | None = None,
    format: str | None = None,
) -> list[str]:
    """Write the panels, coloured and selected as in the study's view. Returns notes on the file.

    Parameters
    ----------
    panels : titles such as "t-SNE", or names such as "tsne". By default, every result.
    width : of the whole figure, in millimetres.
    font_size : in points.
    columns : panels in each line.
    color : a column's name, "distortion" or "none", in place of the view's colouring.
    format : "svg", "pdf" or "png". By default, as the path ends.
    """
    table = Columns(study.data)
    view = _recolored(View.of(study.view, study.data.n_rows), table, color)
    is_path = isinstance(path, str | os.PathLike)
    format = format or PurePath(str(path if is_path else "")).suffix.lower().removeprefix(".")
    content, notes = draw_figure(
        table, _chosen(study, panels), view, format, width, font_size, columns
    )
    if isinstance(path, str | os.PathLike):
        with destination.opened(os.fspath(path)) as file:
            file.write(content)
    else:
        path.write(content)
    for note in notes:
        warnings.warn(note, DataNotice, stacklevel=3)
    return notes


def _chosen(study: Study, wanted: Sequence[str] | None) -> list[Panel]:
    results = by_title(study.results)
    done = {it.title: it for it in panels_of(study.data, results) if it.Y is not None}
    titles = dict(zip(short_names(study.results), results, strict=True))
    if wanted is None:
        wanted = [title for title in results if title in done]
    wanted = [titles.get(name, name) for name in ([wanted] if isinstance(wanted, str) else wanted)]
    if not wanted:
        raise InputError("A figure needs a panel. Add a result to the study, or choose one.")
    for title in wanted:
        if title not in done:
            known = wording.names([*done], 20) or "none"
            raise InputError(f"There is no picture {wording.quote(title)}. There are: {known}.")
    return [done[title] for title in wanted]


def _recolored(view: View, table: Columns, color: str | None) -> View:
    if color is None:
        return view
    key = COLUMN + color if COLUMN + color in table.titles else color
    if table.key(key) != key:
        known = wording.names([*table.frame], 20)
        raise InputError(f"There is no column {wording.quote(color)}. The columns are {known}.")
    return view if key == table.key(view.color) else replace(view, color=key, hidden=[])
