"""The settings of a view, kept in the session and mirrored in the address bar.

The session holds the truth, since the address that a browser sends can lag behind quick clicks.
The address is read when someone arrives by a link or by Back or Forward, and written otherwise.
Streamlit's own ``bind`` is not used: it stores labels, so rewording one would break links.

Each page's settings belong to the data that they were made for. Other data starts afresh, with
only the `CARRIED` ones.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

LASTING = ("study", "lesson", "part", "present")
"""Shared parameters that outlast a change of data."""
SHARED = ("data", "n", "noise", "seed", "sampling", "metric", "drawing", *LASTING)
"""Parameters that follow the user from page to page. All others belong to one page."""
CARRIED = frozenset(
    {"tab", "methods", "method", "setting", "ks", "values", "measure", "show", "map", "form", "cut"}
    | {"isometry", "solver", "stiffness", "dims", "tension", "truth", "printed", "explain", "log"}
)
"""Choices of what to do, which mean the same for any data."""

Pages = dict[str, dict[str, str]]
Numbers = dict[str, tuple[float, float, float]]


@dataclass
class _Settings:
    page: str = ""
    shared: dict[str, str] = field(default_factory=dict)
    pages: Pages = field(default_factory=dict)
    set_aside: tuple[dict[str, str], Pages] | None = None
    numbers: Numbers = field(default_factory=dict)
    choices: dict[str, list[str]] = field(default_factory=dict)

    def holder(self, name: str) -> dict[str, str]:
        return self.shared if name in SHARED else self.pages.setdefault(self.page, {})


def _settings() -> _Settings:
    return st.session_state.setdefault("url_settings", _Settings())


def enter(page: str) -> None:
    """Begin a run of `page`, taking its settings from the address if that is where they are."""
    settings = _settings()
    followed_link = page != settings.page and len(st.query_params) > 0
    settings.page, settings.numbers, settings.choices = page, {}, {}
    if followed_link or getattr(get_script_run_ctx(), "is_history_navigation", False):
        replace(st.query_params.to_dict())


def page() -> str:
    return _settings().page


def read(name: str) -> str | None:
    """The parameter's text, or None while it is at its default."""
    return _settings().holder(name).get(name)


def numbers() -> Numbers:
    """For each numeric control that this run has drawn so far: its value and its two ends."""
    return _settings().numbers


def choices() -> dict[str, list[str]]:
    """Likewise for each control that takes one of some values: those values."""
    return _settings().choices


def write(name: str, text: str | None) -> None:
    """Set one parameter, or with None return it to its default. Call it from a callback."""
    holder = _settings().holder(name)
    if text is None:
        holder.pop(name, None)
    else:
        holder[name] = text


def forget(*names: str) -> None:
    """Return parameters of this page, or shared ones, to their defaults."""
    for name in names:
        write(name, None)


def replace(values: Mapping[str, str]) -> None:
    """Make these the only settings of this page, shared ones included."""
    settings = _settings()
    if any(values.get(name) != settings.shared.get(name) for name in ("data", "study")):
        turn_to(None)
    settings.shared, settings.pages[settings.page] = {}, {}
    for name, text in values.items():
        write(name, text)


def turn_to(data: str | None, pages: Pages | None = None) -> None:
    """Choose other data: with the settings that were made for it, or else with a fresh start."""
    settings = _settings()
    carried = {
        page: {name: text for name, text in own.items() if name in CARRIED}
        for page, own in settings.pages.items()
    }
    settings.pages = carried if pages is None else {page: dict(it) for page, it in pages.items()}
    settings.shared = {name: text for name, text in settings.shared.items() if name in LASTING}
    write("data", data)


def pages() -> Pages:
    """Every page's settings for the present data. It is the live object, until `turn_to`."""
    return _settings().pages


def borrow(values: Mapping[str, str]) -> None:
    """Show this page with these settings alone, and keep the user's own for `give_back`."""
    settings = _settings()
    settings.set_aside = settings.set_aside or (settings.shared, settings.pages)
    settings.shared, settings.pages = {}, {}
    replace(values)


def give_back() -> None:
    """Return every page to what it showed before the first `borrow`."""
    settings = _settings()
    (settings.shared, settings.pages), settings.set_aside = settings.set_aside or ({}, {}), None


def shared() -> dict[str, str]:
    """The settings that follow the user from page to page."""
    return dict(_settings().shared)


def parameters() -> dict[str, str]:
    """This page's settings that are not at their defaults, shared ones included."""
    settings = _settings()
    return settings.shared | settings.pages.get(settings.page, {})


def publish() -> None:
    """Show this page's settings in the address bar."""
    if parameters() != st.query_params.to_dict():
        st.query_params.from_dict(parameters())
