"""Any methods on the same rows: side by side, explained, scored, and swept over a setting."""

import streamlit as st

from mvu_app import questions, session
from mvu_app.features.compare import (
    columns_tab,
    exports,
    groups_panel,
    new_rows,
    own,
    panels,
    results,
    scores_tab,
    shepard_tab,
    side_tab,
    sweep_tab,
    verdict_tab,
)
from mvu_app.shell.picker import current_data
from mvu_app.ui import controls, theme
from mvu_engine.comparison import titles
from mvu_engine.quality import MEASURES

TABS = {
    "side": "Side by side",
    "columns": "Explain the picture",
    "verdict": "Verdict",
    "scores": "Scoreboard",
    "shepard": "Shepard plot",
    "sweep": "Sweep",
}

theme.heading("Compare", "Every method keeps something, and gives up something else.")
tab = controls.tabs(TABS)
# The hole tells the methods apart; the plain roll is sparser, and short-circuits sooner.
data = current_data("swiss_roll" if tab == "sweep" else "swiss_hole")
viewer = {"side": side_tab.KEY, "sweep": sweep_tab.KEY}.get(tab)

with st.sidebar:
    with st.container():  # Always there, so that the controls below keep their place.
        if viewer:
            data, truth = side_tab.choose(data, offer_truth=tab == "side")
    own_columns: tuple[str, ...] = ()
    if tab == "sweep":
        setting, wanted = sweep_tab.choose(data)
    else:
        wanted = panels.choose(data)
        own_columns = own.choose(data)
    new_file = new_rows.choose(data) if tab == "side" else None

if not wanted and not own_columns:
    if tab != "sweep":
        session.study().results = []
    st.info(f"Choose at least one {'value' if tab == 'sweep' else 'method'} in the sidebar.")
else:
    toolbar = st.container(horizontal=True, vertical_alignment="center", key="compare_toolbar")
    progress, main, failures, below = (st.container() for _ in range(4))
    named = results.gather(data, wanted, own_columns, progress, failures, viewer)
    titled = dict(zip(named, named if tab == "sweep" else titles([*named.values()]), strict=True))
    entries = {titled[name]: result for name, result in named.items()}
    if tab != "sweep":
        session.study().results = [it for it in named.values() if it.embedding is not None]
    with failures:
        results.show_refusals(entries)
    with progress:
        checks = [] if tab == "sweep" else verdict_tab.stability(data, entries)
        if tab == "side":
            groups_panel.progress(session.study())
        placed = new_rows.place(data, entries, new_file)
    if viewer:
        selection = side_tab.select(data, entries, truth, new_rows.marks(placed))

    with toolbar:
        if viewer:
            if tab == "side":
                groups_panel.buttons(session.study(), selection)
            st.caption("Click a point, or drag round some.", width="stretch")
            questions.figure_button(selection)
        elif tab == "columns":
            explained = columns_tab.choose(data, titled)
        elif tab == "verdict":
            verdict_tab.offer_stability()
        elif tab == "scores":
            st.caption("The best of each column is marked. No one measure is enough.")
        else:
            st.caption("Each dot is a pair of rows: above the line stretched, below it squeezed.")
        if tab in ("scores", "sweep"):
            scores_tab.offer_table(entries)
        if tab == "sweep":
            exports.offer_embeddings(data, entries)
        else:
            exports.offer(data, entries, checks)

    with main:
        if tab == "side":
            side_tab.draw(selection)
            new_rows.report(placed, entries)
        elif tab == "columns":
            columns_tab.draw(data, entries, explained)
        elif tab == "verdict":
            verdict_tab.draw(data, entries, checks)
        elif tab == "scores":
            scores_tab.draw(data, entries)
        elif tab == "shepard":
            shepard_tab.draw(data, entries)
        else:
            measure = sweep_tab.draw(selection, entries, setting)

    with below:
        if tab == "scores":
            scores_tab.explain(entries, list(MEASURES), timed=True)
        if tab == "sweep":
            scores_tab.explain(entries, [measure])
        results.show_notes(data, entries)
