"""The tables and studies of the course's folder. Each visitor reads a copy, as if uploaded."""

from pathlib import Path

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mvu_app.shell.course import draft
from mvu_app.shell.course.model import FILE
from mvu_app.shell.lessons import served
from mvu_app.ui import text, url
from mvu_app.upload import panel
from mvu_app.upload.state import Upload
from mvu_engine.errors import InputError


def titles() -> dict[str, str]:
    """For the data picker. A file that no step names cannot be reached."""
    names = *served().files, *draft.current().named_files
    return {FILE + name: f"Course file: {text.shorten(name)}" for name in names}


def opened(link: str, progress: DeltaGenerator) -> Upload:
    """The file that one of `titles` names. While it is being read, that shows in `progress`."""
    lent: dict[str, Upload] = st.session_state.setdefault(panel.LENT, {})
    if link not in lent:
        path = served().files.get(name := link.removeprefix(FILE))
        try:
            raw = path.read_bytes() if path else draft.current().named_files[name]()
            lent[link] = Upload.of(Path(name).name, raw, link=link)
        except OSError as error:
            raise InputError(f"The course's file {name} can no longer be read.") from error
    upload, wanted = lent[link], panel.linked_metric()
    if wanted != upload.metric and not upload.is_saved:
        upload.change({"metric": wanted})
    with progress:
        upload.update(link)
    if upload.is_saved and upload.work:
        # A link that names no methods shows the study's own.
        own = upload.work.held.setdefault("saved methods", [it for it, _ in upload.work.names()])
        if own:
            url.pages().setdefault("compare", {}).setdefault("methods", ",".join(own))
    return upload
