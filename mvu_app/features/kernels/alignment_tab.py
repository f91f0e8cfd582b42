"""How alike each pair of kernels is."""

import streamlit as st

from mvu_app.features.kernels.figures import alignment_figure
from mvu_app.features.kernels.kernels import KernelSettings, downloads_and_notes, fit_kernels
from mvu_app.features.kernels.notes import FORMULAS, formula
from mvu_app.shell.picker import current_data
from mvu_app.ui import theme
from mvu_engine.registry import METHODS
from mvu_engine.teaching.inspection import kernel_alignment


def alignment_tab() -> None:
    data = current_data("swiss_roll")
    with st.sidebar:
        settings = KernelSettings.of_every_kernel(data)
    formula(
        r"\langle K_a, K_b \rangle \,/\, \lVert K_a \rVert \lVert K_b \rVert",
        f"The cosine between two centred kernels: 1 is the same geometry. {settings.sampling}",
    )
    fits, _ = fit_kernels(settings, [settings.learnt, *FORMULAS], ordered=False)
    if fits:
        cosines = kernel_alignment([fit.block for fit in fits.values()])
        figure = alignment_figure([METHODS[method].title for method in fits], cosines)
        theme.fill(figure, "kernel_alignment")
    st.markdown(
        "Alignment weighs each eigenvector by its eigenvalue. The two LLE kernels have the same "
        "eigenvectors and yet barely align, because one puts nearly all its weight on the first "
        "and the other spreads it evenly. The first row shows which formula comes closest to the "
        "kernel that MVU learns."
    )
    downloads_and_notes(settings, fits)
