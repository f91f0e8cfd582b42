"""Every page's controls at their extremes, on every data set, at small sizes.

Each visit is by a link that sets every control seen so far on that tab, so it also shows that a
link moves each of them. MVU_TEST_SEEDS=1,2,3 tries other combinations.
"""

import os
import random
import re
from unittest.mock import patch

import pytest

import mvu_app.ui.controls
from mvu_app.shell.course.links import PARAMETERS, TABS
from mvu_app.shell.menu import PAGES
from mvu_engine.datasets import DATASETS, load_dataset
from tests.app.widgets import controls, extremes, obeys

SEEDS = os.environ.get("MVU_TEST_SEEDS", "0").split(",")
SIZES = (10, 25)
# Each reason for which a page may refuse, with what the link must hold for it to be true.
REFUSALS = {
    "Bray-Curtis metric compares amounts": lambda link: link.get("metric") == "braycurtis",
    "zeros in the same columns": lambda link: link.get("metric") == "jaccard",
    "All rows are equal|rows of every pair are equal": lambda link: link.get("metric") == "jaccard",
    # Of two columns, every pair of rows has a correlation of 1 or -1.
    "too few different rows": lambda link: link.get("metric") in ("jaccard", "correlation"),
    # A view can be one pixel that never changes.
    "All rows are equal": lambda link: "boundary" in link and data_of(link).image_shape,
    "needs coordinates": lambda link: link.get("metric", "euclidean") != "euclidean",
    "has no class labels|has no label column": lambda link: data_of(link).labels is None,
    "has no columns to explain": lambda link: data_of(link).image_shape,
    "normal rows are too few": lambda link: float(link.get("rate", 0)) < 0,
    "A walk needs|of the walk, .* is not understood": lambda link: "walk" in link,
    "Choose at least one": lambda link: "" in link.values(),
}
# Compare shows a method's crash in its panel, and a library's message can pass for our own.
CRASH = re.compile(r"\w(Error|Exception)\b|Traceback|: failed\.|\bnan\b|sklearn|numpy|scipy")


def data_of(link):
    return load_dataset(link.get("data", "swiss_roll"), 10)


def follows(widget, text):
    """A panel's settings in the link become part of its name among the methods."""
    if widget.key != "methods":
        return obeys(widget, text)
    listed = (widget.value, filter(None, text.split(",")))
    shown, asked = ({name.partition(":")[0] for name in names} for names in listed)
    return shown == asked


def is_justified(message, link):
    return any(re.search(words, message) and holds(link) for words, holds in REFUSALS.items())


def messages(*kinds):
    return [element.value.replace("\\", "") for kind in kinds for element in kind]


class Tab:
    """Visits one tab, dealing each control's extremes like cards, so that all get their turn."""

    def __init__(self, open_page, page, name, rng):
        self.open_page, self.page, self.name, self.rng = open_page, page, name, rng
        self.extremes, self.decks = {}, {}
        self.has_picker, self.visits, self.pictures = True, 0, 0

    def visit(self, data):
        dealt = {name: self._deal(name) for name in self.extremes}
        link = dealt | {"tab": self.name, "n": self.rng.choice(SIZES)}
        link |= {"data": data} if data else {}
        print(self.page, link)
        app = self.open_page(self.page, **link)
        found = controls(app)
        self.has_picker = found.pop("data", None) is not None
        found.pop("n", None)
        assert {it for it in found if not it.startswith("set_")} <= set(PARAMETERS[self.page])
        moved = {name: found[name] for name in dealt if name in found}
        assert not {n: it.value for n, it in moved.items() if not follows(it, dealt[n])}, str(link)
        self.extremes |= {name: extremes(widget) for name, widget in found.items()}
        drawn = app.get("plotly_chart") or app.get("bidi_component") or app.table
        drawn = drawn or any(it.value.startswith("**Structure") for it in app.markdown)
        said = messages(app.error, app.warning, app.info)
        assert not [it for it in said if CRASH.search(it)], link
        assert not [it for it in messages(app.error) if not is_justified(it, link)], link
        assert drawn or any(is_justified(it, link) for it in said), f"{link} {said}"
        self.visits += 1
        self.pictures += bool(drawn)

    def _deal(self, name):
        if not self.decks.get(name):
            self.decks[name] = self.rng.sample(self.extremes[name], len(self.extremes[name]))
        return self.decks[name].pop()


def tab_names(open_page, page):
    with patch.object(mvu_app.ui.controls, "tabs", wraps=mvu_app.ui.controls.tabs) as tabs:
        open_page(page, data="helix", n=min(SIZES))
    return list(tabs.call_args_list[0].args[0])


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("page", PAGES)
def test_no_extreme_raises(open_page, page, seed):
    rng = random.Random(f"{page} {seed}")
    tabs = [Tab(open_page, page, name, rng) for name in tab_names(open_page, page)]
    assert [tab.name for tab in tabs] == TABS[page]
    unseen = rng.sample(list(DATASETS), len(DATASETS))
    while unseen and (pickers := [tab for tab in tabs if tab.has_picker]):
        tab = min(pickers, key=lambda tab: tab.visits)
        tab.visit(unseen[-1])
        if tab.has_picker:
            unseen.pop()
    # A tab should draw three times: to show its controls, then with them at either end.
    # Some need labels for that, and some can draw only their own example.
    for tab in tabs:
        for data in ("iris", "wine", "digits"):
            if tab.pictures < 3:
                tab.visit(data)
        if not tab.pictures:
            for _ in range(3):
                tab.visit(None)
        assert tab.pictures, f"{tab.name} never drew anything"
