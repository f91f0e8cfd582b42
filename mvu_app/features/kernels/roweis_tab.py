"""Roweis discriminant analysis at one (r₁, r₂), beside its four special cases."""

import streamlit as st

from mvu_app import fits, jobs
from mvu_app.charts.embedding import coloring, lined_up
from mvu_app.downloads import download_panel
from mvu_app.features.kernels.figures import roweis_figure
from mvu_app.features.kernels.notes import formula
from mvu_app.features.kernels.tasks import projection
from mvu_app.shell.picker import current_data
from mvu_app.ui import controls, theme
from mvu_app.ui.messages import show_notes
from mvu_engine.registry import METHODS
from mvu_engine.run import Run

# In the order of a square with r₁ across and r₂ up.
CORNERS = {
    "Fisher (0, 1)": (0.0, 1.0),
    "Both (1, 1)": (1.0, 1.0),
    "PCA (0, 0)": (0.0, 0.0),
    "Supervised PCA (1, 0)": (1.0, 0.0),
}


def roweis_tab() -> None:
    data = current_data("wine")
    with st.sidebar:
        r1 = controls.slider("Spread the classes, r₁", "r1", 0.0, 1.0, 0.5, 0.05)
        r2 = controls.slider("Tighten each class, r₂", "r2", 0.0, 1.0, 0.5, 0.05)
    formula(
        r"\max\ \operatorname{tr} U^\top [(1-r_1) S_T + r_1 X^\top H K_y H X]\, U \ \text{ with } "
        r"\ U^\top [(1-r_2) I + r_2 S_W]\, U = I",
        "",
    )
    if refusal := METHODS["roweis"].refusal(data.metric):
        st.info(refusal)
        return
    if Run("roweis").fit_input(data) is None:
        st.info(
            "Roweis discriminant analysis needs classes, and this data has no label column of "
            "classes. Choose Wine, Iris or Digits, or pick a label for your file."
        )
        return
    chosen = f"r₁ = {r1:g}, r₂ = {r2:g}"
    with st.container(), jobs.batch("Projecting"):
        found = {
            title: fits.derived(title, projection, data, Run("roweis", r1=a, r2=b), label=title)
            for title, (a, b) in ({chosen: (r1, r2)} | CORNERS).items()
        }
    results = {title: result for title, result in found.items() if result is not None}
    if len(results) < len(found):
        return
    # Turning each picture onto PCA's keeps it from flipping as the sliders move.
    panels = lined_up({t: r.embedding for t, r in results.items()}, None, "PCA (0, 0)")
    theme.fill(roweis_figure(panels, coloring(data), data.names), "roweis")
    st.markdown(
        "$r_1$ trades the total scatter, $S_T$, for that of the classes ($K_y$ is 1 for rows "
        "of one class). $r_2$ penalises the within-class scatter, $S_W$. Each pair of terms is "
        "scaled to equal trace first. The labels shaped these pictures, so clean gaps here do not "
        "prove that new rows would be classified well."
    )
    snippet = {"Roweis": Run("roweis", r1=r1, r2=r2)}
    download_panel(data, {"Roweis": results[chosen].embedding}, snippet=snippet, key="roweis")
    show_notes([*data.notes, *results[chosen].notes])
