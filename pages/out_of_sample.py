"""Out-of-sample maps: placing new rows without solving again."""

import streamlit as st

from mvu_app import controls, theme
from mvu_app.picker import current_data
from mvu_app.upload import second_table
from mvu_app.views import out_of_sample as view
from mvu_engine.out_of_sample.base import ETAS, WIDTHS


def setting(label: str, name: str, values: tuple[float, ...], meaning: str) -> float | None:
    """A slider whose first stop leaves the value to validation."""
    value = controls.steps(
        label,
        name,
        (0.0, *values),
        0.0,
        format_func=lambda stop: f"{stop:g}" if stop else "Auto",
        help=f"{meaning} Auto chooses it by validation.",
    )
    return value or None


data = current_data("swiss_roll", n_samples=500)
theme.heading("Out-of-sample maps", "Place new rows without solving again.")
tab = controls.tabs({"held": "Held-out rows", "tuning": "Validation", "new": "New rows"})

with st.sidebar:
    kinds, table = list(view.TITLES), None
    if tab == "new":
        table = second_table("New rows to place", "new_table")
        kinds = [controls.choice("Map", "map", view.TITLES)]
    k = controls.neighbors(data)
    widths, eta, stops = {}, None, (0.05, 0.1, *WIDTHS, 16.0)
    unit = "in units of the distance to the k-th neighbour."
    if tab != "tuning":
        if "eigenfunctions" in kinds:
            meaning = f"The width of the eigenfunctions' kernel, {unit}"
            widths["eigenfunctions"] = setting("Bandwidth", "bandwidth", stops, meaning)
        if "kernel_mapping" in kinds:
            meaning = f"The width of each Gaussian in the kernel mapping, {unit}"
            widths["kernel_mapping"] = setting("Kernel width, γ", "gamma", stops, meaning)
        eta = setting("Smoothing, η", "eta", ETAS, "How loosely a map follows the training rows.")
    if tab != "new":
        with st.expander("Advanced"):
            share = controls.slider("Rows held out, %", "held", 5, 50, 20, 5) / 100
            seed = controls.number("Seed of the split", "split", 0, 999_999, 0)

if tab == "held":
    view.held_out_tab(data, view.Settings(k, widths, eta), share, seed)
elif tab == "tuning":
    view.tuning_tab(data, k, share, seed)
else:
    view.new_rows_tab(data, view.Settings(k, widths, eta), kinds[0], table)

left, right = st.columns(2)
left.markdown(
    "**Eigenfunctions.** MVU learns its kernel only at the training rows. An RBF kernel r, with "
    "matrix R on those rows, extends each eigenvector to a smooth function."
)
left.latex(r"y(x) = Y^\top (R + \eta I)^{-1} \, r(x)")
right.markdown(
    "**Kernel mapping.** A new row is a weighted mean of one vector α for each training row, "
    "fitted by least squares. Each Gaussian is γ times as wide as the local spacing."
)
right.latex(r"y(x) = \sum\nolimits_j \alpha_j \, k(x, x_j) \big/ \sum\nolimits_l k(x, x_l)")
