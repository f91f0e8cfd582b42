"""The player of a solver's iterates: what it is given, and the file that plays offline.

The player itself is in mvu_engine/viewer/js/scene. It takes coordinates as 16-bit integers, which
is finer than any screen and a sixth of the size of JSON numbers.
"""

import html
from collections.abc import Sequence
from pathlib import Path
from string import Template
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mvu_app.charts.embedding import Coloring, drawn_rows, row_names
from mvu_app.charts.graph import MAX_EDGES, MarkedEdges
from mvu_app.ui import text
from mvu_engine.trajectory import Trajectory
from mvu_engine.viewer import colors, page
from mvu_engine.viewer.packing import pack

MAX_POINTS = 4_000
CUT_COLOR, TIE_COLOR = colors.ORANGE, colors.PINK


def content(
    motion: Trajectory | np.ndarray,
    rows: np.ndarray,
    n_rows: int,
    edges: np.ndarray,
    marked: Sequence[MarkedEdges],
    color: Coloring | None = None,
    names: ArrayLike | None = None,
    *,
    images: dict[str, Any] | None = None,
    note: str = "",
    title: str = "The data",
    edge_color: Coloring | None = None,
) -> dict[str, Any]:
    """Everything that the player shows, ready for JSON.

    motion : iterates of `rows`, or (r, 2 or 3) coordinates to show still.
    rows : (r,) which of the `n_rows` rows are drawn. Edges are drawn only if all are.
    edges, marked : (m, 2) pairs of rows, and groups of edges to draw above them.
    images : the `thumbnails.image_sheet` of `rows`.
    title : what a still picture is of.
    edge_color : a number for each edge. The points then turn grey.

    A page may add "solve" and "series", two identifiers. The player keeps its place for as long as
    the solve is the same, opens another solve of one series at its end, and plays anything else.
    With "pause", it opens at that iteration instead.
    """
    if isinstance(motion, Trajectory):
        frames, steps = motion.frames, _steps(motion)
    else:
        frames = np.pad(motion - motion.mean(axis=0), ((0, 0), (0, 3 - motion.shape[1])))[None]
        steps = []
    scaled = np.round(32767 * frames / (np.abs(frames).max() or 1))
    drawn = drawn_rows(len(edges), MAX_EDGES)
    if len(rows) < n_rows:
        note += f" {len(rows):,} of {n_rows:,} rows are drawn, chosen at random, without edges."
        drawn, marked = drawn[:0], []
    elif len(drawn) < len(edges) and steps:
        note += f" The {len(edges):,} edges are too many to play."
        drawn, marked = drawn[:0], []
    elif len(drawn) < len(edges):
        note += f" {len(drawn):,} of {len(edges):,} edges are drawn, chosen at random."
    color = edge_color or color or Coloring(np.zeros(n_rows))
    chosen = edge_color or color
    shading = chosen.shading() if chosen else colors.Shading(np.zeros(n_rows, np.uint8), {})
    legend = _legend(shading, chosen.title if chosen else "")
    marked = [group for group in marked if len(group.pairs)]
    legend += [{"label": group.label, "colors": [group.color]} for group in marked]
    return {
        "frames": [pack(frame, "i2") for frame in scaled],
        "steps": steps,
        "edges": pack(edges[drawn], "u2"),
        "edgeShades": pack(shading.shades[drawn], "u1") if edge_color else None,
        "marked": [
            {"pairs": pack(g.pairs, "u2"), "color": g.color, "dashed": g.dashed} for g in marked
        ],
        "images": images,
        "shades": pack(
            np.full(len(rows), colors.MISSING) if edge_color else shading.shades[rows], "u1"
        ),
        "colors": shading.colors().tolist(),
        "title": title,
        "legend": legend,
        "names": [text.shorten(name, 80) for name in row_names(names, rows)],
        "note": note.strip(),
        "palette": {
            "variance": colors.BLUE,
            "objective": colors.GREEN,
            "bound": colors.ORANGE,
            "cut": CUT_COLOR,
            "tie": TIE_COLOR,
        },
    }


def offline_html(shown: dict[str, Any], title: str, summary: str) -> str:
    """One page that plays `content` with no network."""
    return Template(Path(__file__).with_name("offline.html").read_text("utf-8")).substitute(
        title=html.escape(title),
        summary=html.escape(summary),
        policy=page.POLICY,
        player=page.embedded(shown, "scene"),
    )


def _steps(trajectory: Trajectory) -> list[dict[str, Any]]:
    return [
        {
            "iteration": int(step.iteration),
            "variance": float(step.variance),
            "objective": float(step.objective),
            "bound": None if step.bound is None else float(step.bound),
            "edge_error": float(step.edge_error),
            "shares": np.round(eigenvalues / (step.variance or 1), 4).tolist(),
        }
        for step, eigenvalues in zip(trajectory.steps, trajectory.eigenvalues, strict=True)
    ]


def _legend(shading: colors.Shading, title: str) -> list[dict[str, Any]]:
    inks = shading.colors().tolist()
    legend = [
        {"label": text.shorten(name), "colors": [inks[at]]} for at, name in shading.legend.items()
    ]
    if shading.ends and title:
        label = f"{text.shorten(title, 60)}: {' to '.join(shading.ends)}"
        legend.insert(0, {"label": label, "colors": inks[: colors.LEVELS]})
    return legend
