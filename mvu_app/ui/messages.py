"""What every page says alike: the engine's notes, how a solve ended, and offers of a remedy."""

from collections.abc import Iterable, Mapping

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mvu_app.ui import text, url
from mvu_engine.sdp import Report
from mvu_engine.sdp.report import MEANINGS

SOLVERS = {
    "auto": "Automatic",
    "interior_point": "Interior point",
    "low_rank": "Low rank",
    "scs": "SCS",
}
_ENDINGS = {
    "optimal": "Proven optimal",
    "converged": "Converged, optimum not proven",
    "approximate": "Approximation, no bound",
    "settled": "Not yet proven",
    "stopped": "Cancelled: the result so far",
}


def ending(report: Report) -> str:
    """What the solver proved, in a few words."""
    other = f"{report.status.replace('_', ' ').capitalize()}: not proven"
    return _ENDINGS.get(report.status, other)


def shortfall(status: str | None) -> list[str]:
    """A note on a solve that ended without proving its optimum, or else nothing.

    One that has only settled has not ended: `jobs.page_run` says that its proof is under way.
    """
    unproven = status not in ("optimal", "settled")
    return [meaning for name, meaning in MEANINGS.items() if name == status and unproven]


def by_method(notes: Mapping[str, Iterable[str]]) -> list[str]:
    """Each note once, after the titles of the methods that it concerns."""
    titles: dict[str, list[str]] = {}
    for title, own in notes.items():
        for note in dict.fromkeys(own):
            titles.setdefault(note, []).append(title)
    named = {note: ", ".join(concerned) for note, concerned in titles.items()}
    return [note if note.startswith(f"{who} ") else f"{who}: {note}" for note, who in named.items()]


def show_notes(notes: Iterable[str]) -> None:
    """Each plain-text note once, on a line of its own."""
    if lines := [text.markdown(note) for note in dict.fromkeys(notes)]:
        st.caption("  \n".join(lines))


def offer(
    words: str,
    button: str | None = None,
    settings: Mapping[str, str | None] | None = None,
    *,
    calm: bool = False,
) -> DeltaGenerator:
    """Markdown beside a button that writes `settings` to the URL. Returns their row."""

    def change() -> None:
        for name, value in (settings or {}).items():
            url.write(name, value)

    with (row := st.container(horizontal=True, vertical_alignment="center", wrap=False)):
        (st.info if calm else st.warning)(words)
        if button:
            st.button(button, key=button.lower().replace(" ", "_") + "_button", on_click=change)
    return row
