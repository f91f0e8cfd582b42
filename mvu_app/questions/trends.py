"""Which columns change across one picture."""

import numpy as np
import pandas as pd
import streamlit as st

from mvu_app.questions.columns import frame_of, shown_columns
from mvu_app.questions.selection import Selection
from mvu_app.questions.views import show
from mvu_app.ui import text
from mvu_engine.datasets import Dataset
from mvu_engine.explain import explain_picture
from mvu_engine.viewer import Panel
from mvu_engine.viewer.view import COLUMN

_DRAWN = 6


def show_trends(data: Dataset, Y: np.ndarray) -> None:
    """Draw Y (n, 2) once in the colours of each leading column, and list the columns."""
    frame = frame_of(data)[shown_columns(data)]  # A single pixel explains nothing.
    trends = explain_picture(frame, Y)
    if not trends:
        st.info("This data has no columns to explain the picture with.")
        return
    panels = [
        Panel(
            f"{rank}. {text.shorten(trend.column, 24)}: {trend.share:.0%}",
            Y,
            subtitle=trend.summary,
            color=COLUMN + trend.column,
            arrow=trend.direction,
        )
        for rank, trend in enumerate(trends[:_DRAWN], 1)
    ]
    show(Selection(data, panels), "trends")
    st.caption(
        "The percentage is how much of a column's variance a row's place in the picture accounts "
        "for. An arrow points the way that the column rises. "
        "Among similar percentages, a steady rise comes first. "
        + text.markdown(frame.attrs.get("note", ""))
    )
    lines = {
        text.markdown(trend.column): {
            "Accounted for": f"{trend.share:.0%}",
            "By one straight direction": f"{trend.linear_share:.0%}" if trend.linear_share else "–",
            "Pattern": trend.summary
            + text.markdown(f"; so does {', '.join(trend.alike[:5])}") * bool(trend.alike),
        }
        for trend in trends
    }
    st.table(pd.DataFrame.from_dict(lines, orient="index").rename_axis("Column"))
