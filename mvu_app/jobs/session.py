"""Where Streamlit meets the queue: the one scheduler, and the visitor of each session."""

from __future__ import annotations

import threading
from functools import cache

import streamlit as st
from streamlit import runtime
from streamlit.runtime.scriptrunner import get_script_run_ctx

from mvu_app.jobs.model import Visitor
from mvu_app.jobs.scheduler import Scheduler
from mvu_app.jobs.settings import Settings

VISITOR = "_jobs_visitor"

_creation = threading.Lock()


def scheduler() -> Scheduler:
    """The scheduler of this server, started on first use."""
    with _creation:
        return _started_scheduler()


@cache
def _started_scheduler() -> Scheduler:
    started = Scheduler(Settings.from_environment())
    started.start()
    return started


def visitor() -> Visitor:
    """The visitor whose page is running."""
    if VISITOR not in st.session_state:
        context = get_script_run_ctx()
        if context is None:
            raise RuntimeError("Background jobs need a Streamlit session.")
        server, session_id = runtime.get_instance(), context.session_id
        st.session_state[VISITOR] = Visitor(lambda: server.is_active_session(session_id))
    return st.session_state[VISITOR]
