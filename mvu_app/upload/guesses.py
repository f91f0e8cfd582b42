"""What was guessed about a file, each guess with the buttons that overrule it."""

import streamlit as st

from mvu_app.ui import text
from mvu_app.upload.reading import ROLES
from mvu_app.upload.state import Upload
from mvu_engine import wording
from mvu_engine.tables import READ_ARGUMENTS, Table
from mvu_engine.tables.preparation.columns import levels_of

_MAX_BUTTONS = 3
_SAID = ("beside the block", "time", "coordinates")
"""The reasons for leaving a column out that have a note and a switch of their own."""


def show_guesses(upload: Upload, key: str) -> None:
    """Doubts first, then the other guesses, then the notes that leave no choice."""
    notes = [*upload.notes, *column_guesses(upload)]
    notes.sort(key=lambda note: note not in upload.doubts)
    plain = []
    for number, note in enumerate(notes):
        switches, is_doubt = getattr(note, "switches", {}), note in upload.doubts
        if not switches and not is_doubt:
            plain.append(f"- {text.markdown(note)}")
            continue
        badge = ":orange-badge[Check]" if is_doubt else ":gray-badge[Guess]"
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            st.markdown(f"{badge} :small[{text.markdown(note)}]", width="content")
            show_switches(upload, note, f"{key}_switch_{number}")
    if plain:
        st.caption("\n".join(plain))


def show_switches(upload: Upload, note: str | None, key: str) -> None:
    """A button for each way of overruling a guess, or of mending a refusal."""
    for at, (words, arguments) in enumerate(getattr(note, "switches", {}).items()):
        if not (upload.is_saved and READ_ARGUMENTS & set(arguments)):
            label = f":primary[:small[{text.markdown(words)}]]"
            st.button(label, key=f"{key}_{at}", on_click=upload.change, args=(arguments,))


def column_guesses(upload: Upload) -> list[str]:
    """On the columns that could be features and are not, as the choices now stand."""
    table = upload.table
    if table is None or upload.prepared is None or not has_feature_choice(table):
        return []
    features = list(upload.prepared.preparation.features)
    if upload.prepared.preparation.text:  # Nothing can be embedded beside it.
        others = {"features": None, "encoder": None}
        switch = (
            {"Embed the suggested columns instead": others} if features != table.features else {}
        )
        return [wording.Guess(f"The features are the text in {wording.names(features)}.", switch)]
    used = set(features)
    unused = [name for name, why in table.left_out.items() if name not in used and why not in _SAID]
    roles = {upload.choices[role]: role for role in ROLES}

    def adding(names: list[str], to: list[str]) -> dict[str, object]:
        return {"features": to + names} | {roles[name]: None for name in names if name in roles}

    guesses: list[str] = []
    if numbers := [name for name in unused if table.numeric[table.position(name)]]:
        switches = {
            f"Embed {wording.quote(name, 20)}": adding([name], features)
            for name in numbers[:_MAX_BUTTONS]
        }
        metadata = [name for name in numbers if table.left_out[name] == "metadata"]
        if metadata and features == table.features:
            switches["Embed the metadata instead"] = adding(metadata, [])
        reasons = (f"{wording.quote(name)} ({table.left_out[name]})" for name in numbers)
        said = f"Numbers that are not embedded: {wording.listing(reasons, len(numbers), 4)}."
        guesses.append(wording.Guess(said, switches))
    categories = set(table.categories)
    words = [
        n for n in unused if n in categories and table.left_out[n] == "text" and n not in roles
    ]
    if words:
        said = f"Text categories that are not embedded: {wording.names(words, 4)}."
        how = "Embed them" if levels_of(table, words[:50]) else "Embed them, one-hot"
        guesses.append(wording.Guess(said, {how: adding(words, features)}))
    if added := [name for name in features if name in table.left_out]:
        kept = [name for name in features if name not in added] or table.features
        said = f"Embedded at your request: {wording.names(added, 4)}."
        guesses.append(wording.Guess(said, {"Leave them out": {"features": kept}} if kept else {}))
    return guesses


def has_feature_choice(table: Table) -> bool:
    """Distances and large sparse matrices are embedded whole."""
    return table.metric == "euclidean" and table.source.sparse is None
