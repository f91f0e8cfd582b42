"""Finding an upload again after a reload, which starts a new session.

Only sessions keep uploads alive. Streamlit holds that of a closed tab for two minutes, which is
the time that a reload has.
"""

import hashlib
import secrets
from threading import Lock
from weakref import WeakValueDictionary

import streamlit as st

from mvu_app.upload import cookie
from mvu_app.upload.state import Upload

_uploads: WeakValueDictionary[tuple[str, str], Upload] = WeakValueDictionary()
_lock = Lock()


def name_in_links(raw: bytes) -> str:
    """The same for the same file in the same browser, and of no use to another."""
    digest = hashlib.sha256(browser().encode())
    digest.update(raw)
    return digest.hexdigest()[:8]


def offer(upload: Upload) -> None:
    with _lock:
        _uploads[browser(), upload.link] = upload


def withdraw(upload: Upload) -> None:
    with _lock:
        _uploads.pop((browser(), upload.link), None)


def recall(link: str) -> Upload | None:
    """A copy of what this browser uploaded under that name, if it is still in memory."""
    with _lock:
        found = _uploads.get((browser(), link))
    return found and found.copy()


def browser() -> str:
    """Its cookie. Without one, each session counts as a browser of its own."""
    own = st.session_state.setdefault("upload_browser", secrets.token_urlsafe(24))
    given = st.context.cookies.get(cookie.NAME)
    return given if isinstance(given, str) and len(given) >= len(own) else own
