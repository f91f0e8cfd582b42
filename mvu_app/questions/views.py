"""The panels, with the answer to a selection beside them."""

import re
from collections.abc import Callable
from difflib import get_close_matches
from functools import partial
from pathlib import Path

import numpy as np
import streamlit as st

from mvu_app.downloads.files import rows_file
from mvu_app.questions.chart import show_panels
from mvu_app.questions.figures import distributions
from mvu_app.questions.point import show_neighbors, show_point
from mvu_app.questions.selection import Selection
from mvu_app.ui import text, theme
from mvu_engine import wording
from mvu_engine.explain import Difference, explain_selection
from mvu_engine.explain.words import distinctive_words, texts_of
from mvu_engine.tables.writer import coordinate_columns
from mvu_engine.viewer.view import COLUMN

_FEWEST_IN_GROUP = 5
_CLEAR_STRENGTH = 0.33
_VECTOR_ENTRY = re.compile(r".+\[\d+\]")
_STYLE = Path(__file__).with_name("layout.css")


def show(
    selection: Selection,
    key: str,
    *,
    actions: Callable[[], object] | None = None,
    beside: Callable[[], object] | None = None,
    sweep: bool = False,
) -> None:
    """Draw the selection's panels in the rest of the window. A page has room for one such call.

    Parameters
    ----------
    actions : draws further things to do with selected rows.
    beside : draws something that always stands beside the panels, below any answer.
    sweep : the panels can be played through in their order.
    """
    st.html(_STYLE)
    _say_if_unknown(selection)
    with st.container(horizontal=True, key="viewer_stage"):
        with st.container(key=key):
            show_panels(selection, key, sweep)
        if len(selection.lit) or beside:
            with st.container(key="answer"):
                if len(selection.lit):
                    _answer(selection, actions)
                if beside:
                    beside()
    if selection.neighborhoods:
        show_neighbors(selection)


def _say_if_unknown(selection: Selection) -> None:
    """A link's colour may be misspelt, or be a column of other data."""
    color, titles = selection.view.color, selection.columns.titles
    if color.startswith(COLUMN) and color not in titles:
        by_case = {title.casefold(): title for title in titles.values()}
        close = get_close_matches((name := color.removeprefix(COLUMN)).casefold(), by_case, 1)
        meant = f" Did you mean {wording.quote(by_case[close[0]])}?" if close else ""
        said = f"There is no column {wording.quote(name)} to colour by.{meant}"
        st.warning(text.markdown(said))


def _answer(selection: Selection, actions: Callable[[], object] | None) -> None:
    rows, first = selection.rows, selection.first
    if len(first):
        inside, outside = first, np.setdiff1d(rows, first)
        groups = "First selection", "Second selection"
        opening = f"**The first {len(first):,} rows against the second {len(outside):,}.**"
    else:
        inside, outside = rows, np.setdiff1d(np.arange(selection.data.n_rows), rows)
        groups = "Selected", "The rest"
        opening = f"**{len(rows):,} rows selected.**"
    differences: list[Difference] = []
    if selection.point is not None:
        show_point(selection)
    elif not len(rows):
        kept = wording.count(len(first), "row")
        st.markdown(f"**The first selection has {kept}.** Drag round a second, or find one.")
    elif min(len(inside), len(outside)) < _FEWEST_IN_GROUP:
        st.markdown(
            f"{opening} To compare groups, each needs {_FEWEST_IN_GROUP} rows or more. "
            "Click a row of the table to inspect it."
        )
    else:
        differences, words = _contrast(selection, inside, outside)
        st.markdown(f"{opening} {_headline(differences, words)}")
    _buttons(selection)
    if actions:
        actions()
    if differences:
        figure = distributions(differences, groups)
        theme.show(figure, "distributions", config={"displayModeBar": False})
        st.caption(
            "Columns are ranked by how well they tell the groups apart, from 0 (not at all) to 1 "
            "(fully). There are no p-values, since the groups were chosen from this same data. "
            + text.markdown(selection.columns.frame.attrs.get("note", ""))
        )


def _contrast(
    selection: Selection, inside: np.ndarray, outside: np.ndarray
) -> tuple[list[Difference], list[str]]:
    """The columns that set the rows apart and, if they have texts, the words."""
    frame, words = selection.columns.frame, []
    if texts := texts_of(selection.data):
        frame = frame.drop(columns=[*filter(_VECTOR_ENTRY.fullmatch, frame)])
        ours, theirs = (np.isin(np.arange(len(texts)), rows) for rows in (inside, outside))
        words = [*map(str, distinctive_words(texts, ours, theirs))]
    return explain_selection(frame, inside, outside, n_columns=6), words


def _headline(differences: list[Difference], words: list[str]) -> str:
    clear = [it for it in differences if it.strength >= _CLEAR_STRENGTH][:4]
    said = [f"Their texts more often have {', '.join(words)}"] * bool(words)
    said += [f"{text.shorten(it.column)} is {text.shorten(it.trait, 60)}" for it in clear]
    return text.markdown("; ".join(said) + ".") if said else "No column clearly sets them apart."


def _buttons(selection: Selection) -> None:
    with st.container(horizontal=True):
        st.download_button(
            "Save rows",
            partial(_rows_file, selection),
            "selected-rows.csv",
            "text/csv",
            key="download_selection",
            help="Download the selected rows as CSV, with all their columns and coordinates.",
            on_click="ignore",
        )
        if len(selection.rows) >= _FEWEST_IN_GROUP and not len(selection.first):
            how = "Keep these rows, and compare them with a second selection."
            st.button("Compare with…", key="keep_first", help=how, on_click=selection.keep_as_first)


def _rows_file(selection: Selection) -> bytes:
    """This runs on a click, outside the page's script, so it cannot look at the session."""
    rows = selection.lit
    added = coordinate_columns({title: Y[rows] for title, Y in selection.pictures.items()})
    if len(selection.first):
        added["selection"] = np.where(np.isin(rows, selection.first), 1, 2)
    return rows_file(selection.data, added, "csv", rows)
