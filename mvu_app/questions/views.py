"""The row of tools above a chart, and the answers below it."""

from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from mvu_app.charts.thumbnails import thumbnail
from mvu_app.downloads.files import rows_file
from mvu_app.questions.columns import frame_of, shown_columns, source_of
from mvu_app.questions.figures import distributions
from mvu_app.questions.point import show_point
from mvu_app.questions.selection import FIND, Selection
from mvu_app.ui import controls, text, theme
from mvu_app.ui.frames import show_frame
from mvu_app.upload import row_numbers
from mvu_engine import wording
from mvu_engine.datasets import Dataset
from mvu_engine.explain import Difference, explain_selection
from mvu_engine.tables import Prepared
from mvu_engine.tables.writer import coordinate_columns
from mvu_engine.wording import distinct_names

_FEWEST_IN_GROUP = 5
_LISTED_ROWS, _LISTED_COLUMNS, _MOST_IMAGES = 1_000, 40, 300
_CLEAR_EFFECT = 0.33

Columns = dict[str, np.ndarray]


def toolbar(selection: Selection) -> None:
    """The search field and what can be done with a selection, for a horizontal container."""
    controls.text(
        "Find rows",
        FIND,
        placeholder="Find a name, or size > 5",
        label_visibility="collapsed",
        icon=":material/search:",
        width=215,
    )
    if selection.problem:
        st.caption(f":orange[{text.markdown(selection.problem)}]")
    elif not len(selection.lit):
        st.caption("Click a point, or drag round some, to ask about them.")
    if len(selection.lit):
        st.download_button(
            "Save rows",
            partial(_rows_file, selection, source_of(selection.data)),
            "selected-rows.csv",
            "text/csv",
            key="download_selection",
            help="Download the selected rows as CSV, with all their columns and coordinates.",
            on_click="ignore",
        )
        if len(selection.rows) >= _FEWEST_IN_GROUP and not len(selection.first):
            how = "Keep these rows, and compare them with a second selection."
            st.button("Compare with…", key="keep_first", help=how, on_click=selection.keep_as_first)
        st.button("Clear", key="clear_selection", on_click=selection.clear)
        st.space("stretch")


def explain(selection: Selection, extra: Columns | None = None) -> None:
    """What the selection calls for: nothing, one row, or a group. `extra` joins the listed rows."""
    if selection.point is not None:
        show_point(selection)
    elif len(selection.first) and not len(selection.rows):
        kept = wording.count(len(selection.first), "row")
        st.markdown(f"**The first selection has {kept}.** Drag round a second, or find one.")
    elif len(selection.rows):
        _show_group(selection)
        _list_rows(selection, extra or {})


def _show_group(selection: Selection) -> None:
    rows, first, frame = selection.rows, selection.first, frame_of(selection.data)
    if len(first):
        inside, outside = first, np.setdiff1d(rows, first)
        groups = "First selection", "Second selection"
        opening = f"**The first {len(first):,} rows against the second {len(outside):,}.**"
    else:
        inside, outside = rows, np.setdiff1d(np.arange(len(frame)), rows)
        groups = "Selected", "The rest"
        opening = f"**{len(rows):,} rows selected.**"
    if min(len(inside), len(outside)) < _FEWEST_IN_GROUP:
        with st.container(horizontal=True, vertical_alignment="center"):
            needed = f"To compare groups, each needs {_FEWEST_IN_GROUP} rows or more."
            if len(first) or len(rows) >= _FEWEST_IN_GROUP:
                st.markdown(f"{opening} {needed}")
                return
            st.markdown(f"{opening} Inspect one:", width="content")
            for row in rows:
                label = selection.title(row)
                st.button(label, key=f"inspect_{row}", on_click=selection.choose, args=([row],))
        return
    differences = explain_selection(frame, inside, outside, n_columns=6)
    st.markdown(f"{opening} {_headline(differences)}")
    if differences:
        theme.show(
            distributions(differences, groups), "distributions", config={"displayModeBar": False}
        )
    st.caption(
        "Columns are ranked by effect size, from 0 (the groups are alike) to ±1 (they do not "
        "overlap). There are no p-values, since the groups were chosen from this same data. "
        + text.markdown(frame.attrs.get("note", ""))
    )


def _headline(differences: list[Difference]) -> str:
    clear = [it for it in differences if abs(it.effect) >= _CLEAR_EFFECT][:4]
    said = (f"{text.shorten(it.column)} is {text.shorten(it.trait)}" for it in clear)
    return text.markdown("; ".join(said) + ".") if clear else "No column clearly sets them apart."


def _list_rows(selection: Selection, extra: Columns) -> None:
    data, rows, frame = selection.data, selection.lit[:_LISTED_ROWS], frame_of(selection.data)
    names = shown_columns(data)
    before: dict[str, object] = {"Row": row_numbers(data)[rows]}
    if data.image_shape and len(rows) <= _MOST_IMAGES:
        before["Image"] = [thumbnail(data, row) for row in rows]
    images = {"Image": st.column_config.ImageColumn()} if "Image" in before else None
    after = {title: values[rows].round(3) for title, values in extra.items()}
    listed = _joined(before, frame[names[:_LISTED_COLUMNS]].iloc[rows], after)
    show_frame(listed, column_config=images, key="selected_rows")
    if len(rows) < len(selection.lit) or len(names) > _LISTED_COLUMNS:
        st.caption(
            f"Up to {_LISTED_ROWS:,} rows and {_LISTED_COLUMNS} columns are listed. "
            "**Save rows** has them all."
        )


def _rows_file(selection: Selection, source: Dataset | Prepared) -> bytes:
    """This runs on a click, outside the page's script, so it cannot look at the session."""
    rows = selection.lit
    added = coordinate_columns({title: Y[rows] for title, Y in selection.pictures.items()})
    if len(selection.first):
        added["selection"] = np.where(np.isin(rows, selection.first), 1, 2)
    return rows_file(source, added, "csv", rows)


def _joined(before: dict[str, object], frame: pd.DataFrame, after: Columns) -> pd.DataFrame:
    texts = dict.fromkeys(frame.select_dtypes("category"), "string")
    parts = [pd.DataFrame(before), frame.astype(texts).reset_index(drop=True), pd.DataFrame(after)]
    return pd.concat(parts, axis=1).set_axis(distinct_names([*before, *frame, *after]), axis=1)
