import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.spatial.distance import cdist
from sklearn.decomposition import PCA
from sklearn.preprocessing import normalize

from mvu_app import session
from mvu_app.features.mvu import solve
from mvu_app.fits.tasks import fit
from mvu_app.jobs import progress
from mvu_app.jobs.progress import Progress
from mvu_app.jobs.session import VISITOR
from mvu_app.shell import picker
from mvu_engine import MVU
from mvu_engine.datasets import DATASETS, load_dataset
from mvu_engine.graph.shared import Searches
from mvu_engine.quality import disparity
from mvu_engine.run import Run
from mvu_engine.sdp import estimate_cost
from mvu_engine.viewer.colors import by_value
from mvu_engine.viewer.packing import unpack
from tests.app.conftest import figures
from tests.app.reading import bars, film, panels, viewer, words
from tests.app.widgets import address

TABS = ("unfolding", "graph", "embedding", "spectrum")
SMALL = {"data": "s_curve", "n": 80}


def test_the_player_shows_the_solvers_own_history(open_page):
    app = open_page(**SMALL)
    model = MVU(3).fit(load_dataset("s_curve", 80).X)
    shown = film(app)
    for key in ("iteration", "variance", "bound"):
        expected = [getattr(step, key) for step in model.report_.history]
        assert [step[key] for step in shown["steps"]] == pytest.approx(expected, rel=1e-4)
    assert disparity(model.embedding_, shown["frames"][-1]) < 1e-6
    assert "Proven optimal" in words(app) and "Interior point solver" in details(app)


def test_changing_the_display_never_solves_again(open_page, settle):
    app = open_page(**SMALL)
    tickets, before = dict(app.session_state[VISITOR].tickets), film(app)
    app.selectbox(key="color").set_value("column2")
    app.slider(key="dims").set_value(3)
    app.toggle(key="tension").set_value(True)
    after = film(settle(app))
    assert app.session_state[VISITOR].tickets == tickets
    assert after["solve"] == before["solve"] and after["shades"] != before["shades"]
    app.slider(key="k").set_value(7)
    assert settle(app).session_state[VISITOR].tickets["mvu"] is not tickets["mvu"]


def test_edges_take_the_colour_of_their_tension(open_page):
    shown = film(open_page(**SMALL, tab="graph", tension=1))
    tensions = MVU().fit(load_dataset("s_curve", 80).X).tensions_
    np.testing.assert_allclose(unpack(shown["edgeShades"]) * 1.0, by_value(tensions).shades, atol=1)


def details(app):
    return " ".join(caption.help for caption in app.caption)


def test_the_low_rank_solver_is_named_and_claims_only_what_it_proved(open_page):
    app = open_page(**SMALL, solver="low_rank")
    report = MVU(solver="low_rank").fit(load_dataset("s_curve", 80).X).report_
    assert f"Low rank solver, {'compiled' if report.compiled else 'NumPy'} loop" in details(app)
    assert ("Proven optimal" in words(app)) == (report.status == "optimal")
    shown, data = film(app), load_dataset("s_curve", 80)
    assert len(shown["steps"]) > 2 and shown["steps"][0]["bound"] is None
    assert disparity(data.X, shown["frames"][0]) < 0.01
    assert disparity(data.truth, shown["frames"][-1][:, :2]) < 1e-3
    exact = MVU(3, solver="interior_point").fit_transform(data.X)
    assert disparity(exact, shown["frames"][-1]) < 1e-3


def test_a_stalled_solve_is_explained_and_can_be_softened(open_page, settle):
    app = open_page(data="s_curve", n=150, k=7, isometry="equal", sampling="random")
    assert "not proven" in words(app) and "five mutual neighbours are rigid" in words(app)
    app.button(key="use_soft_edges_button").click()
    assert "Proven optimal" in words(settle(app))


def test_a_long_solve_waits_for_consent_and_shows_the_data_meanwhile(open_page):
    app = open_page(data="s_curve", n=300, solver="scs")
    assert "will take **about" in words(app) and app.button(key="start_solve")
    assert "mvu" not in app.session_state[VISITOR].tickets
    assert disparity(load_dataset("s_curve", 300).X, film(app)["frames"][0]) < 1e-6


def test_what_cannot_fit_is_refused_with_what_can(open_page, monkeypatch):
    monkeypatch.setattr(solve, "memory_budget", lambda: 1e9)
    app = open_page(data="helix", n=5_000, k=2, solver="interior_point")
    assert "GB of memory" in words(app) and "automatic solver would take" in words(app)
    assert "start_solve" not in [button.key for button in app.button]
    assert "4,000 of 5,000 rows" in film(app)["note"]
    most = int(re.search(r"room here for about ([\d,]+)", words(app))[1].replace(",", ""))
    for n, fits in ((most, True), (most + 101, False)):
        assert (estimate_cost(n, n, solver="interior_point").bytes <= 1e9) == fits


def test_where_no_solver_fits_landmarks_are_one_click_away(open_page, settle, monkeypatch):
    monkeypatch.setattr(solve, "memory_budget", lambda: 1e5)
    app = open_page(**SMALL, k=5)
    app.button(key="use_landmarks").click()
    assert settle(app).slider(key="landmarks")
    assert address(app) == {"data": "s_curve", "n": "80", "k": "5", "tab": "landmark"}


