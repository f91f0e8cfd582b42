"""Widgets bound to the URL.

Each takes a `label` to show and a short, permanent `name`, which is both the URL parameter and
the widget's key. The URL holds values, never labels. A value at its default stays out of the
URL, a number out of range is clamped, and anything unreadable gives the default. Values survive
a visit to another page or tab. Further keywords (``help``, ``disabled``, ...) go to Streamlit.
To set a control from a button, call ``url.write(name, text)`` in its ``on_click``.

    with st.sidebar:
        k = controls.neighbors(data)
        kind = controls.choice("Kernel", "kernel", {"rbf": "Gaussian", "delta": "Delta"})
    if controls.tabs({"fit": "The fit", "error": "Its error"}) == "fit":
        ...
"""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any, Literal, TypeVar

import streamlit as st

from mvu_app.ui import url
from mvu_engine.datasets import Dataset

Number = TypeVar("Number", int, float)
Options = Mapping[str, str] | Sequence[str]
"""Either value -> label, or values that are their own labels."""


def choice(
    label: str,
    name: str,
    options: Options,
    default: str | None = None,
    *,
    style: Literal["select", "buttons", "radio"] = "select",
    before: Callable[[Any], None] | None = None,
    **extra: Any,
) -> str:
    """One of `options`; the first by default. Buttons and radios read labels as Markdown.

    `before` is called with a new choice, before that is written to the URL.
    """
    labels = _labels(options)
    values = url.choices()[name] = list(labels)
    default = default if default in values else values[0]
    value = str(url.read(name) if url.read(name) in values else default)
    extra |= {"format_func": labels.__getitem__}
    # A browser goes on showing a choice's old label until it is sent the value again.
    shown, st.session_state[f"{name}:label"] = st.session_state.get(f"{name}:label"), labels[value]
    if name in st.session_state and shown != labels[value]:
        st.session_state[name] = None
    if style == "buttons":
        extra |= _bind(name, value, default, {"default": value}, before, values)
        st.segmented_control(label, values, required=True, **extra)
    else:
        extra |= _bind(name, value, default, {"index": values.index(value)}, before, values)
        widget: Any = st.radio if style == "radio" else st.selectbox
        widget(label, values, **extra)
    return value


def choices(
    label: str,
    name: str,
    options: Options,
    default: Sequence[str],
    *,
    style: Literal["select", "buttons"] = "select",
    before: Callable[[Any], None] | None = None,
    **extra: Any,
) -> list[str]:
    """Any number of `options`, possibly none. The URL joins them with commas."""
    labels = _labels(options)
    written = url.read(name)
    wanted = default if written is None else written.split(",")
    value = [item for item in dict.fromkeys(wanted) if item in labels]
    extra |= _bind(name, value, list(default), {"default": value}, before)
    widget: Callable[..., Any] = st.multiselect
    if style == "buttons":
        widget = partial(st.pills, selection_mode="multi")
    widget(label, list(labels), format_func=labels.__getitem__, **extra)
    return value


def slider(
    label: str,
    name: str,
    low: Number,
    high: Number,
    default: Number,
    step: Number | None = None,
    **extra: Any,
) -> Number:
    """A number from `low` to `high`, of their type. With no room to choose, nothing is drawn."""
    if high <= low:
        return low
    default = min(max(default, low), high)
    value = _read_number(name, low, high, default)
    st.slider(label, low, high, step=step, **_bind(name, value, default, {"value": value}), **extra)
    return value


def steps(label: str, name: str, values: Sequence[Number], default: Number, **extra: Any) -> Number:
    """A slider over uneven `values`, such as sizes or powers of ten; a link may fall between."""
    value = _read_number(name, min(*values, default), max(*values, default), default)
    stops = sorted(set(values) | {default, value})
    if len(stops) > 1:
        extra.setdefault("format_func", lambda stop: f"{stop:,g}")
        st.select_slider(label, stops, **_bind(name, value, default, {"value": value}), **extra)
    return value


