"""The study that a visitor's pages draw and change, and what else hangs on it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from mvu_app.jobs.cache import fingerprint
from mvu_app.ui import url
from mvu_engine.comparison import Result
from mvu_engine.datasets import Dataset
from mvu_engine.run import Run
from mvu_engine.study import Study

_CURRENT, _EXAMPLES = "work_current", "work_examples"
_SHAPING = ("X", "metric", "labels", "color", "actions", "truth")
_MOST_EXAMPLES, _MOST_RESULTS = 4, 30


@dataclass(eq=False)
class Work:
    """What a visitor has done with one data set.

    Attributes
    ----------
    study : all that is saved. Its results are the panels of Compare.
    held : what else belongs to this data and is not saved, such as a second file.
    known : by resolved run, the results that need no fit: finished ones, and those of a file.
    given : by their names in a link, the study's results that no link could ask for again.
    shown : the results that the present page shows, which are saved too.
    """

    study: Study
    held: dict[str, Any] = field(default_factory=dict)
    known: dict[Run, Result] = field(default_factory=dict)
    given: dict[str, Result] = field(default_factory=dict)
    shown: list[Result] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.turn_to(self.study)

    def turn_to(self, study: Study) -> None:
        """Go on with a subset, with the whole again, or with the data prepared otherwise."""
        self.study, self.shown = study, []
        self.known = {run: it for it in study.results if (run := it.fulfilled(study.data))}
        self.given = {name: it for name, it in self.names() if name.startswith("saved")}

    def names(self) -> Iterator[tuple[str, Result]]:
        """Each of the study's results, with what a link's list of methods calls it."""
        for number, result in enumerate(self.study.results, 1):
            is_linkable = result.run is not None and Run.from_link(str(result.run)) == result.run
            yield str(result.run) if is_linkable else f"saved{number}", result

    def keep(self, run: Run, result: Result) -> None:
        self.known[run] = result
        spare = [key for key in self.known if self.study.find(key) is None]
        for key in spare[: max(len(self.known) - _MOST_RESULTS, 0)]:
            del self.known[key]

    def copy(self) -> "Work":
        """For another tab, which may change it."""
        twin = Work(self.study.copy(), dict(self.held))
        twin.known, twin.given = dict(self.known), dict(self.given)
        return twin


def work() -> Work:
    """The work on the data that `current_data` gave this page."""
    return st.session_state[_CURRENT]


def study() -> Study:
    return work().study


def work_on(data: Dataset) -> Work | None:
    """The present work, if `data` is its rows and not something that a page made of them."""
    found: Work | None = st.session_state.get(_CURRENT)
    own = found.study.data if found else None
    is_same = all(getattr(own, name, ...) is getattr(data, name) for name in _SHAPING)
    return found if is_same else None


def begin(chosen: Work) -> Dataset:
    """Make this the work of the present page, and return its rows."""
    st.session_state[_CURRENT], chosen.shown = chosen, []
    chosen.study.view |= {"page": url.page(), "links": url.pages()}
    return chosen.study.data


def example(data: Dataset) -> Work:
    """The work on built-in data. That on the last few data sets is kept."""
    works: dict[str, Work] = st.session_state.setdefault(_EXAMPLES, {})
    key = fingerprint((data.title, data.metric, data.X, data.labels, data.actions))
    works[key] = works.pop(key) if key in works else Work(Study(data))
    for oldest in list(works)[:-_MOST_EXAMPLES]:
        del works[oldest]
    return works[key]


def links_of(saved: Study) -> url.Pages | None:
    """Each page's settings, as a study's view has them. A file can hold anything there."""
    links = saved.view.get("links")
    if not isinstance(links, dict):
        return None
    return {
        page: {name: it for name, it in own.items() if type(it) is str and name not in url.SHARED}
        for page, own in links.items()
        if isinstance(own, dict)
    }
