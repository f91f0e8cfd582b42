"""Graph embedding: one objective, with free coordinates and as a linear projection."""

import streamlit as st

from mvu_app import fits, jobs
from mvu_app.charts.embedding import coloring, embedding_grid, lined_up
from mvu_app.downloads import download_panel
from mvu_app.features.kernels.notes import formula
from mvu_app.features.kernels.tasks import projection
from mvu_app.shell.picker import current_data
from mvu_app.ui import controls, theme
from mvu_app.ui.messages import show_notes
from mvu_engine.run import Run

FORMS = {"graph_embedding": "Direct: Laplacian eigenmap", "lpp": "Linear: locality preserving"}


def graph_tab() -> None:
    data = current_data("swiss_roll")
    with st.sidebar:
        k = controls.neighbors(data)
    runs = {title: Run(method, k=k) for method, title in FORMS.items()}
    formula(
        r"\min\ \operatorname{tr} Y^\top L Y \ \text{ with } \ Y^\top D Y = I",
        "Keep neighbours close. Direct: any $Y$. Linear: $Y = XU$.",
    )
    with st.container(), jobs.batch("Embedding the graph"):
        found = {t: fits.derived(t, projection, data, run, label=t) for t, run in runs.items()}
    results = {title: result for title, result in found.items() if result is not None}
    embeddings = {title: result.embedding for title, result in results.items()}
    if results:
        values = (
            f"{t.split(':')[0]} **{(1 - r.eigenvalues).sum():.3g}**" for t, r in results.items()
        )
        st.caption(f"Objective reached (lower is smoother): {', '.join(values).lower()}.")
        figure = embedding_grid(lined_up(embeddings, data.truth), coloring(data), data.names)
        theme.fill(figure, "graph_embedding")
    st.markdown(
        "$W$ links neighbours, $D$ holds their degrees and $L = D - W$. The direct form may put "
        "each point anywhere, so it can follow a curved manifold. The linear form can only rotate "
        "and stretch the data: it cannot unroll anything, but it is one matrix that places any "
        "new row. Other choices of the two matrices give PCA, LLE and Fisher's discriminant."
    )
    if results:
        calls = {title: runs[title] for title in results}
        download_panel(data, embeddings, snippet=calls, key="graph")
    show_notes([*data.notes, *(note for result in results.values() for note in result.notes)])
