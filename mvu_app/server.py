"""What the server process sets up once, before its first visitor."""

from __future__ import annotations

import logging
import os
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

from starlette.formparsers import MultiPartParser
from streamlit import net_util

from mvu_app.jobs.session import scheduler

# The router must not lie beside pages/, or a cold deep link runs its page without the router.
ROUTER = Path(__file__).resolve().with_name("router.py")


@asynccontextmanager
async def lifespan(app: object) -> AsyncIterator[None]:
    """Make the server private, and keep the workers ready for as long as it runs."""
    keep_private()
    if os.environ.get("MVU_LOG_JOBS") == "1":
        logger = logging.getLogger("mvu_app.jobs")
        logger.addHandler(logging.StreamHandler())
        logger.setLevel(logging.INFO)
    scheduler().keep_warm()
    try:
        yield
    finally:
        scheduler().close()


def keep_private() -> None:
    """Change two habits of the libraries for which there is no setting."""
    # Starlette moves an upload to a temporary file once it passes this size; 0 means never.
    MultiPartParser.spool_max_size = 0
    # To judge a connection from another origin, Streamlit asks an outside service for our address.
    for lookup in ("get_external_ip", "get_internal_ip"):
        setattr(net_util, lookup, lambda: None)
