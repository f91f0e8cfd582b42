"""On every page, the address of a view that the user has changed restores it in a new session."""

import pytest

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


@pytest.mark.parametrize("page", PAGES)
def test_the_address_restores_the_view(open_page, settle, page):
    app = open_page(page, data="iris", n=30, tab=TABS.get(page, ""))
    before = view(app)
    for widget in controls(app).values():
        move(widget)
    values, drawn = view(settle(app))
    assert drawn and values != before[0] and drawn != before[1]
    assert view(open_page(page, **address(app))) == (values, drawn)
