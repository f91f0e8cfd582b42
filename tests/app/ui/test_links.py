"""On every page, the address of a view that the user has changed restores it in a new session."""

import pytest
from streamlit.testing.v1 import AppTest

from mvu_app.shell.menu import PAGES
from tests.app.conftest import figures
from tests.app.reading import viewer
from tests.app.widgets import address, controls, options

TABS = {"mvu": "embedding", "variants": "relaxed"}


def move(widget):
    """Change a control a little, as a user would."""
    value = widget.value
    if widget.type in ("slider", "number_input"):
        moved = value + widget.step if value + widget.step <= widget.max else value - widget.step
        widget.set_value(type(value)(round(moved, 9)))
    elif isinstance(value, bool):
        widget.set_value(not value)
    elif isinstance(value, list):
        widget.set_value(value[:2])
    elif widget.type in ("selectbox", "radio", "button_group") and widget.key != "data":
        values = options(widget)
        widget.set_value(values[(values.index(value) + 1) % len(values)])


def view(app):
    values = {name: widget.value for name, widget in controls(app).items()}
    panels = [panel.get("points") for panel in viewer(app).get("panels", [])]
    return values, [*(figure["data"] for figure in figures(app)), *panels]


def test_a_report_of_the_value_shown_writes_nothing_and_a_way_back_does():
    def page():
        import streamlit as st

        from mvu_app.ui import controls, url

        st.session_state.seen, report = [], controls._bind("n", 400, 400, {})["on_change"]
        for st.session_state.n in (400, 25, 400):
            report()
            st.session_state.seen.append(url.read("n"))

    assert AppTest.from_function(page).run(timeout=60).session_state.seen == [None, "25", "400"]


@pytest.mark.parametrize("page", PAGES)
def test_the_address_restores_the_view(open_page, settle, page):
    app = open_page(page, data="iris", n=30, tab=TABS.get(page, ""))
    before = view(app)
    for widget in controls(app).values():
        move(widget)
    values, drawn = view(settle(app))
    assert drawn and values != before[0] and drawn != before[1]
    assert view(open_page(page, **address(app))) == (values, drawn)
