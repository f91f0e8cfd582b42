"""The view that is on screen, as the makings of a step."""

import hashlib
from collections.abc import Mapping
from functools import partial
from pathlib import PurePath
from urllib.parse import urlencode

import streamlit as st

from mvu_app import session
from mvu_app.downloads.study_file import study_file
from mvu_app.shell.course.draft import Draft
from mvu_app.shell.course.links import PARAMETERS, TABS
from mvu_app.shell.course.model import FILE, Parameters, Step, numbers_in, spelt
from mvu_app.shell.lessons import served
from mvu_app.ui import url
from mvu_app.upload import upload_of
from mvu_app.upload.reading import ROLES, TREATMENTS
from mvu_app.upload.state import Upload
from mvu_engine.datasets.dataset import TABLE
from mvu_engine.errors import InputError
from mvu_engine.run import Run
from mvu_engine.viewer import View

_UNLINKED = {
    "the selected rows": ("selection", "first"),
    "the hidden classes": ("hidden",),
    "the enlarged panel": ("enlarged",),
    "your palette and point size": ("palette", "scale", "colors", "size"),
}


def parameters() -> dict[str, str]:
    """The present link, less what the page passes over."""
    view = {name: it for name, it in url.parameters().items() if name in PARAMETERS[url.page()]}
    return {name: it for name, it in view.items() if name != "tab" or it in TABS[url.page()]}


def left_out(work: session.Work | None) -> list[str]:
    """What the visitor has set in the panels that no link holds."""
    view, usual = work.study.view if work else {}, vars(View())
    changed = {name for name in usual if view.get(name, usual[name]) != usual[name]}
    return [words for words, names in _UNLINKED.items() if changed.intersection(names)]


def sliders() -> dict[str, Parameters]:
    """Each number that a step could get a slider for, with a link that gives its present value."""
    view = parameters()
    offers: dict[str, Parameters] = dict.fromkeys(numbers_in(view), view)
    for name, (value, *_) in url.numbers().items():
        if name in PARAMETERS[url.page()] and (value or name != "k"):  # 0 is "each its own"
            offers.setdefault(name, view | {name: spelt(value)})
    names = st.session_state.get("methods", []) if url.page() == "compare" else []
    for at, run in enumerate(map(Run.from_link, names)):
        for setting in run.offered if run else ():
            if setting.is_number and isinstance(setting.default, int | float):
                given = f"{names[at]}:{setting.key}={spelt(setting.default)}"
                methods = ",".join([*names[:at], given, *names[at + 1 :]])
                offers.setdefault(setting.key, view | {"methods": methods})
    return offers


def check_range(step: Step) -> None:
    """Refuse a slider that goes further than the page's own control."""
    if step.slider in step.parameters and step.slider in url.numbers():
        _, low, high = url.numbers()[step.slider]
        if not low <= step.stops[0] <= step.stops[-1] <= high:
            raise InputError(f"Here {step.slider} goes from {low:g} to {high:g}. Keep within that.")


def link(draft: Draft, view: Mapping[str, str], work: session.Work | None) -> str:
    """The view's query string, in which an upload has become a file of the course."""
    if view.get("data", "").startswith((TABLE, FILE)):
        upload = upload_of(work.study.data) if work else None
        if upload is None or upload.work is None:
            raise InputError("This view does not show your table yet. Close this, and try again.")
        view = {**view, "data": FILE + _file_of(draft, upload, upload.work)}
    return urlencode(view, safe=":,=")


def _file_of(draft: Draft, upload: Upload, work: session.Work) -> str:
    """The table as it came; or a study, if it was corrected, cut down or given groups."""
    data, table = work.study.data, upload.table
    plain = TREATMENTS | {role: getattr(table, role, None) for role in ROLES}
    is_corrected = any(it != plain.get(name) for name, it in upload.choices.items())
    is_changed = upload.reading or upload.labels_file or upload.ranges or is_corrected
    taken = set(served().files)
    if not (upload.is_saved or is_changed or data.added or work.study.parent):
        digest, taken = hashlib.sha256(upload.raw.data).digest(), taken - {upload.link[len(FILE) :]}
        return draft.keep_file(upload.name, digest, upload.raw.tobytes, taken)
    # As it is now, since the teacher goes on working. Each step's link says how it is drawn.
    name, frozen = f"{PurePath(upload.name).stem}.mvu", work.copy()
    frozen.study.view = frozen.study.view | vars(View())
    taken |= {step.file for *_, step in draft.course.steps() if step.file}  # of a resumed course
    return draft.keep_file(name, data, partial(study_file, frozen), taken)
