"""The study's groups, each with its traits and what can be done to it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from mvu_app import session
from mvu_app.features.compare.groups_panel import ask, attempt, show_groups, subset_button
from mvu_app.jobs.cache import fingerprint
from mvu_app.questions import Selection
from mvu_app.ui import text
from mvu_app.ui.frames import show_frame
from mvu_engine import wording
from mvu_engine.explain.groups import against_classes
from mvu_engine.explain.groups.editing import MAX_NAME
from mvu_engine.explain.groups.finding import MAX_PARTS
from mvu_engine.study import Study, groups

_DESCRIBED, _PARTS = "groups_described", "groups_parts"
_MOST_CLASSES = 50


def draw(study: Study, selection: Selection) -> None:
    described = _described(study)
    if described is None and not study.can_undo:
        return
    with st.container(key="groups", border=True, gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.subheader("Groups" if described else "No groups", anchor=False, width="stretch")
            _offer_parts(study, selection)
            undo: dict[str, Any] = {"icon": ":material/undo:", "disabled": not study.can_undo}
            st.button("Undo", "groups_undo", on_click=_undo, args=(study,), **undo)
        if described is None:
            return
        sentences, table = described
        st.markdown(text.markdown(sentences[0]))
        for line in table.to_dict("records"):
            _group(study, selection, line, table["Group"].tolist())
        for sentence in sentences[1:]:
            st.caption(text.markdown(sentence))
        counts = against_classes(study.data, groups.column_of(study))[0]
        if counts is not None and counts.shape[1] <= _MOST_CLASSES:
            with st.expander("Groups against classes"):
                show_frame(counts, hide_index=False)


def _described(study: Study) -> tuple[list[str], pd.DataFrame] | None:
    """`groups.describe`, for as long as the groups and the pictures stay the same."""
    held = session.work().held
    pictures = [(str(it.run), it.embedding[:8]) for it in study.results if it.embedding is not None]
    data, key, described = held.get(_DESCRIBED, (None, None, None))
    if (wanted := fingerprint(pictures)) != key or data is not study.data:
        held[_DESCRIBED] = study.data, wanted, (described := groups.describe(study))
    return described


def _undo(study: Study) -> None:
    study.undo()
    show_groups(study)


def _offer_parts(study: Study, selection: Selection) -> None:
    with st.popover("Divide into parts"), st.form("groups_divide", border=False):
        st.caption("Cuts the rows into compact parts, whether or not there are gaps between them.")
        st.number_input("Parts", 2, max(min(MAX_PARTS, study.data.n_rows), 3), 3, key=_PARTS)
        st.form_submit_button(
            "Divide", on_click=lambda: ask(study, selection, st.session_state[_PARTS])
        )


def _group(study: Study, selection: Selection, line: Mapping[Any, Any], names: list[str]) -> None:
    name = line["Group"]
    rows = np.flatnonzero(groups.column_of(study) == name)
    own = fingerprint(name)[:12]  # Keys become CSS classes, so they hold none of the user's text.
    rename, merge = f"groups_rename_{own}", f"groups_merge_{own}"

    def renamed() -> None:
        attempt(groups.rename, study, name, st.session_state[rename])
        st.session_state[rename] = name

    def removed() -> None:
        attempt(groups.remove, study, [name])

    def merged() -> None:
        if (other := st.session_state[merge]) is not None:
            attempt(groups.merge, study, [name, other], other)
        st.session_state[merge] = None

    with st.container(key=f"groups_line_{own}", horizontal=True, vertical_alignment="center"):
        st.session_state.setdefault(rename, name)
        st.text_input(
            "Name",
            key=rename,
            max_chars=MAX_NAME,
            on_change=renamed,
            label_visibility="collapsed",
            icon=":material/edit:",
            width=310,
        )
        st.markdown(wording.count(len(rows), "row"), width="stretch")
        st.button("Select", f"groups_select_{own}", on_click=selection.choose, args=(rows,))
        subset_button("Embed alone", f"groups_alone_{own}", study, selection, rows)
        st.selectbox(
            "Merge into",
            [other for other in names if other != name],
            None,
            key=merge,
            on_change=merged,
            placeholder="Merge into",
            label_visibility="collapsed",
            disabled=len(names) < 2,
            width=140,
        )
        st.button(
            "Remove",
            f"groups_remove_{own}",
            on_click=removed,
            help="Its rows stay, in no group.",
        )
    parts = [f"{text.markdown(line['Traits'])}."] if line["Traits"] else []
    parts.append(f"**Most typical:** {text.markdown(line['Typical rows'])}.")
    st.caption(" ".join(parts))
