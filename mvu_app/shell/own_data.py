"""What stands above every page when the visitor's own rows are not all there."""

import streamlit as st

from mvu_app import session
from mvu_app.shell.menu import PAGES, page_file
from mvu_app.ui import text, url
from mvu_app.upload import panel
from mvu_app.upload.guesses import show_switches
from mvu_app.upload.state import Upload
from mvu_engine.comparison import OWN_TITLE, OwnResult
from mvu_engine.run import Run
from mvu_engine.study import groups

_LOST = (
    "**Your table is not here, so this page shows its own example.** A table stays in the server's "
    "memory only while a tab shows it, and only for the browser that uploaded it. A restart of the "
    "server loses it, with its corrections and groups. Upload the same file to get this view "
    "back, or a saved study to get everything back."
)


def say_lost() -> None:
    with st.container(key="lost", horizontal=True, vertical_alignment="center", wrap=False):
        st.warning(_LOST)
        st.button("Dismiss", "lost_dismiss", on_click=url.turn_to, args=(None,))


def say_unusable(upload: Upload) -> None:
    st.error(
        text.markdown(f"{text.shorten(upload.name)} cannot be used as it is. {upload.problem}")
    )
    with st.container(horizontal=True):
        show_switches(upload, upload.problem, "unusable")
        earlier = upload.replaced and text.markdown(text.shorten(upload.replaced.name))
        label = f"Back to {earlier}" if earlier else "Remove the file"
        st.button(label, "unusable_remove", on_click=panel.give_up, args=(upload,))


def say_subset(work: session.Work) -> None:
    """How many rows are left out, and the way back."""
    if (whole := work.study.parent) is None:
        return
    kept, before = work.study.data.n_rows, whole.data.n_rows
    with st.container(key="subset", horizontal=True, vertical_alignment="center", wrap=False):
        words = f"**{kept:,} of {before:,} rows are embedded.** You left out the rest."
        st.markdown(words, help=text.markdown(work.study.data.notes[-1]), width="content")
        st.button(
            f"Back to {before:,} rows",
            "subset_back",
            on_click=lambda: work.turn_to(groups.back_to_whole(work.study)),
        )


def show_opened(upload: Upload) -> None:
    """Turn to a study that has just been opened: to its results on Compare, if it has any."""
    assert upload.work is not None
    work, study = upload.work, upload.work.study
    page = "compare" if study.results else study.view.get("page")
    panel.choose(upload)
    link = url.pages().setdefault("compare", {})
    # A study from Python or from another page has results that no link of Compare asked for.
    if study.results and not _asks_only_for_known(link, work, study.view.get("page") == "compare"):
        own = next((it for it in study.results if it.method == OWN_TITLE), None)
        link.pop("k", None)
        link["methods"] = ",".join(name for name, it in work.names() if it is not own)
        if isinstance(own, OwnResult):
            link |= {
                f"own_{axis}": f"col:{it}" for axis, it in zip("xy", own.columns, strict=False)
            }
    if page in PAGES and page != url.page():
        st.switch_page(page_file(str(page)))


def _asks_only_for_known(link: dict[str, str], work: session.Work, was_open: bool) -> bool:
    if not was_open or "methods" not in link:
        return was_open and link.get("tab") == "sweep"
    k = int(link["k"]) if link.get("k", "").isdecimal() and int(link["k"]) else None
    runs = [Run.from_link(name) for name in link["methods"].split(",") if name]
    asked = {run.with_k(k).resolved(work.study.data) for run in runs if run}
    return all(runs) and (asked == set(work.known) or link.get("tab") == "sweep")
