"""Finding groups, and acting on a selection."""

from collections.abc import Callable
from typing import Any

import numpy as np
import plotly.graph_objects as go
import streamlit as st

from mvu_app import fits, jobs, session
from mvu_app.features.compare import groups_tasks
from mvu_app.questions import Selection
from mvu_app.ui import text, theme, url
from mvu_engine.errors import InputError
from mvu_engine.explain.columns import added_names
from mvu_engine.explain.groups import Gap
from mvu_engine.explain.groups.editing import MAX_NAME
from mvu_engine.explain.groups.finding import MIN_SIZE
from mvu_engine.study import Study, groups
from mvu_engine.study.study import MIN_ROWS

_WANTED, _FOUND, _NAME = "groups_wanted", "groups_found", "groups_name"


def buttons(study: Study, selection: Selection) -> None:
    st.button(
        "Find groups",
        "groups_find",
        on_click=ask,
        args=(study, selection),
        icon=":material/bubble_chart:",
        help="Look for groups that have gaps between them in the data, and name them by their "
        "traits. They replace the present groups, which Undo brings back.",
    )


def ask(study: Study, selection: Selection, parts: int | None = None) -> None:
    """A callback. The search begins in `progress`."""
    session.work().held[_WANTED] = study, parts
    selection.clear()


def progress(study: Study) -> None:
    """Run the search that was asked for, and keep what it finds."""
    held, data = session.work().held, study.data
    if note := held.pop(_FOUND, None):  # The list of groups may be out of sight.
        st.toast(text.markdown(f"{note.partition('. ')[0].rstrip('.')}. The list is below."))
    asker, parts = held.get(_WANTED, (None, None))
    if asker is not study:
        return
    if (Y := groups.proposing_picture(study.results)) is None:
        result = fits.result("groups:fit", data, groups.PROPOSER, label="Elastic MVU, for groups")
        if (Y := result.embedding) is None:
            if not fits.is_pending(result):
                del held[_WANTED]
                st.warning(text.markdown(f"No groups can be found. {result.error}"))
            return
    task = groups_tasks.search, fits.for_jobs(data), Y, parts
    if found := jobs.background("groups", *task, label="Finding groups", estimate=1.0):
        del held[_WANTED]
        groups.keep(study, found)
        held[_FOUND] = found.note
        show_groups(study)
        st.rerun()


def show_groups(study: Study) -> None:
    """Colour the panels by group. A file can have a column of that name too."""
    names = dict(zip(study.data.added, added_names(study.data), strict=True))
    if groups.COLUMN in names:
        url.write("color", f"col:{names[groups.COLUMN]}")


def attempt(change: Callable[..., None], study: Study, *arguments: Any) -> bool:
    """Change the groups from a callback, or say why not."""
    try:
        change(study, *arguments)
    except InputError as error:
        st.toast(text.markdown(error), icon=":material/error:", duration="long")
        return False
    show_groups(study)
    return True


def selection_actions(study: Study, selection: Selection) -> None:
    """Name the selected rows, or fit again with or without them."""
    rows, n_rows = selection.rows, study.data.n_rows
    if not len(rows):
        return
    these = "this row" if len(rows) == 1 else "these rows"
    st.text_input(
        "Name these rows",
        key=_NAME,
        max_chars=MAX_NAME,
        placeholder=f"Name {'the second selection' if len(selection.first) else these} as a group",
        label_visibility="collapsed",
        on_change=_name,
        args=(study, selection),
    )
    rest = np.setdiff1d(np.arange(n_rows), selection.lit)
    with st.container(horizontal=True, gap="xsmall"):
        leave = "Leave this out" if len(selection.lit) == 1 else "Leave these out"
        subset_button(leave, "groups_leave", study, selection, rest)
        subset_button("Embed only these", "groups_only", study, selection, selection.lit)
    if len(selection.first):
        _gap(study, np.setdiff1d(selection.first, rows), rows)


def subset_button(
    label: str, key: str, study: Study, selection: Selection, kept: np.ndarray, **extra: Any
) -> None:
    def turn() -> None:
        selection.clear()
        session.work().turn_to(study.subset(kept))

    is_possible = MIN_ROWS <= len(kept) < study.data.n_rows
    said = f"Fit every panel again to {len(kept):,} rows. You can go back."
    refusal = f"That would keep all the rows, or fewer than {MIN_ROWS}."
    help = said if is_possible else refusal
    st.button(label, key, help=help, on_click=turn, disabled=not is_possible, **extra)


def _name(study: Study, selection: Selection) -> None:
    name = st.session_state[_NAME]
    if name.strip() and attempt(groups.name, study, selection.rows, name):
        st.session_state[_NAME] = ""
        selection.clear()


def _gap(study: Study, first: np.ndarray, second: np.ndarray) -> None:
    if min(len(first), len(second)) < MIN_SIZE:
        st.caption(f"To look for a gap between the two, select at least {MIN_SIZE} rows in each.")
        return
    task = groups_tasks.gap, fits.for_jobs(study.data), first, second
    if gap := jobs.background("gap", *task, label="Looking for a gap", estimate=1.0):
        verdict, _, evidence = map(text.markdown, gap.text.partition(":"))
        st.markdown(f"**{verdict}:** {evidence}")
        theme.show(_gap_figure(gap), "gap", config={"displayModeBar": False})


def _gap_figure(gap: Gap) -> go.Figure:
    places = (gap.edges[1:] + gap.edges[:-1]) / 2
    kinds = {"First": theme.BLUE, "Second": theme.VERMILION, "Unselected": theme.FAINT}
    bars = [
        go.Bar(x=places, y=counts, name=name, marker_color=color, hovertemplate="%{y} rows")
        for (name, color), counts in zip(kinds.items(), gap.counts, strict=True)
        if counts.any()
    ]
    return go.Figure(bars).update_layout(
        height=160,
        barmode="stack",
        bargap=0.05,
        dragmode=False,
        margin={"l": 4, "r": 4, "t": 24, "b": 4},
        legend={"orientation": "h", "y": 1, "yanchor": "bottom", "traceorder": "normal"},
        xaxis={"title": {"text": gap.axis, "font": {"size": 12}}, "showticklabels": False},
        yaxis={"title": {"text": "Rows", "font": {"size": 12}}},
    )
