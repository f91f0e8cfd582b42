"""A second file's rows on every panel."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from mvu_app.downloads import files
from mvu_app.placing import field, outcome
from mvu_app.ui import messages, text
from mvu_engine.comparison import Result
from mvu_engine.datasets import Dataset
from mvu_engine.explain.columns import added_names
from mvu_engine.study.placing import Placed
from mvu_engine.tables.writer import written_columns
from mvu_engine.viewer import NewRows

choose = field.new_file


def place(
    data: Dataset, results: Mapping[str, Result], file: field.NewFile | None
) -> Placed | None:
    """Place the file's rows, and draw what must be said above the panels."""
    if file is None:
        return None
    field.show_notes(file)
    if file.rows is None or (placed := outcome.place(data, [*results.values()], file.rows)) is None:
        return None
    outcome.warn_of_far_rows(placed)
    return placed


def marks(placed: Placed | None) -> NewRows | None:
    """What the panels draw. A row has its neighbours' group, and their class if it brings none."""
    if placed is None:
        return None
    data, new, votes = placed.data, placed.new, placed.votes()
    frame = new.table.excerpt(new.ids, written_columns(new.table))
    if data.table is None and isinstance(new.X, np.ndarray) and data.metric != "precomputed":
        # Built-in data is coloured by its values as they are embedded.
        frame = frame.assign(**pd.DataFrame(new.X, columns=files.feature_columns(data)))
    added = dict(zip(data.added, added_names(data), strict=True))
    if "group" in added:
        frame[added["group"]] = votes["group"]
    if data.labels is not None:
        label = getattr(data.source, "arguments", {}).get("label") or "label"
        if label not in frame or frame[label].isna().all():
            frame[label] = votes.get("class", votes["group"])
    pairs = zip(placed.places.coordinates, placed.results, strict=True)
    places = [None if P is None else _in_view(P, it.embedding, placed.far) for P, it in pairs]
    return NewRows(frame, new.names, placed.far, places)


def report(placed: Placed | None, results: Mapping[str, Result]) -> None:
    """Beneath the panels: each new row's group, the download, and how the rows were placed."""
    if placed is None:
        return
    with st.container(horizontal=True, vertical_alignment="center", key="new_rows_report"):
        st.markdown(f"**{text.markdown(outcome.tally(placed))}**", width="stretch")
        for label, format in (("New rows as CSV", "csv"), ("As a workbook", "xlsx")):
            refusal = files.refusal(placed.new, 5 + 2 * len(results), format)
            st.download_button(
                label,
                partial(_file, placed, format),
                f"{files.stem_of(placed.new)}-placed.{format}",
                key=f"new_rows_{format}",
                icon=":material/download:",
                help=text.markdown(refusal) or None,
                disabled=bool(refusal),
                on_click="ignore",
            )
    outcome.show_table(placed)
    at_edge = ["A far row beyond a picture is drawn at its edge. The download has its true place."]
    messages.show_notes(placed.rule_notes([*results]) + at_edge * bool(placed.far.any()))


def _in_view(places: np.ndarray, Y: Any, far: np.ndarray) -> np.ndarray:
    """Far rows are drawn no further out than the old ones, which one typo would shrink to a dot."""
    center = Y.mean(axis=0)
    reach, radii = (np.linalg.norm(it - center, axis=1) for it in (Y, places))
    factors = np.where(far, np.minimum(reach.max() / np.maximum(radii, 1e-300), 1), 1)
    return center + (places - center) * factors[:, None]


def _file(placed: Placed, format: str) -> bytes:
    return files.rows_file(placed.new, placed.columns(), format)