def test_an_upload_is_warned_of_short_circuits_and_repaired(open_page, settle):
    roll = load_dataset("swiss_roll", 300)
    table = pd.DataFrame(roll.X, columns=list("xyz")).to_csv(index=False)
    app = open_page(**SMALL)
    app.file_uploader[0].set_value(("roll.csv", table.encode(), "text/csv"))
    settle(app).slider(key="k").set_value(8)
    assert film(settle(app))["legend"][-1]["label"] == "Likely short circuits (2)"
    app.button(key="repair_button").click()
    assert disparity(roll.truth, film(settle(app))["frames"][-1]) < 1e-3


def test_a_bridged_graph_is_announced(open_page):
    assert "2 connected components joined" in words(open_page(data="linked_rings", n=60))


@pytest.mark.parametrize("name, k", [("trefoil", 4), ("helix", 3), ("s_curve", 6)])
def test_the_unproven_and_the_proven_picture_lie_the_same_way(monkeypatch, name, k):
    monkeypatch.setattr(progress, "_BRIEF_SECONDS", 0)
    data, run = (
        load_dataset(name, 100),
        Run("mvu", k=k, solver="low_rank"),
    )
    first, last = (
        fit(Progress(early), data, run, Searches(), np.arange(100)) for early in (True, False)
    )
    assert (first.model.report_.status, last.model.report_.status) == ("settled", "optimal")
    size, shared = np.abs(last.picture(2)).max(), len(first.trajectory.frames) - 1
    np.testing.assert_allclose(first.picture(2), last.picture(2), atol=0.02 * size)
    frames = first.trajectory.frames[:shared], last.trajectory.frames[:shared]
    np.testing.assert_allclose(*frames, atol=0.02 * size)


def test_as_printed_all_pairs_give_pca_or_are_infeasible(open_page):
    shown = panels(open_page(data="swiss_roll", n=50, k=4, tab="embedding", printed=1))
    assert (
        disparity(PCA(2).fit_transform(load_dataset("swiss_roll", 50).X), shown["As printed"])
        < 1e-6
    )
    assert disparity(shown["MVU"], shown["As printed"]) > 0.01
    app = open_page(data="swiss_roll", n=30, tab="embedding", printed=1, metric="manhattan")
    assert "As printed" not in panels(app)
    assert any("infeasible" in said.value for said in app.markdown)


@pytest.mark.parametrize("form", ["sparse", "precomputed", "cosine"])
def test_every_tab_obeys_the_metric(open_page, settle, monkeypatch, form):
    data = load_dataset("s_curve", 60)
    given = {
        "sparse": replace(data, X=sparse.csr_array(data.X)),
        "precomputed": replace(data, X=cdist(data.X, data.X), metric="precomputed"),
        "cosine": replace(data, metric="cosine"),
    }[form]
    monkeypatch.setattr(
        picker, "current_data", lambda example: session.begin(session.example(given))
    )
    rows = normalize(data.X) if form == "cosine" else data.X
    shown = panels(open_page(tab="embedding"))
    assert disparity(MVU().fit_transform(rows), shown["MVU"]) < 1e-4
    linear, pca = "PCA" if form == "sparse" else "MDS", PCA().fit(rows)
    assert disparity(pca.transform(rows)[:, :2], shown[linear]) < 1e-8
    shares = bars(open_page(tab="spectrum"))[linear]
    np.testing.assert_allclose(shares[:3], pca.explained_variance_ratio_, atol=1e-6)
    assert film(open_page(tab="graph", color="row"))["legend"] and film(open_page())["steps"]


def test_an_upload_that_keeps_neighbours_poorly_is_pointed_to_elastic_mvu(open_page, settle):
    def upload(name):
        table = pd.DataFrame(load_dataset(name, 100).X).add_prefix("x").to_csv(index=False)
        app.file_uploader[0].set_value((f"{name}.csv", table.encode(), "text/csv"))
        return words(settle(app))

    app = open_page(**SMALL)
    assert "false neighbours" not in upload("s_curve")
    assert "false neighbours" in upload("noise")
    app.button(key="try_elastic").click().run()
    assert address(app).items() >= {"data": "upload", "tab": "elastic"}.items()


def test_any_column_colours_the_embedding(open_page, settle):
    table = pd.DataFrame(load_dataset("s_curve", 60).X, columns=list("xyz"))
    table["kind"], table["site"] = ["a", "b"] * 30, ["north"] * 20 + ["<b>south</b>"] * 40
    app = open_page(**SMALL, tab="embedding")
    app.file_uploader[0].set_value(("t.csv", table.to_csv(index=False).encode(), "text/csv"))
    settle(app).selectbox(key="color").set_value("col:site")
    assert viewer(settle(app))["view"]["color"] == "col:site"
    app.selectbox(key="color").set_value("column2")
    assert viewer(settle(app))["view"]["color"] == "col:y"
    app.toggle(key="explain").set_value(True)
    assert "accounts for" in words(settle(app))


EXTREMES = [
    {"n": 10, "k": 1, "dims": 1, "stiffness": 1, "repair": 1, "color": "none", "tension": 1},
    {"n": 10, "k": 30, "dims": 10, "noise": 2, "pairs": 1, "isometry": "equal", "color": "row"},
    {"n": 25, "k": 2, "stiffness": 1e5, "solver": "low_rank", "sampling": "random"},
]


@pytest.mark.parametrize("index, name", list(enumerate(DATASETS)))
def test_extremes_of_every_control_give_a_picture(open_page, index, name):
    for offset, extreme in enumerate(EXTREMES):
        tab = TABS[(index + offset) % len(TABS)]
        app = open_page(data=name, tab=tab, **extreme)
        assert " iterations in " in details(app)
        if tab in ("unfolding", "graph"):
            assert bool(film(app)["steps"]) == (tab == "unfolding")
        else:
            assert viewer(app).get("panels") or figures(app)[0]["data"]
