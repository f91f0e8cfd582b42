"""The primal objective and the dual bound of MVU on a short chain."""

import streamlit as st

from mvu_app.features.sdp import cone_figures
from mvu_app.features.sdp.layout import lay_out
from mvu_app.ui import controls
from mvu_engine.teaching.optimization import unfold_chain

_unfold_chain = st.cache_data(show_spinner=False)(unfold_chain)


def duality_tab() -> None:
    with st.sidebar:
        place = st.container()
        run = _unfold_chain(controls.slider("Points in the chain", "points", 3, 12, 8))
    with place:
        at = controls.slider("Iterate", "iterate", 0, run.report.iterations, 2)
    step = run.report.history[at]
    lay_out(
        "duality",
        cone_figures.duality_figure(run, at),
        r"\begin{aligned} \text{primal} \;\; & \max_{K \succeq 0} \, \operatorname{tr} K"
        r"&& \text{s.t.} \;\; a_e^\top K a_e \le b_e \\"
        r"\text{dual} \;\; & \min_{y \ge 0} \, b^\top y"
        r"&& \text{s.t.} \;\; \textstyle\sum_e y_e a_e a_e^\top \succeq H \end{aligned}",
        cone_figures.gap_figure(run, at),
        {
            "Objective": f"{step.objective:.6g}",
            "Straight chain": f"{run.optimum:.6g}",
            "Bound": f"{step.bound:.6g}",
        },
        "This is MVU's own solver on a curled chain, seen along its two leading components. Link "
        "$e$ joins $i$ and $j$, with $a_e = e_i - e_j$ and squared length at most $b_e$; $K$ is "
        "centred by $H$. Every feasible $K$ gives a lower bound on the optimum, and every feasible "
        "$y$, the tensions of the links, an upper bound. When the two meet, $K$ is proven optimal.",
        "Step through the iterates. Near the end each one adds a correct digit, and a longer chain "
        "needs hardly any more of them.",
    )
