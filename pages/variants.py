"""Variants of MVU: for sequences, short circuits, large data, two views and clusters."""

import streamlit as st

from mvu_app.features.variants import (
    actions_tab,
    conformal_tab,
    covariance_tab,
    elastic_tab,
    landmark_tab,
    relaxed_tab,
)
from mvu_app.features.variants.notes import explain
from mvu_app.shell.picker import current_data
from mvu_app.ui import controls, theme
from mvu_engine.run import Run

TABS = {
    "actions": "Action respecting",
    "relaxed": "Relaxed: short circuits",
    "conformal": "Relaxed: conformal",
    "landmark": "Landmarks",
    "covariance": "Maximum covariance",
    "elastic": "Elastic",
}

theme.heading("Variants", "Each changes one part of MVU's problem.")
tab = controls.tabs(TABS)

if tab == "actions":
    actions_tab.show(current_data(actions_tab.example()))
elif tab == "relaxed":
    relaxed_tab.show(current_data("swiss_roll", noise=0.7, seed=0))
elif tab == "conformal":
    conformal_tab.show(current_data("fishbowl"))
elif tab == "landmark":
    landmark_tab.show(current_data("swiss_roll", n_samples=2000))
elif tab == "covariance":
    covariance_tab.show(current_data(covariance_tab.example()))
elif tab == "elastic":
    data = current_data("digits", n_samples=1000)
    with st.sidebar:
        k = controls.neighbors(data, Run("elastic").resolved(data).settings["n_neighbors"])
    elastic_tab.show(data, k)

explain(tab)
