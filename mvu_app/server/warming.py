"""Getting ready in the order in which a first visitor needs things.

The server listens at once, so that a browser can fetch its scripts while the first page's modules
are imported. Whenever nobody is busy, the server then visits its other pages. That loads their
modules, and leaves their examples' results in the cache.
"""

import ast
import asyncio
import gc
import os
import sys
import time
from contextlib import closing, suppress
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from starlette.types import ASGIApp, Receive, Scope, Send
from streamlit import runtime

from mvu_app.jobs.session import scheduler
from mvu_app.server.streamlit_patches import OwnSession, own_session
from mvu_app.shell.menu import PAGES, page_file
from mvu_app.upload import OPENED_AT_START

_FIRST, _SECOND = "mvu", "compare"
_IDLE_SECONDS = 1.0  # without a job or a run of a page
_SPARE_WORKERS_SECONDS = 5.0  # a busy server waits no longer than this to start them
_MOST_RUNS, _RUN_SECONDS = 20, 120.0  # of one page
_POLL_SECONDS = 0.05

_importing: list[asyncio.Task[None]] = []


@dataclass
class HoldSessions:
    """Middleware that lets no page run before the first imports have ended.

    Two threads that import the same packages can each be given a half-loaded module.
    """

    app: ASGIApp

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "websocket" and _importing:
            await asyncio.wait(_importing)
        await self.app(scope, receive, send)


async def warm_up(router: Path) -> None:
    """MVU_WARM=0 leaves out the visits. So does ``mvu open``, whose pages show no examples."""
    visits = os.environ.get("MVU_WARM") != "0" and not os.environ.get(OPENED_AT_START)
    scheduler().keep_warm(spares=False)
    _importing[:] = [asyncio.create_task(asyncio.to_thread(_import_first, router))]
    await asyncio.wait(_importing)
    if visits:
        await _visit("")
    with suppress(TimeoutError):
        await asyncio.wait_for(_until_idle(_IDLE_SECONDS), _SPARE_WORKERS_SECONDS)
    scheduler().keep_warm()
    for name in sorted(PAGES.keys() - {_FIRST}, key=lambda name: (name != _SECOND, name)):
        await asyncio.to_thread(import_for, page_file(name))
        if visits:
            await _until_idle(0 if name == _SECOND else _IDLE_SECONDS)
            await _visit(name)


def import_for(script: Path) -> None:
    """Import what a script imports, without running it."""
    # A module that cannot be imported says so to the first user who needs it.
    with suppress(Exception):
        for node in ast.parse(script.read_text("utf-8")).body:
            if isinstance(node, ast.ImportFrom) and node.module:
                __import__(node.module, fromlist=[alias.name for alias in node.names])
            elif isinstance(node, ast.Import):
                for alias in node.names:
                    import_module(alias.name)


def _import_first(router: Path) -> None:
    interval = sys.getswitchinterval()
    # Each script that the browser fetches meanwhile needs the interpreter's lock many times.
    sys.setswitchinterval(interval / 25)
    gc.disable()
    try:
        import_for(router)
        import_for(page_file(_FIRST))
        # The libraries are here to stay, and a collection that skips them is brief. No visitor's
        # data exists yet, which would never be freed.
        gc.freeze()
    finally:
        gc.enable()
        sys.setswitchinterval(interval)


async def _visit(path: str) -> None:
    """Run a page with its defaults, again and again until it awaits no job."""
    session: OwnSession | None = own_session(runtime.get_instance())
    if session is None:
        return
    with closing(session), suppress(TimeoutError):
        for _ in range(_MOST_RUNS):
            if not await asyncio.wait_for(session.run(path), _RUN_SECONDS):
                return
            await _until_idle(0)


async def _until_idle(seconds: float) -> None:
    while time.monotonic() - scheduler().idle_since <= seconds:
        await asyncio.sleep(_POLL_SECONDS)
