"""A real server on 127.0.0.1 and real Chromium.

    def test_something(visit):
        page = visit("/kernels?data=trefoil&n=60")   # a new session, settled
        page.get_by_role("tab", name="Roweis").click()
        settle(page)                                 # from tests.browser.driving import ...

`visit` uses one server per test process, and ``visit(path, server=cold_server)`` one that has
served nobody. A test fails if a page shows a traceback, throws, or asks any other host for
anything. tests/browser/driving.py has the helpers, which also work outside pytest.
"""

import pytest

from tests.browser.driving import Visitor, chromium, serve


@pytest.fixture(scope="session")
def browser():
    with chromium() as running:
        yield running


@pytest.fixture(scope="session")
def server():
    """The address of the shared server."""
    with serve() as address:
        yield address


@pytest.fixture
def cold_server():
    """The address of a server started for this test alone."""
    with serve() as address:
        yield address


@pytest.fixture
def visit(browser, request):
    """``visit(path, server=None, **options)`` gives a Page; `Visitor.open` has the options."""
    visitor = Visitor(browser)

    def visit_(path="/", server=None, **options):
        is_whole_address = "://" in path
        base = "" if is_whole_address else server or request.getfixturevalue("server")
        return visitor.open(base + path, **options)

    yield visit_
    visitor.leave()
