"""Maximum Variance Unfolding, from the neighbour graph to the flat sheet."""

from dataclasses import replace
from typing import Any

import streamlit as st

from mvu_app import questions
from mvu_app.downloads import download_panel
from mvu_app.features.mvu import (
    edits,
    embedding_tab,
    graph_tab,
    notes,
    solve,
    spectrum_tab,
    status,
    unfolding_tab,
)
from mvu_app.features.mvu.tasks import ModelChoice
from mvu_app.features.mvu.view import View, choose_color
from mvu_app.fits.tasks import N_COMPONENTS
from mvu_app.shell.picker import current_data
from mvu_app.ui import controls, messages, theme

TABS = {
    "unfolding": "Unfolding",
    "graph": "Neighbour graph",
    "embedding": "Embedding",
    "spectrum": "Spectrum",
}

data = current_data("swiss_roll")

with st.sidebar:
    arguments: dict[str, Any] = {"n_neighbors": controls.neighbors(data)}
    arguments["isometry"] = isometry = controls.choice(
        "Edge lengths (isometry)",
        "isometry",
        {"soft": "Soft", "equal": "Equal", "at_most": "At most"},
        style="buttons",
        help="Soft edges are stiff springs, equal ones rigid rods, and at-most ones strings.",
    )
    with st.expander("Solver and graph"):
        solvers = {
            n: t for n, t in messages.SOLVERS.items() if isometry != "equal" or n != "low_rank"
        }
        arguments["solver"] = controls.choice(
            "Solver",
            "solver",
            solvers,
            help="Automatic takes the faster of the next two. Low rank takes far more points than "
            "interior point, but not equal lengths. SCS is a slow, independent check.",
        )
        if isometry == "soft":
            stiffnesses = [1.0, 10.0, 100.0, 1_000.0, 10_000.0, 100_000.0]
            arguments["stiffness"] = controls.steps("Stiffness, ν", "stiffness", stiffnesses, 1e3)
        repair = controls.toggle("Cut short circuits", "repair", help="Unfold with Relaxed MVU.")
        if not repair and controls.toggle(
            "Join neighbours in pairs",
            "pairs",
            help="Also tie each point's neighbours to one another, which fixes angles too.",
        ):
            arguments["connect_neighbors"] = True
    with st.expander("Display"):
        color = choose_color(data)
        dimensions = controls.slider(
            "Dimensions", "dims", 1, N_COMPONENTS, 2, help="Downloads hold all; three are drawn."
        )
        tension = controls.toggle("Colour the graph by tension", "tension")
choice = ModelChoice(arguments, repair, edits.current(data))

theme.heading("Maximum Variance Unfolding", "Pull the points apart; keep neighbours together.")
tab = controls.tabs(TABS)
with st.sidebar:
    explained, as_printed = embedding_tab.choose() if tab == "embedding" else (False, False)

view = all_pairs = selection = None
with st.container(key="messages"):
    if graph := solve.neighborhoods(data, choice):
        edits.explain_refusals(graph.refused)
        choice = replace(choice, edits=tuple(e for e in choice.edits if e not in graph.refused))
        view = View(data, choice, graph, solve.solve(data, graph, choice), color, dimensions)
        status.show(view)
        all_pairs = embedding_tab.solve_as_printed(data) if as_printed else None

if view and tab == "embedding":
    selection = embedding_tab.draw(view, all_pairs, explained)
else:
    with theme.stage():
        if view and tab == "unfolding":
            unfolding_tab.draw(view)
        elif view and tab == "graph":
            graph_tab.draw(view, tension)
        elif view:
            spectrum_tab.draw(view)

with st.container(horizontal=True, vertical_alignment="center"):
    if selection:
        questions.figure_button(selection)
    edits.undo_buttons(choice.edits)
    if view and view.result:
        model, run = view.result.model, choice.run(n_components=dimensions)
        download_panel(
            data,
            {"MVU": model.embedding_[:, :dimensions]},
            kernel=lambda: model.kernel_,
            snippet={"MVU": run},
            key="mvu",
        )
        if not selection:
            unfolding_tab.save_button(view, f"{run.source(data)}. {model.report_.message}")
own_notes = view.result.model.notes_ if view and view.result else graph.notes if graph else ()
messages.show_notes([*data.notes, *own_notes])
notes.explain(tab, isometry, data)
