"""The scoreboard, and what its measures mean."""

from collections.abc import Mapping
from functools import partial

import streamlit as st

from mvu_app.ui import messages, text
from mvu_app.ui.frames import frame_file
from mvu_engine.comparison import Result
from mvu_engine.datasets import Dataset
from mvu_engine.explain.scoreboard import score_table, scoreboard, scoring_note
from mvu_engine.quality import MEASURES


def offer_table(results: Mapping[str, Result]) -> None:
    scores = score_table(results)
    st.download_button(
        "Scores as CSV",
        partial(frame_file, scores.reset_index()),
        "scores.csv",
        "text/csv",
        key="download_scores",
        on_click="ignore",
        disabled=scores.empty,
    )


def draw(data: Dataset, results: Mapping[str, Result]) -> None:
    """The scores with the best of each marked, whoever has it."""
    board = scoreboard(data, list(results.values()))
    if not board.cells.empty:
        cells = board.cells.mask(board.best, ":blue-background[**" + board.cells + "**]")
        st.table(cells.rename(index=text.markdown))
        messages.show_notes(board.footnotes)


def explain(results: Mapping[str, Result], measures: list[str], timed: bool = False) -> None:
    """How the scores were taken, and the meaning of those of `measures` that apply."""
    scores = next((result.scores for result in results.values() if result.scores), None)
    if scores is None:
        return
    st.caption(scoring_note(scores))
    shown = [MEASURES[name] for name in measures if name in scores.values]
    meanings = [f"**{measure.title}.** {measure.meaning}" for measure in shown]
    if timed:
        meanings.append("**Time.** The fit alone, when it was first computed.")
    st.markdown("  \n".join(meanings))
