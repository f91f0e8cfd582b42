"""Waiting for background jobs under Streamlit's AppTest, where no browser polls."""

from __future__ import annotations

from streamlit.testing.v1 import AppTest

from mvu_app.jobs.session import VISITOR


def settle(app: AppTest, timeout: float = 300, *, allow_failure: bool = False) -> AppTest:
    """Rerun an app that has run until it awaits no job, and return it.

    A job that failed, rather than being refused, would be a traceback had it run in the page,
    so it raises AssertionError here unless `allow_failure`.
    """
    if VISITOR not in app.session_state:
        return app
    visitor = app.session_state[VISITOR]
    while True:
        tickets = [t for t in list(visitor.tickets.values()) if t.page_run == visitor.page_run]
        unseen = [ticket for ticket in tickets if not ticket.shown]
        if not unseen:
            break
        for ticket in unseen:
            if not ticket.ended.wait(timeout):
                raise TimeoutError(f"A job did not end within {timeout} s.")
            ticket.shown = True
        app.run(timeout=timeout)
    failures = [t.outcome.message for t in tickets if t.outcome and t.outcome.kind == "failed"]
    if failures and not allow_failure:
        raise AssertionError(f"A background job failed: {failures[0]}")
    return app
