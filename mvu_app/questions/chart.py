"""The viewer as a component.

Streamlit sends an element again only if it has changed, so each part of the viewer's content
travels in an element of its own. A lasso then costs a few bytes, however many rows there are.
"""

import secrets
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import streamlit as st

from mvu_app import fits, jobs
from mvu_app.jobs.cache import fingerprint
from mvu_app.questions import tasks
from mvu_app.questions.selection import Selection
from mvu_engine.datasets import Dataset
from mvu_engine.viewer import View, page
from mvu_engine.viewer import panels as packed
from mvu_engine.viewer.packing import json_text, script

_CHANNEL = "questions_channel"
_ALWAYS_MOVING_ROWS = 3_000  # Of more, the iterates are sent when they are asked for.


class _Channel:
    """The line to one viewer. It ends with the rows or the page, and so does the viewer.

    Attributes
    ----------
    stamp : the count of the browser's changes, which goes back with each view.
    sent : for each feed, what it was made from, and its bytes.
    """

    def __init__(self, data: Dataset, key: str) -> None:
        self.X, self.key, self.name = data.X, key, secrets.token_hex(4)
        self.stamp = 0
        self.sent: dict[str, tuple[object, bytes]] = {}

    def feed(self, name: str, source: object, build: Callable[[], Mapping[str, Any]]) -> None:
        """Send the parts that `build` makes, which are the same for as long as `source` is."""
        if name not in self.sent or self.sent[name][0] != source:
            head = f"{self.name} {name} {secrets.token_hex(4)}\n"
            self.sent[name] = source, (head + json_text(build())).encode()
        # Registered on each run, since a test's fresh runtime would not know an earlier one.
        feed = st.components.v2.component("mvu_feed", js=script("panels/feed.js"))
        feed(data=self.sent[name][1], key=f"feed_{self.name}_{name}")


def _channel(data: Dataset, key: str) -> _Channel:
    channel: _Channel | None = st.session_state.get(_CHANNEL)
    if channel is None or channel.X is not data.X or channel.key != key:
        channel = st.session_state[_CHANNEL] = _Channel(data, key)
    return channel


def show_panels(selection: Selection, key: str, sweep: bool) -> None:
    data, channel = selection.data, _channel(selection.data, key)
    widget = f"viewer_{channel.name}"

    def adopt() -> None:
        sent = st.session_state[widget].get("view")
        if isinstance(sent, Mapping):
            channel.stamp = int(sent["stamp"])
            selection.adopt(View.unpacked(sent, data.n_rows))

    viewer = st.components.v2.component("mvu_viewer", **page.sources())
    viewer(data={"channel": channel.name}, key=widget, on_view_change=adopt)
    faults = _faults(selection) if selection.view.faults else {}
    with st.container(key="feeds"):
        _feed_all(channel, selection, faults, sweep)


def show_iterates(data: Dataset, key: str, latest: Mapping[str, tuple[int, np.ndarray]]) -> None:
    """Move the panels of unfinished runs. It is the `on_poll` of a `jobs.batch` of `fits`."""
    iterations = {slot: iteration for slot, (iteration, _) in latest.items()}

    def live() -> dict[str, Any]:
        frames = {
            slot.removeprefix("fit:"): {"iteration": iteration, "points": packed.pack_frame(points)}
            for slot, (iteration, points) in latest.items()
        }
        return {"live": frames}

    with st.container(key="live_feed"):
        _channel(data, key).feed("live", iterations, live)


def _feed_all(
    channel: _Channel, selection: Selection, faults: Mapping[str, Any], sweep: bool
) -> None:
    data, columns, view = selection.data, selection.columns, selection.view
    panels, new = selection.panels, selection.new_rows
    keys = columns.sent(view, (it.color for it in panels))
    drawn = fingerprint(
        [(it.title, it.message, it.run, it.Y, it.placed, it.distortion) for it in panels]
    )
    is_moving, row = data.n_rows <= _ALWAYS_MOVING_ROWS or bool(view.animate), selection.point
    channel.feed("table", (columns, keys), lambda: {"table": columns.pack(keys)})
    channel.feed(
        "panels", drawn, lambda: {"panels": [*map(packed.pack_panel, panels)], "sweep": sweep}
    )
    channel.feed(
        "motion",
        is_moving and drawn,
        lambda: {"motion": packed.pack_motion(data, panels) if is_moving else None},
    )
    marks = {
        "faults": packed.pack_faults(faults),
        "newRows": new.pack(columns, keys) if new else None,
    }
    channel.feed("marks", marks, lambda: marks)
    state = {
        "view": view.pack(data.n_rows) | {"stamp": channel.stamp},
        "found": columns.pack_found(view.search),
        "spokes": None if row is None else packed.pack_spokes(row, selection.neighborhoods),
    }
    channel.feed("state", state, lambda: state)


def _faults(selection: Selection) -> dict[str, Any]:
    pictures = {it.title: it.Y for it in selection.panels if it.is_embedding}
    if not pictures:
        return {}
    task = tasks.faults, fits.for_jobs(selection.data), list(pictures.values())
    found = jobs.background("faults", *task, label="Checking neighbours", estimate=1.0)
    return dict(zip(pictures, found or (), strict=False))
