"""Edits of the graph, as a link holds them."""

import numpy as np
import pytest

from mvu_app.downloads.snippet import script
from mvu_app.features.mvu.tasks import Edit, ModelChoice, edit_arguments
from mvu_engine import Run, load_dataset
from mvu_engine.quality import disparity
from tests.app.reading import film, words
from tests.app.widgets import address

CHAIN = {"data": "helix", "n": 40, "k": 2}


def labels(app):
    return [entry["label"] for entry in film(app)["legend"]]


def test_a_later_edit_cancels_its_opposite():
    edits = [Edit("cut", 1, 2), Edit("tie", 3, 4), Edit("tie", 1, 2), Edit("tie", 3, 4)]
    assert edit_arguments(edits) == {"cut": [], "tie": [(3, 4)]}
    assert ModelChoice({}, edits=tuple(edits[::2])).run() == Run("mvu")


def test_a_tie_holds_two_rows_at_their_distance_until_it_is_undone(open_page, settle):
    X = load_dataset("helix", 40).X

    def span(app):
        ends = film(app)["frames"][-1]
        in_the_data = np.linalg.norm(X[0] - X[39]) / np.linalg.norm(X[0] - X[1])
        return np.linalg.norm(ends[0] - ends[39]) / np.linalg.norm(ends[0] - ends[1]) / in_the_data

    app = open_page(**CHAIN, edits="tie-40-1,cut-1-3")
    assert labels(app) == ["Tied by hand (1)", "Cut by hand (1)"]
    assert span(app) == pytest.approx(1, abs=0.02)
    app.button(key="undo_edit").click()
    assert labels(settle(app)) == ["Tied by hand (1)"] and address(app)["edits"] == "tie-1-40"
    app.button(key="undo_edit").click()
    assert span(settle(app)) > 2 and "edits" not in address(app)


@pytest.mark.parametrize(
    "edit, reason",
    [
        ("cut-20-21", "would disconnect the graph"),
        ("tie-1-41", "not among the 40 rows"),
        ("tie-0-5", "not among the 40 rows"),
        ("tie-7-7", "the same point"),
        ("<b>cut", "Edits left out: 1"),
    ],
)
def test_a_bad_edit_is_explained_and_the_others_are_made(open_page, settle, edit, reason):
    app = open_page(**CHAIN, tab="graph", edits=f"{edit},tie-1-10")
    assert reason in words(app) and labels(app)[-1] == "Tied by hand (1)"
    app.button(key="dismiss_button").click()
    assert reason not in words(settle(app)) and address(app)["edits"] == "tie-1-10"


def test_edits_outlast_a_change_of_k_but_not_of_the_rows(open_page, settle):
    app = open_page(**CHAIN, edits="tie-1-10")
    app.slider(key="k").set_value(3)
    assert address(settle(app))["edits"] == "tie-1-10"
    app.select_slider(key="n").set_value(50)
    assert "edits" not in address(settle(app))


def test_the_script_repeats_the_edits(open_page):
    edits = (Edit("tie", 0, 39), Edit("cut", 19, 20))
    call = ModelChoice({"n_neighbors": 2}, edits=edits).run(n_components=3)
    names = {}
    exec(script(load_dataset("helix", 40), {"MVU": call}, None, ""), names)
    shown = film(open_page(**CHAIN, edits="tie-1-40,cut-20-21"))["frames"][-1]
    assert disparity(names["embeddings"]["MVU"], shown) < 1e-4
