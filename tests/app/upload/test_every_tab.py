"""Unusual uploads get a picture or a reason on every tab.

By default each kind visits the MVU page and one tab of each other page. MVU_TEST_ALL=1 visits all.
"""

import os
import re

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist, squareform

from mvu_app.shell.menu import PAGES
from tests.app.ui.test_extremes import tab_names
from tests.tables.helpers import csv, random

pytestmark = pytest.mark.slow

NAMES = [f"site{at}" for at in range(12)]
KINDS = {
    "three rows": csv(pd.DataFrame(random(3, 2)).add_prefix("v")),
    "one column": csv({"size": random(25), "kind": ["a", "b"] * 12 + ["c"]}),
    "distances": csv(pd.DataFrame(squareform(pdist(random(12, 3))), NAMES, NAMES), index=True),
    "repeated rows": csv(
        pd.DataFrame(np.tile(random(4, 3), (8, 1))).add_prefix("v").assign(kind=["a", "b"] * 16)
    ),
    "sparse": "".join(
        f"{at % 2} {at + 1}:1 {40 + at % 5}:2 99999:1\n" for at in range(30)
    ).encode(),
}
STRUCTURE = {
    "three rows": "too few to tell",
    "one column": "^No evidence",
    "distances": "too few to tell",
    "repeated rows": "^The columns",
    "sparse": "^No evidence",
}


def visit(open_page, settle, kind, page, tab):
    app = open_page(page, tab=tab, n=10, data="helix", methods="pca,mvu,elastic")
    if not app.file_uploader:
        return app
    return settle(app.file_uploader[0].set_value(("rows.csv", KINDS[kind], "text/csv")))


@pytest.mark.parametrize("kind", KINDS)
def test_the_mvu_page_solves_it(open_page, settle, kind):
    app = visit(open_page, settle, kind, "mvu", "embedding")
    assert any("Proven optimal" in caption.value for caption in app.caption)


@pytest.mark.parametrize("page", PAGES)
def test_no_tab_fails(open_page, settle, page):
    tabs, visits_all = tab_names(open_page, page), os.environ.get("MVU_TEST_ALL")
    for turn, kind in enumerate(KINDS, 1):
        for tab in tabs if visits_all else [tabs[-turn % len(tabs)]]:
            app = visit(open_page, settle, kind, page, tab)
            assert not app.error, (tab, kind)
            drawn = app.get("plotly_chart") or app.get("bidi_component") or app.table
            assert drawn or app.warning or app.info or topics(app), (tab, kind)


def topics(app):
    """The paragraphs of a verdict by their topic; none unless it is whole."""
    found = dict(
        re.findall(r"^\*\*([^*]+)\.\*\* (.+)", "\n".join(it.value for it in app.markdown), re.M)
    )
    return found if {"Structure", "Neighbours", "What not to read into it"} <= set(found) else {}


@pytest.mark.parametrize("kind", KINDS)
def test_the_verdict_is_whole_and_claims_no_more_than_the_rows_show(open_page, settle, kind):
    app = visit(open_page, settle, kind, "compare", "verdict")
    said = topics(app)
    assert said and not app.error and not app.info
    assert not re.search(r"\b(nan|inf|None)\b", " ".join(said.values()))
    assert "MVU" in said["Neighbours"]
    assert re.search(STRUCTURE[kind], said["Structure"])
