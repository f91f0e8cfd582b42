"""Edits of the graph by hand: their place in the link, and the buttons that undo them."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

import streamlit as st

from mvu_app.features.mvu.tasks import Edit
from mvu_app.ui import text, url
from mvu_app.ui.messages import offer
from mvu_engine.datasets import Dataset
from mvu_engine.viewer import page

MAX_EDITS = 300
_PARAMETER, _OWNER = "edits", "edits_owner"
_EDIT = re.compile(r"(cut|tie)-([0-9]{1,9})-([0-9]{1,9})")


def current(data: Dataset) -> tuple[Edit, ...]:
    """The edits in the link. They are dropped when the user turns to other rows."""
    rows = (data.title, data.n_rows, url.read("seed") or "0", url.read("sampling") or "even")
    written = url.read(_PARAMETER)
    earlier_rows, earlier = st.session_state.get(_OWNER, (rows, None))
    if rows != earlier_rows and written == earlier:
        url.write(_PARAMETER, None)
    st.session_state[_OWNER] = rows, url.read(_PARAMETER)
    return _read()[0]


def show_player(content: Mapping[str, Any], key: str, refused: Iterable[Edit]) -> None:
    """The 3-D player, in which pointing makes an edit."""

    def add_edit() -> None:
        if pointed := st.session_state[key].get("edit"):
            add(pointed, refused)

    # Registered on each run, since a test's fresh runtime would not know an earlier one.
    player = st.components.v2.component("mvu_player", **page.sources("scene"))
    player(data=content, key=key, on_edit_change=add_edit)


def add(pointed: Mapping[str, Any], refused: Iterable[Edit]) -> None:
    """Append what the user pointed at in the player, in place of any edit that was refused."""
    kept = [edit for edit in _read()[0] if edit not in refused]
    edit = Edit(pointed["action"], *sorted(pointed["pair"]))
    # A second click can come before the page has drawn the first.
    url.write(_PARAMETER, _written(kept if edit in kept[-1:] else [*kept, edit]))


def explain_refusals(refused: Mapping[Edit, str]) -> None:
    """Say which edits were left out, and offer to take them out of the link."""
    edits, unread = _read()
    if refused:
        (action, first, second), reason = next(iter(refused.items()))
        others = f" Nor were {len(refused) - 1:,} more." if len(refused) > 1 else ""
        words = f"**The {action} between rows {first + 1:,} and {second + 1:,} was not made.**"
        words += f"{others} {text.markdown(reason)}"
    elif unread:
        words = (
            f"**Edits left out: {unread:,}.** A link holds up to {MAX_EDITS}, written as in "
            "`edits=cut-12-40,tie-3-99`."
        )
    else:
        return
    offer(words, "Dismiss", {_PARAMETER: _written(e for e in edits if e not in refused)})


def undo_buttons(edits: tuple[Edit, ...]) -> None:
    if edits:
        rest = (_PARAMETER, _written(edits[:-1]))
        st.button("Undo edit", "undo_edit", icon=":material/undo:", on_click=url.write, args=rest)
    if len(edits) > 1:
        label = f"Undo all {len(edits)} edits"
        st.button(label, "undo_edits", on_click=url.write, args=(_PARAMETER, None))


def _read() -> tuple[tuple[Edit, ...], int]:
    """The link's edits, and how many more it has that cannot be read. It counts rows from 1."""
    words = [word for word in (url.read(_PARAMETER) or "").split(",") if word]
    matches = filter(None, map(_EDIT.fullmatch, words[:MAX_EDITS]))
    edits = tuple(Edit(m[1], *sorted((int(m[2]) - 1, int(m[3]) - 1))) for m in matches)
    return edits, len(words) - len(edits)


def _written(edits: Iterable[Edit]) -> str | None:
    return ",".join(f"{action}-{first + 1}-{second + 1}" for action, first, second in edits) or None
