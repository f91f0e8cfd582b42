"""The solver's iterates in the player, where the graph can be edited by pointing."""

from typing import Any

import streamlit as st

from mvu_app.charts import animation
from mvu_app.charts.embedding import drawn_rows
from mvu_app.charts.thumbnails import image_sheet
from mvu_app.features.mvu import edits
from mvu_app.features.mvu.graph_tab import marked_edges
from mvu_app.features.mvu.view import View
from mvu_app.jobs.cache import fingerprint
from mvu_app.ui import url


def draw(view: View) -> None:
    edits.show_player(_playback(view), "player", view.graph.refused)


def save_button(view: View, summary: str) -> None:
    st.download_button(
        "Save the animation",
        lambda: animation.offline_html(_content(view), f"Unfolding: {view.data.title}", summary),
        "unfolding.html",
        "text/html",
        key="save_animation",
        help="One HTML file that plays in any browser, offline.",
        icon=":material/movie:",
        on_click="ignore",
    )


def _playback(view: View) -> dict[str, Any]:
    """A slider's move shows its result at once. Any other change plays from the data again."""
    choice = view.choice
    solve = fingerprint((view.data.X, choice))
    fixed = {n: v for n, v in choice.arguments.items() if n not in ("n_neighbors", "stiffness")}
    lesson = url.read("lesson"), url.read("part")
    asked = (url.read("iterate") or "")[:9]
    pause = int(asked) if asked.isdecimal() else None
    series = fingerprint((view.data.X, fixed, choice.repair, choice.edits, lesson, pause))
    return _content(view) | {"solve": solve, "series": series, "pause": pause}


def _content(view: View) -> dict[str, Any]:
    """The iterates or, until there are some, the data itself."""
    data, result = view.data, view.result
    rows = drawn_rows(data.n_rows, animation.MAX_POINTS)
    note = view.projection_note and f"{view.projection_note}."
    if result is not None:
        note = "SCS shows few of its iterates." if result.model.report_.solver == "scs" else ""
    return animation.content(
        result.trajectory if result and result.trajectory else view.points[rows],
        rows,
        data.n_rows,
        view.graph.edges[view.kept],
        marked_edges(view),
        view.color,
        data.names,
        images=image_sheet(data, rows) if data.image_shape else None,
        note=note,
    )
