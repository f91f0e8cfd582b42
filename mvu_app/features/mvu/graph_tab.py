"""The neighbour graph on the data, with its short circuits, edits and tensions."""

import numpy as np

from mvu_app.charts import animation
from mvu_app.charts.animation import CUT_COLOR, TIE_COLOR
from mvu_app.charts.embedding import Coloring, drawn_rows
from mvu_app.charts.graph import MarkedEdges
from mvu_app.charts.thumbnails import image_sheet
from mvu_app.features.mvu import edits
from mvu_app.features.mvu.view import View
from mvu_app.ui import theme


def draw(view: View, by_tension: bool) -> None:
    data, graph, kept, tensions = view.data, view.graph, view.kept, None
    if by_tension and view.result is not None:
        title = "Tension (pulled above 0, pushed below)"
        tensions = Coloring(view.result.model.tensions_, title=title)
    rows = drawn_rows(data.n_rows)
    repaired = MarkedEdges("Cut by the repair", graph.edges[~kept], theme.ALERT, dashed=True)
    content = animation.content(
        view.points[rows],
        rows,
        data.n_rows,
        graph.edges[kept],
        [*marked_edges(view), repaired],
        view.color,
        data.names,
        images=image_sheet(data, rows) if data.image_shape else None,
        note=view.projection_note and f"{view.projection_note}.",
        title="The neighbour graph",
        edge_color=tensions,
    )
    edits.show_player(content, "mvu_graph", graph.refused)


def marked_edges(view: View) -> list[MarkedEdges]:
    """The edges that stand out, here and in the player."""
    graph = view.graph
    jumps = np.flatnonzero(graph.short_circuits & view.kept & ~graph.tied)
    return [
        MarkedEdges(view.short_circuits_name, graph.edges[jumps], theme.ALERT),
        MarkedEdges("Tied by hand", graph.edges[graph.tied & view.kept], TIE_COLOR),
        MarkedEdges("Cut by hand", graph.cut, CUT_COLOR, dashed=True),
    ]
