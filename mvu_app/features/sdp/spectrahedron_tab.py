"""The feasible set of a small semidefinite program, in three dimensions."""

import streamlit as st

from mvu_app.features.sdp import cone_figures
from mvu_app.features.sdp.central_path import choose_t, gap_readings, path_through
from mvu_app.features.sdp.layout import lay_out
from mvu_app.ui import controls
from mvu_engine.teaching.optimization import SHAPES
from mvu_engine.teaching.optimization.functions import direction

_MATRICES = {
    "elliptope": r"\begin{bmatrix} 1 & x & y \\ x & 1 & z \\ y & z & 1 \end{bmatrix}",
    "cylinder": r"\left[\begin{smallmatrix} 1 & x & y \\ x & 1 & 0 \\ y & 0 & 1 \end{smallmatrix}"
    r"\right] \oplus \left[\begin{smallmatrix} 1 & z \\ z & 1 \end{smallmatrix}\right]",
    "cube": r" \oplus ".join(
        rf"\left[\begin{{smallmatrix}} 1 & {v} \\ {v} & 1 \end{{smallmatrix}}\right]" for v in "xyz"
    ),
}


def spectrahedron_tab() -> None:
    with st.sidebar:
        shape = controls.choice(
            "Feasible set", "shape", {name: name.capitalize() for name in SHAPES}, style="buttons"
        )
        azimuth = controls.slider("Azimuth of −c", "azimuth", 0, 360, 100, 5, format="%d°")
        elevation = controls.slider("Elevation of −c", "elevation", -90, 90, 0, 5, format="%d°")
        t = choose_t()
    region, cost = SHAPES[shape], -direction(azimuth, elevation)
    path, at = path_through(region, cost, t)
    lay_out(
        "spectrahedron",
        cone_figures.spectrahedron_figure(region, cost, path, at),
        rf"\min \; c^\top (x, y, z) \;\; \text{{s.t.}} \;\; {_MATRICES[shape]} \succeq 0",
        cone_figures.eigenvalue_figure(*region.eigenvalues(path.points[[at, -1]])),
        gap_readings(path, at)
        | {"Rank at optimum": f"{region.rank(path.points[-1])} of {region.order}"},
        "A semidefinite program asks that a matrix have no negative eigenvalue. The points that "
        "do so form a *spectrahedron*: convex like a polygon, with corners and straight edges, but "
        "bulging between them. Its barrier is $-\\log\\det$, the sum of $-\\log$ of the "
        "eigenvalues. The optimum lies on the boundary, where eigenvalues reach zero, and this "
        "is why MVU's kernel tends to have a low rank.",
        "Change the direction of $-c$, and drag the picture to look round. The elliptope holds all "
        "3 × 3 correlation matrices. Its four corners have rank 1, and are the optimum for "
        "most directions.",
    )
