"""Rows that are images, drawn as images."""

from pathlib import Path
from threading import Lock
from typing import Any

import numpy as np
import streamlit as st
from cachetools import LRUCache, cached

from mvu_app.jobs.cache import fingerprint
from mvu_engine.datasets import Dataset
from mvu_engine.viewer import images
from mvu_engine.viewer.images import thumbnail as thumbnail
from mvu_engine.viewer.packing import script


@cached(
    LRUCache(32 * 2**20, getsizeof=lambda sheet: len(sheet["source"])),
    key=lambda data, rows: fingerprint((data.X, data.image_shape, rows)),
    lock=Lock(),
)
def image_sheet(data: Dataset, rows: np.ndarray) -> dict[str, Any]:
    """The engine's, made once."""
    return images.image_sheet(data, rows)


def show_on_hover(data: Dataset, key: str) -> None:
    """If the rows are images, show the one under the pointer in the Plotly chart with this key.

    Each of the chart's points must have its row number as ``customdata``. This takes no room.
    """
    if data.image_shape is not None:
        shown = {"chart": key, "images": image_sheet(data, np.arange(data.n_rows))}
        unseen("mvu_hover", script(Path(__file__).with_name("hover.js")), shown, f"{key}_images")


def unseen(name: str, js: str, data: dict[str, Any], key: str) -> None:
    """A component that runs `js` with `data`, and takes no room."""
    css = f":has(> .st-key-{key}_place), .st-key-{key}_place {{ display: none; }}"
    with st.container(key=f"{key}_place"):
        st.html(f"<style>{css}</style>")
        st.components.v2.component(name, js=js)(data=data, key=key)
