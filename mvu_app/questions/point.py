"""One row: its values, its image, and its neighbours in the data and in each picture."""

import pandas as pd
import streamlit as st

from mvu_app.questions.columns import shown_columns
from mvu_app.questions.selection import Selection
from mvu_app.ui import text
from mvu_engine.viewer.columns import cell_text
from mvu_engine.viewer.images import thumbnail

_MOST_VALUES = 40


def show_point(selection: Selection) -> None:
    data, row, columns = selection.data, selection.point, selection.columns
    assert row is not None
    st.markdown(
        f"{selection.title(row)}. Lines lead to its neighbours in the "
        "data, in :orange[**orange**] to those **missing** from its neighbours in the picture. "
        ":red[**×**] marks a **false** neighbour, which is near only in the picture."
    )
    if kept := [
        f"{text.markdown(title)} **{len(near.in_data) - len(near.missing)}**"
        for title, near in selection.neighborhoods.items()
    ]:
        k = len(next(iter(selection.neighborhoods.values())).in_data)
        st.markdown(f"Neighbours kept, of {k}: {' · '.join(kept)}")
    names, features = shown_columns(data), columns.frame.attrs["features"]
    if len(names) > _MOST_VALUES:  # Of a wide table, what is not a feature says most.
        names.sort(key=lambda name: name in features)
    values = []
    for name in names[:_MOST_VALUES]:
        column = columns.frame[name]
        typed = columns.typed(name, selection.rows) if column.dtype == float else None
        value = cell_text(column.iloc[row] if typed is None else typed.iloc[0])
        values.append(
            f"**{text.markdown(text.shorten(name))}** {text.markdown(text.shorten(value, 200))}"
        )
    if len(names) > _MOST_VALUES:
        values.append(f"and {len(names) - _MOST_VALUES:,} more columns, in **Save rows**")
    with st.container(border=True, key="point_row"):
        if data.image_shape:
            st.image(thumbnail(data, row), width=96)
        st.markdown("  \n".join(values))


def show_neighbors(selection: Selection) -> None:
    def called(row: int) -> str:
        name = text.markdown(text.shorten(selection.columns.name(row), 24))
        data = selection.data
        return f"![]({thumbnail(data, row)}) {name}" if data.image_shape else name

    in_data = next(iter(selection.neighborhoods.values())).in_data
    table = {"In the data": [*map(called, in_data), ""]}
    for title, near in selection.neighborhoods.items():
        drawn = [f":red[× {called(r)}]" if r in near.false else called(r) for r in near.in_picture]
        missing = ", ".join(map(called, near.missing))
        table[text.markdown(title)] = [*drawn, f":orange[{missing}]" if missing else "none"]
    ranks = [*map(str, range(1, len(in_data) + 1)), "Missing"]
    st.table(pd.DataFrame(table, index=pd.Index(ranks, name="Nearest")))
