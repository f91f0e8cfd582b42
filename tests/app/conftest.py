"""Pages under Streamlit's AppTest: no browser, real background jobs.

def test_something(open_page, settle):
    app = open_page("kernels", data="trefoil", n=50, tab="roweis")
    app.slider(key="k").set_value(5)    # a control's key is its URL name
    settle(app)
    assert figures(app)[0]["data"]      # from tests.app.conftest import figures
"""

import json
import time
from pathlib import Path

import pytest
from streamlit.testing.v1 import AppTest
from streamlit.util import calc_hash

import mvu_app

ROUTER = Path(mvu_app.__file__).parent / "router.py"
PATIENCE = 240


def run_until_settled(app):
    """Run, and run again while a job is in progress. Fails on any exception."""
    deadline = time.monotonic() + PATIENCE
    while True:
        app.run()
        assert not app.exception, [(e.message, e.stack_trace) for e in app.exception]
        if not app.get("progress"):
            return app
        assert time.monotonic() < deadline, "a background job never finished"
        time.sleep(0.1)


def figures(app):
    """Each Plotly chart on the page, as a dict with "data" and "layout"."""
    return [json.loads(chart.proto.spec) for chart in app.get("plotly_chart")]


@pytest.fixture
def settle():
    return run_until_settled


@pytest.fixture
def open_page():
    """Open a page by its URL name, with URL parameters, and wait for its jobs."""

    def open_(page="mvu", /, **parameters):
        app = AppTest.from_file(str(ROUTER), default_timeout=PATIENCE)
        if page != "mvu":
            # switch_page would need a run of the default page first; a deep link has none.
            app._page_hash = calc_hash(page)
        app.query_params = {name: str(value) for name, value in parameters.items()}
        return run_until_settled(app)

    return open_
