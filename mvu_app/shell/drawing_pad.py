"""The pad in the data picker, on which a curve is drawn and holes are erased."""

from pathlib import Path

import streamlit as st

from mvu_app.ui import text, url
from mvu_engine.datasets import drawn
from mvu_engine.errors import InputError
from mvu_engine.viewer.packing import script

_KEY, _REFUSAL = "drawing_pad", "drawing_refusal"
_SOURCES = Path(__file__).with_name("pad")


def shape(name: str) -> str | None:
    """Draw the pad if this data set is the drawn one, and return the link's drawing."""
    if name != drawn.NAME:
        url.forget("drawing")
        if url.page() == "mvu":
            label, icon = "Draw your own shape", ":material/draw:"
            st.button(label, "draw", type="tertiary", icon=icon, on_click=_begin)
        return None
    if refusal := _refusal(url.read("drawing")):
        url.forget("drawing")
        st.session_state[_REFUSAL] = (0, f"{refusal} This is the example.")
    stamp, refusal = st.session_state.get(_REFUSAL, (0, ""))
    html, css = ((_SOURCES / f"pad.{kind}").read_text("utf-8") for kind in ("html", "css"))
    pad = st.components.v2.component("mvu_pad", html=html, css=css, js=script(_SOURCES / "pad.js"))
    limits = {"points": drawn.MOST_POINTS, "holes": drawn.MOST_HOLES, "brush": drawn.BRUSH}
    given = {"shape": url.read("drawing") or drawn.EXAMPLE, "stamp": stamp, **limits}
    pad(data=given, key=_KEY, on_shape_change=_take)
    with st.container():
        if refusal:
            st.warning(text.markdown(refusal))
    return url.read("drawing")


def _begin() -> None:
    url.turn_to(drawn.NAME)


def _take() -> None:
    """A drawing that is refused leaves the last one. The stamp makes the pad show that again."""
    if not isinstance(sent := st.session_state[_KEY].get("shape"), str):
        return
    refusal, (stamp, _) = _refusal(sent), st.session_state.get(_REFUSAL, (0, ""))
    st.session_state[_REFUSAL] = (stamp + 1, refusal)
    if not refusal:
        url.write("drawing", sent)
        url.forget("edits")  # They name rows of the old sheet.


def _refusal(shape: str | None) -> str:
    try:
        if shape is not None:
            drawn.Drawing.parse(shape)
    except InputError as error:
        return str(error)
    return ""
