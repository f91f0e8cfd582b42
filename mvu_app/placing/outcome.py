"""Placing new rows, and showing what became of each."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
import pandas as pd
import streamlit as st

from mvu_app import jobs
from mvu_app.placing import tasks
from mvu_app.ui import text
from mvu_app.ui.frames import show_frame
from mvu_engine import wording
from mvu_engine.comparison import Result
from mvu_engine.datasets import Dataset
from mvu_engine.study.placing import Placed, pictures

MAX_LISTED = 1_000


def place(data: Dataset, results: Sequence[Result], new: Dataset) -> Placed | None:
    """The new rows in each result, as `Study.place` has them, or None for now."""
    task = tasks.place, data.X, data.metric, pictures(results), new.X
    places = jobs.background("new rows", *task, label="Placing the new rows")
    return Placed(data, results, new, places) if places else None


def warn_of_far_rows(placed: Placed) -> None:
    if note := placed.far_note():
        st.warning(text.markdown(note))


def tally(placed: Placed) -> str:
    """Such as "30 new rows: 20 Adelie, 9 Gentoo, 1 far.", in plain text."""
    counts = Counter(placed.votes()["group"][~placed.far])
    alone = counts.pop(None, 0)
    named = (f"{count:,} in {wording.quote(name)}" for name, count in counts.most_common())
    parts = [wording.listing(named, len(counts))] if counts else []
    if alone and placed.has_groups:
        parts.append(f"{alone:,} in no group")
    if placed.far.any():
        parts.append(f"{placed.far.sum():,} far")
    return f"{wording.count(placed.new.n_rows, 'new row')}{': ' * bool(parts)}{', '.join(parts)}."


def show_table(placed: Placed) -> None:
    """The new rows with their groups, the doubtful ones first."""
    new, votes = placed.new, placed.votes() if placed.has_groups else {}
    frame = pd.DataFrame({"row": new.names, **votes, "far": placed.far})
    frame = frame.astype({name: "string" for name in ("group", "class") if name in frame})
    order = np.lexsort((np.nan_to_num(votes.get("agreement", 0 * placed.far)), ~placed.far))
    meaning = "The share of the row's ten nearest old rows that have it too."
    share = st.column_config.NumberColumn(format="percent", help=meaning)
    shares = dict.fromkeys(("agreement", "class agreement"), share)
    listed = frame.iloc[order[:MAX_LISTED]]
    show_frame(listed, key="new_rows_table", placeholder="", column_config=shares)
    if len(frame) > MAX_LISTED:
        st.caption(f"These are the {MAX_LISTED:,} most doubtful. The download has all.")
