"""Behaviour of Streamlit and Starlette that does not suit a shared server, and has no setting.

Every use of their internals on the server is here. A patch that does not fit the installed
version is left out with a warning, unless visitors could then get each other's data.
"""

import asyncio
import gc
import hashlib
import logging
import socket
import time
from collections.abc import Callable
from functools import cache, wraps
from typing import Any

import psutil

logger = logging.getLogger(__name__)

DOWNLOAD_SECONDS = 30
"""How long a browser has to start fetching a file that was built for it."""


def adapt_libraries() -> None:
    """Keep uploads off the disk and downloads apart, and ask no other host for anything."""
    _keep_uploads_in_memory()
    _never_look_up_our_address()
    _keep_downloads_longer()
    _hash_whole_downloads()
    _renew_overruled_widgets()
    if not _downloads_are_told_apart():
        raise RuntimeError(
            "This version of Streamlit could serve one visitor's download to another. "
            "Install the version that requirements.txt names."
        )


def _optional(consequence: str) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Make a patch return None where it does not fit, and log `consequence` once."""

    def decorate(patch: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(patch)
        def attempt(*arguments: Any) -> Any:
            try:
                return patch(*arguments)
            except Exception:
                _warn_once(consequence)
                return None

        return attempt

    return decorate


@cache
def _warn_once(consequence: str) -> None:
    logger.warning("A patch does not fit the installed Streamlit. %s", consequence, exc_info=True)


def _replace(owner: Any, name: str, value: Any) -> None:
    getattr(owner, name)  # Setting a name that has gone would do nothing, silently.
    setattr(owner, name, value)


@_optional("Large uploads may pass through temporary files.")
def _keep_uploads_in_memory() -> None:
    from starlette.formparsers import MultiPartParser

    # Starlette moves an upload to a temporary file once it passes this size; 0 means never.
    _replace(MultiPartParser, "spool_max_size", 0)


@_optional("Streamlit may ask an outside service for this machine's address.")
def _never_look_up_our_address() -> None:
    """Streamlit does so to judge a connection from another origin."""
    from streamlit import net_util

    for lookup in ("get_external_ip", "get_internal_ip"):
        _replace(net_util, lookup, lambda: None)


@_optional("On a busy server, a download may have to be asked for again.")
def _keep_downloads_longer() -> None:
    """Streamlit deletes a download after two runs of anyone's page: too soon in a class."""
    from streamlit.runtime import media_file_manager

    class Metadata(media_file_manager.MediaFileMetadata):
        def __init__(self, *arguments: Any, **keywords: Any) -> None:
            super().__init__(*arguments, **keywords)
            self._built = time.monotonic()

        @property
        def is_marked_for_delete(self) -> bool:
            age = time.monotonic() - self._built
            return super().is_marked_for_delete and age >= DOWNLOAD_SECONDS

    Metadata().is_marked_for_delete  # noqa: B018 - fail now, rather than at a download
    _replace(media_file_manager, "MediaFileMetadata", Metadata)


@_optional("Downloads are named by Streamlit's own hash.")
def _hash_whole_downloads() -> None:
    """Streamlit hashes only parts of a large file, and so can serve one in place of another."""
    from streamlit.runtime import memory_media_file_storage

    def file_id(data: bytes, *details: Any, **named: Any) -> str:
        digest = hashlib.sha256(repr((details, named)).encode())
        digest.update(data)
        return digest.hexdigest()

    _replace(memory_media_file_storage, "_calculate_file_id", file_id)


@_optional("In a slow browser, a control may keep a value that the page has changed.")
def _renew_overruled_widgets() -> None:
    """Streamlit knows a widget by its key alone, and the key must stay the link's parameter."""
    from streamlit.elements.lib import utils

    usual = utils._compute_element_id

    def element_id(element_type: str, user_key: str | None = None, **traits: Any) -> str:
        from mvu_app.ui.controls import generation  # not sooner: it brings the engine with it

        renewed = {"generation": count} if user_key and (count := generation(user_key)) else {}
        return usual(element_type, user_key, **traits | renewed)

    _replace(utils, "_compute_element_id", element_id)


@_optional("Its handling of downloads cannot be checked.")
def _downloads_are_told_apart() -> bool:
    from streamlit.runtime.media_file_storage import MediaFileKind
    from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage

    store = MemoryMediaFileStorage("/media").load_and_get_id
    files = (b"0" * 500_000 + cell + b"0" * 1_500_000 for cell in (b"1", b"2"))
    return len({store(file, "text/csv", MediaFileKind.DOWNLOADABLE) for file in files}) == 2


@_optional("Pages may load more slowly.")
def send_without_delay() -> None:
    """Switch off Nagle's algorithm on our listening sockets, and so on their connections.

    asyncio would, but does not recognise Streamlit's socket as TCP. Each of the hundred scripts
    that a page loads then waits 40 ms for an acknowledgement.
    """
    for link in psutil.Process().net_connections("tcp"):
        if link.status == psutil.CONN_LISTEN and link.fd >= 0:  # Windows gives no descriptor
            with socket.fromfd(link.fd, link.family, link.type) as listener:
                listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)


@_optional("A closed tab's data stays in memory until other visitors come and go.")
def forget_closed_tabs(server: Any) -> None:
    """Free the data of expired sessions in Streamlit's runtime."""
    for _, expired in server._session_mgr._session_storage._cache.expire():
        # Streamlit's main loop still refers to the last session that it served.
        expired.session.shutdown()
        expired.session.session_state.clear()
        expired.session._fragment_storage.clear()
    server.media_file_mgr.remove_orphaned_files()
    gc.collect()


class OwnSession:
    """A session of the server's own, in place of a browser's. It must be used on the event loop."""

    client_context = None

    def __init__(self, server: Any) -> None:
        self._server, self._polls = server, False
        self._finished = asyncio.Event()
        self._id = server.connect_session(client=self, user_info={})

    async def run(self, path: str) -> bool:
        """Run the page at this path. Returns whether it asked to be polled, as for a job."""
        from streamlit.proto.BackMsg_pb2 import BackMsg

        request, self._polls = BackMsg(), False
        request.rerun_script.page_name = path
        self._finished.clear()
        self._server.handle_backmsg(self._id, request)
        await self._finished.wait()
        return self._polls

    def write_forward_msg(self, message: Any) -> None:
        kind = message.WhichOneof("type")
        self._polls |= kind == "auto_rerun"
        goes_on = message.script_finished == message.FINISHED_EARLY_FOR_RERUN
        if kind == "script_finished" and not goes_on:
            self._finished.set()

    def close(self) -> None:
        self._server.close_session(self._id)


own_session = _optional("Each page's example is computed at its first visit.")(OwnSession)


@_optional("Other machines get in only under the names in STREAMLIT_SERVER_ALLOWED_HOSTS.")
def allow_any_host_name() -> None:
    """Accept every Host header, unless a flag or an environment variable lists the names."""
    from streamlit import config

    if config.get_where_defined("server.allowedHosts") != config._DEFINED_BY_FLAG:
        config.set_option("server.allowedHosts", ["*"])


@_optional("A visitor who uses a host name that is not allowed gets a blank page.")
def refuses_host(host: str | None) -> bool:
    """Whether Streamlit would refuse the WebSocket of a page that was opened under this name."""
    from streamlit.web.server.starlette.starlette_websocket import is_host_allowed

    return not is_host_allowed(host)