def number(
    label: str, name: str, low: Number, high: Number, default: Number, **extra: Any
) -> Number:
    """A typed number from `low` to `high`."""
    value = _read_number(name, low, high, default)
    st.number_input(label, low, high, **_bind(name, value, default, {"value": value}), **extra)
    return value


def toggle(label: str, name: str, default: bool = False, **extra: Any) -> bool:
    """On or off; 1 or 0 in the URL."""
    value = {"1": True, "0": False}.get(url.read(name) or "", default)
    st.toggle(label, **_bind(name, value, default, {"value": value}), **extra)
    return value


def text(label: str, name: str, default: str = "", **extra: Any) -> str:
    """One line of text. It can come from anyone's link: escape it before showing it."""
    written = url.read(name)
    value = default if written is None else written
    st.text_input(label, **_bind(name, value, default, {"value": value}), **extra)
    return value


def tabs(options: Options, name: str = "tab") -> str:
    """Draw a row of tabs and return the open one's value. Draw that tab alone, below the row."""
    labels = _labels(options)
    values = {label: value for value, label in labels.items()}
    first = next(iter(labels))
    value = str(url.read(name) if url.read(name) in labels else first)
    is_live = _show(name, labels[value])

    def changed() -> None:
        if is_live():
            _store(name, values.get(st.session_state[name], first), first)

    with st.container(key=f"tab_row_{name}"):
        st.tabs(list(values), key=name, default=labels[value], on_change=changed)
    return value


def neighbors(data: Dataset, default: int | None = None, *, low: int = 1, high: int = 30) -> int:
    """The slider for k, which returns to the data's own suggestion when the data set changes."""
    return slider(
        "Neighbours, k",
        "k",
        low,
        min(high, data.n_rows - 1),
        data.n_neighbors if default is None else default,
        help="Each point is joined to its k nearest. With too few the graph is disconnected. "
        "With too many, edges short-circuit the folds of the manifold.",
    )


def _labels(options: Options) -> dict[str, str]:
    return dict(options) if isinstance(options, Mapping) else {value: value for value in options}


def _read_number(name: str, low: Number, high: Number, default: Number) -> Number:
    try:
        value = float(url.read(name) or "nan")
    except ValueError:
        value = math.nan
    number = type(low)(min(max(value if math.isfinite(value) else default, low), high))
    url.numbers()[name] = number, low, high
    return number


def generation(name: str) -> int:
    """How often the page has overruled this widget. The server makes it part of its identity."""
    return st.session_state.get(f"{name}:generation", 0)


def _show(name: str, value: object) -> Callable[[], bool]:
    """Make a widget show `value`. Returns a test of whether it is still the widget on the page.

    A slow browser can miss a new value, and later report the old one as if the user had chosen it.
    So a widget that is overruled becomes a new widget, and the old one is no longer heard.
    """
    # Forcing the value on every run would undo a drag that is still under way.
    if st.session_state.get(name, value) != value:
        st.session_state[name] = value
        st.session_state[f"{name}:generation"] = generation(name) + 1
    own = generation(name)
    return lambda: generation(name) == own


def _bind(
    name: str,
    value: object,
    default: object,
    initial: dict[str, Any],
    before: Callable[[Any], None] | None = None,
    options: Sequence[str] = (),
) -> dict[str, Any]:
    """Keywords that make a widget show `value` and report its changes to the URL."""
    is_live = _show(name, value)

    def changed() -> None:
        nonlocal value
        # Streamlit takes any report for a change once the page has stopped drawing the widget.
        if st.session_state[name] == value:
            return
        # A browser reports a choice by its label. One that has just been renamed is no choice.
        if not is_live() or (options and st.session_state[name] not in options):
            return
        value = st.session_state[name]
        if before:
            before(value)
        _store(name, value, default)

    return {"key": name, "on_change": changed, **initial}


def _store(name: str, value: object, default: object) -> None:
    # A shared choice is kept even at this page's default, since the next page's may differ.
    if value is None or (value == default and name not in url.SHARED):
        url.write(name, None)
    elif isinstance(value, list):
        url.write(name, ",".join(value))
    else:
        url.write(name, f"{value:.12g}" if isinstance(value, int | float) else str(value))
    url.publish()
