"""What the server process sets up once, before its first visitor."""

from __future__ import annotations

import asyncio
import logging
import os
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

from starlette.middleware import Middleware
from streamlit import runtime

from mvu_app.jobs.session import scheduler
from mvu_app.server import hosts, warming
from mvu_app.server.streamlit_patches import adapt_libraries, forget_closed_tabs, send_without_delay
from mvu_app.upload.cookie import BrowserCookie

# The router must not lie beside pages/, or a cold deep link runs its page without the router.
ROUTER = Path(__file__).resolve().parents[1] / "shell" / "router.py"

MIDDLEWARE = [
    Middleware(hosts.ExplainRefusal),
    Middleware(BrowserCookie),
    Middleware(warming.HoldSessions),
]

_SWEEP_SECONDS = 15


@asynccontextmanager
async def lifespan(app: object) -> AsyncIterator[None]:
    """Patch the libraries, and keep the workers ready for as long as the server runs."""
    adapt_libraries()
    hosts.follow_the_address()
    send_without_delay()
    if os.environ.get("MVU_LOG_JOBS") == "1":
        logger = logging.getLogger("mvu_app.jobs")
        logger.addHandler(logging.StreamHandler())
        logger.setLevel(logging.INFO)
    warm_up = asyncio.create_task(warming.warm_up(ROUTER))
    sweeping = asyncio.create_task(_sweep_forever())
    try:
        yield
    finally:
        warm_up.cancel()
        sweeping.cancel()
        scheduler().close()


async def _sweep_forever() -> None:
    while True:
        await asyncio.sleep(_SWEEP_SECONDS)
        forget_closed_tabs(runtime.get_instance())
