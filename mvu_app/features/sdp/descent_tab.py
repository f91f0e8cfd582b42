"""Gradient descent beside Newton's method."""

import streamlit as st

from mvu_app.features.sdp.layout import lay_out
from mvu_app.features.sdp.plane_figures import descent_figure, error_figure
from mvu_app.ui import controls
from mvu_engine.teaching.optimization import Bowl, Valley, gradient_descent, newton

_FORMULAS = {
    "valley": r"e^{x_1} - x_1 - 1 + \kappa (\cosh x_2 - 1)",
    "bowl": r"\tfrac12 (x_1^2 + \kappa x_2^2)",
}


def descent_tab() -> None:
    with st.sidebar:
        shapes = {"valley": "Valley", "bowl": "Quadratic"}
        shape = controls.choice("Function", "function", shapes, style="buttons")
        condition = controls.steps(
            "Condition number, κ",
            "kappa",
            [1.0, 3.0, 7.0, 14.0, 28.0, 56.0, 100.0],
            7.0,
            help="Of the Hessian at the minimum. The larger it is, the narrower the valley.",
        )
        start = (
            controls.slider("Start, x₁", "x1", -3.0, 3.0, -2.8, 0.1),
            controls.slider("Start, x₂", "x2", -3.0, 3.0, 2.3, 0.1),
        )
        n_steps = controls.slider("Steps shown", "steps", 0, 100, 40)
    function = Valley(condition) if shape == "valley" else Bowl(condition)
    runs = {
        "Gradient descent": gradient_descent(function, start),
        "Newton": newton(function, start),
    }
    lay_out(
        "descent",
        descent_figure(function, runs, n_steps),
        rf"\begin{{aligned}} f(x) &= {_FORMULAS[shape]} \\"
        r"\Delta x_\text{gradient} &= -\nabla f(x) \\"
        r"\Delta x_\text{Newton} &= -\nabla^2 f(x)^{-1} \, \nabla f(x) \end{aligned}",
        error_figure(runs, n_steps),
        {
            f"{name}, steps": f"{run.n_steps}" if run.converged else f"over {run.n_steps}"
            for name, run in runs.items()
        },
        "Gradient descent knows only the slope, so it leaves each level curve at a right angle "
        "and zigzags across a narrow valley. Newton's method also knows the curvature, and heads "
        "for the bottom of the quadratic that fits there. Near the minimum it doubles its correct "
        "digits at every step. Both choose the step size by backtracking line search.",
        "Raise κ: gradient descent needs many more steps, and Newton's method hardly any more. "
        "Then choose the quadratic, which Newton's method solves in one step.",
    )
