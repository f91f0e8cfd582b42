"""Newton's method under an equality constraint, step by step."""

import numpy as np
import streamlit as st

from mvu_app.features.sdp.layout import latex_matrix, lay_out
from mvu_app.features.sdp.plane_figures import kkt_figure
from mvu_app.ui import controls
from mvu_engine.teaching.optimization import Valley, constrained_newton, kkt_system
from mvu_engine.teaching.optimization.functions import direction


def kkt_tab() -> None:
    with st.sidebar:
        place = st.container()
        angle = controls.slider("Turn the line", "turn", 0, 360, 60, 5, format="%d°")
        offset = controls.slider("Shift the line, b", "b", 0.0, 1.5, 1.2, 0.1)
        along = controls.slider("Start along the line", "along", -2.5, 2.5, 2.5, 0.1)
    function, normal = Valley(2.0), direction(angle)
    A, b = normal[None], np.array([offset])
    run = constrained_newton(function, along * direction(angle + 90), A, b)
    with place:
        step = controls.slider("Newton step", "step", 0, run.n_steps, 0)
    system = kkt_system(function, run.points[step], A, b)
    solution = np.append(system.step, system.multipliers)
    lay_out(
        "kkt",
        kkt_figure(function, run, step, system, normal),
        r"\begin{gathered} \min_x \; f(x) \quad \text{s.t.} \quad Ax = b \\[0.8em]"
        r"\begin{bmatrix} \nabla^2 f(x) & A^\top \\ A & 0 \end{bmatrix}"
        r"\begin{bmatrix} u \\ \nu \end{bmatrix} = "
        r"\begin{bmatrix} -\nabla f(x) \\ 0 \end{bmatrix} \end{gathered}",
        rf"\begin{{gathered}} \text{{At step {step}:}} \\[0.4em] \small "
        rf"{latex_matrix(system.matrix)} {latex_matrix(solution)} = "
        rf"{latex_matrix(system.right_side)} \end{{gathered}}",
        {
            "f(x)": f"{run.values[step]:.4f}",
            "Length of u": f"{np.linalg.norm(system.step):.2g}",
            "Multiplier, ν": f"{system.multipliers[0]:z.3f}",
        },
        "Downhill, $-\\nabla f$, leads off the line. The KKT system finds the best step $u$ along "
        "it: the last row keeps $Au = 0$, and the multiplier $\\nu$ is the force with which the "
        "line pushes back. At the optimum the two forces cancel, $\\nabla f + A^\\top \\nu = 0$, "
        "and the level curve just touches the line.",
        "Step to the end and watch $-\\nabla f$ become normal to the line. Then shift the line to "
        "$b = 0$: it passes through the unconstrained minimum, and $\\nu$ vanishes.",
    )
