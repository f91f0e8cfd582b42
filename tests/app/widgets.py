"""The controls that AppTest finds on a page, and their extremes, whatever the page."""

import re

UNLINKED = re.compile("$|figure_|groups?_")  # the forms of Save figure and of groups
KINDS = (
    "slider",
    "select_slider",
    "number_input",
    "toggle",
    "checkbox",
    "selectbox",
    "radio",
    "button_group",
    "multiselect",
    "text_input",
    "text_area",
)
NUMERIC = KINDS[:3]
FAR = 10**12
"""A link clamps a number to the control's range, so ±FAR gives its ends on any data."""


def controls(app):
    """The controls that a user could move, by URL name."""
    found = (w for kind in KINDS for w in app.get(kind))
    return {w.key: w for w in found if not (w.disabled or UNLINKED.match(w.key or ""))}


def options(widget):
    """The values behind a choice's labels."""
    return list(widget.format_func.__self__)


def address(app):
    """The parameters in the address bar."""
    pairs = app.query_params.items()
    return {name: value if isinstance(value, str) else value[0] for name, value in pairs}


def extremes(widget):
    """URL texts: both ends of a range, every option of a choice, none and all of a set."""
    if widget.type in NUMERIC:
        return [str(-FAR), str(FAR)]
    if isinstance(widget.value, bool):
        return ["0", "1"]
    if isinstance(widget.value, list):
        return ["", ",".join(options(widget))]
    if widget.type.startswith("text"):
        return ["", widget.proto.default, "<b>9e99</b> -1 ![a](b) " * 40]
    return options(widget)


def obeys(widget, text):
    """Whether a control stands where one of its `extremes` should have put it."""
    value = widget.value
    if widget.type == "select_slider":
        return widget.format_func(value) == widget.options[0 if text == str(-FAR) else -1]
    if widget.type in NUMERIC:
        return value == (widget.min if text == str(-FAR) else widget.max)
    if isinstance(value, bool):
        return value == (text == "1")
    if isinstance(value, list):
        return value == [item for item in text.split(",") if item in options(widget)]
    return value == text or not (widget.type.startswith("text") or text in options(widget))
