"""The log barrier and its central path, on a polygon."""

import streamlit as st

from mvu_app.features.sdp.central_path import choose_t, gap_readings, path_through
from mvu_app.features.sdp.layout import lay_out
from mvu_app.features.sdp.plane_figures import barrier_figure, penalty_figure
from mvu_app.ui import controls
from mvu_engine.teaching.optimization import LogBarrier, central_path, polytope
from mvu_engine.teaching.optimization.functions import direction
from mvu_engine.teaching.optimization.spectrahedron import POLYGON, corners


def barrier_tab() -> None:
    with st.sidebar:
        t = choose_t()
        angle = controls.slider("Direction of −c", "angle", 0, 360, 50, 5, format="%d°")
        jump = controls.toggle(
            "Aim straight at this t",
            "jump",
            help="Show Newton's steps to x*(t) from the origin, without following the path.",
        )
    region, cost = polytope(POLYGON), -direction(angle)
    path, at = path_through(region, cost, t)
    direct = central_path(region, cost, t).centerings[0] if jump else None
    lay_out(
        "barrier",
        barrier_figure(LogBarrier(region, cost, t), corners(POLYGON), path, at, direct),
        r"\begin{gathered} \min_x \; c^\top x \quad \text{s.t.} \quad a_i^\top x \le 1 \\"
        r"x^*(t) = \arg\min_x \; c^\top x - \tfrac1t \textstyle\sum_{i=1}^m \log(1 - a_i^\top x)"
        r"\end{gathered}",
        penalty_figure(t),
        gap_readings(path, at) | ({"Newton steps": f"{direct.n_steps}"} if direct else {}),
        "Newton's method needs a smooth function, so each inequality is replaced by a logarithm "
        "that rises to infinity at the boundary. With a small $t$ this barrier dominates and "
        "$x^*(t)$ sits in the middle. As $t$ grows the cost takes over, and $x^*(t)$ follows the "
        "*central path* to the optimum. Its cost is never more than $m/t$ above the optimum.",
        "Slide $t$ up. Then turn $-c$ slowly: the optimum jumps from corner to corner, while "
        "the path bends smoothly.",
    )
