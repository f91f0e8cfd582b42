"""The Compare page, read back and checked against scikit-learn and SciPy."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy.spatial import procrustes
from scipy.spatial.distance import pdist
from sklearn.decomposition import PCA
from sklearn.manifold import Isomap, trustworthiness

from mvu_app.fits import tasks
from mvu_app.jobs import testing
from mvu_app.jobs.progress import Progress
from mvu_engine import load_dataset
from mvu_engine.graph.shared import Searches
from mvu_engine.run import Run
from mvu_engine.viewer.packing import unpack
from tests.app.conftest import figures
from tests.app.reading import numbers, panels, viewer, words

CURVE = load_dataset("s_curve", 100)
SMALL = {"data": "s_curve", "n": 100}


def board(app):
    return app.table[0].value.rename(index=lambda title: title.replace("\\", ""))


def score(cell):
    return float(re.search(r"\d\.\d+", cell)[0])


def upload(app, frame):
    app.file_uploader[0].set_value(("rows.csv", frame.to_csv(index=False).encode(), "text/csv"))
    return app


def test_panels_are_the_methods_results_turned_onto_the_truth(open_page):
    shown = panels(open_page("compare", **SMALL, methods="pca,isomap,mvu"))
    assert list(shown) == ["True shape", "PCA", "Isomap", "MVU"]
    for title, model in (("PCA", PCA(2)), ("Isomap", Isomap(n_neighbors=6))):
        drawn, fitted = pdist(shown[title]), pdist(model.fit_transform(CURVE.X))
        np.testing.assert_allclose(drawn / drawn.max(), fitted / fitted.max(), atol=1e-6)
    assert np.abs(shown["MVU"] - shown["True shape"]).max() < 0.1
    assert procrustes(CURVE.truth, shown["True shape"])[2] < 1e-10


def test_each_panel_has_a_score_its_distortion_on_one_scale_and_its_iterates(open_page):
    parts = viewer(open_page("compare", **SMALL, methods="pca,mvu", truth=0, color="distortion"))
    pca, mvu = parts["panels"]
    expected = trustworthiness(CURVE.X, PCA(2).fit_transform(CURVE.X), n_neighbors=10)
    assert pca["subtitle"] == f"trustworthiness {expected:.3f}"
    levels = [unpack(it["distortion"]["shades"]).mean() / 63 for it in (mvu, pca)]
    assert levels[0] < 0.03 < 0.1 < levels[1]
    assert list(parts["motion"]["films"]) == ["MVU"] and mvu["iterations"][0] == 0


def test_the_scoreboard_agrees_with_scikit_learn_and_explains_itself(open_page):
    app = open_page("compare", **SMALL, tab="scores", methods="pca,mvu")
    cells, Y = board(app), PCA(2).fit_transform(CURVE.X)
    expected = trustworthiness(CURVE.X, Y, n_neighbors=10)
    assert score(cells.loc["PCA", "Trustworthiness ↑"]) == round(expected, 3)
    assert score(cells.loc["PCA", "Disparity ↓"]) == round(procrustes(CURVE.truth, Y)[2], 3)
    assert "background" in cells.loc["MVU", "Disparity ↓"]
    assert "background" not in cells.loc["PCA", "Disparity ↓"]
    assert re.findall(r"\*\*(.+?)\.\*\*", app.main.markdown[-1].value) == [c[:-2] for c in cells]
    assert "estimates" not in words(app)


def test_mvu_loses_on_digits_and_a_method_given_the_labels_cannot_win(open_page):
    cells = board(
        open_page("compare", data="digits", n=100, tab="scores", methods="tsne,mvu,roweis")
    )
    assert "Disparity ↓" not in cells
    for column in ("Trustworthiness ↑", "Label accuracy ↑"):
        assert ["background" in cell for cell in cells[column]] == [True, False, False]
    assert cells.loc["Roweis discriminant", "Label accuracy ↑"].endswith("†")


FIT = tasks.fit


def crashing(progress, data, run, *rest):
    return 1 / 0 if run.method == "isomap" else FIT(progress, data, run, *rest)


def test_neither_a_crash_nor_a_missing_input_sinks_the_rest(open_page, monkeypatch):
    app = open_page("compare", **SMALL, tab="scores", methods="")
    assert "at least one method" in words(app)
    monkeypatch.setattr(tasks, "fit", crashing)
    app.multiselect(key="methods").set_value(["isomap", "fisher", "are", "pca"])
    testing.settle(app.run(), allow_failure=True)
    assert not app.exception
    assert [cell == "–" for cell in board(app)["Continuity ↑"]] == [True, True, True, False]
    for reason in ("Isomap: failed", "needs a class label", "needs the action"):
        assert reason in words(app)


def test_a_fault_is_not_passed_off_as_a_refusal(monkeypatch):
    rest = Searches(), np.arange(100)
    assert "class label" in FIT(Progress(), CURVE, Run("fisher"), *rest).result.error
    monkeypatch.setattr(tasks, "result_of", lambda *_: np.ones(2) + np.ones(3))
    with pytest.raises(ValueError, match="broadcast"):
        FIT(Progress(), CURVE, Run("isomap"), *rest)


def test_large_data_is_sampled_and_declined_in_so_many_words(open_page):
    app = open_page("compare", data="s_curve", n=20_000, tab="scores", methods="isomap,pca")
    assert "estimates from 2,000 of the 20,000 rows" in words(app)
    assert "Landmark MVU" in app.warning[0].value
    app = open_page("compare", data="s_curve", n=20_000, methods="pca", color="distortion")
    assert len(panels(app)["PCA"]) == 20_000 and viewer(app)["motion"] is None
    assert len(unpack(viewer(app)["panels"][1]["distortion"]["rows"])) == 2_000
    app = open_page("compare", data="s_curve", n=50_000, tab="sweep", ks="")
    assert app.selectbox(key="method").value == "multilevel"


@pytest.mark.parametrize("space", ["truth", "data"])
def test_the_shepard_plot_shows_the_distances_of_the_rows_that_it_names(open_page, space):
    app = open_page("compare", **SMALL, tab="shepard", methods="pca", space=space)
    trace = figures(app)[0]["data"][0]
    first, second = np.array([re.findall(r"\d+", pair) for pair in trace["text"]], int).T - 1
    before, after = CURVE.truth if space == "truth" else CURVE.X, PCA(2).fit_transform(CURVE.X)
    np.testing.assert_allclose(
        numbers(trace["x"]), np.linalg.norm(before[first] - before[second], axis=1)
    )
    ratios = numbers(trace["y"]) / np.linalg.norm(after[first] - after[second], axis=1)
    np.testing.assert_allclose(ratios, ratios[0])


def test_the_sweeps_curve_scores_its_panels(open_page):
    app = open_page("compare", **SMALL, tab="sweep", method="isomap", ks="30,6")
    assert list(panels(app)) == ["k = 6", "k = 30"]
    fits = (Isomap(n_neighbors=k).fit_transform(CURVE.X) for k in (6, 30))
    curve = figures(app)[0]["data"][0]
    assert curve["x"] == [6, 30]
    np.testing.assert_allclose(curve["y"], [procrustes(CURVE.truth, Y)[2] for Y in fits])


@pytest.mark.parametrize("tab", ["side", "scores", "shepard", "sweep"])
def test_an_upload_with_gaps_repeats_and_missing_labels(open_page, settle, tab):
    iris = load_dataset("iris", 30)
    frame = pd.DataFrame(iris.X, columns=list("abcd")).assign(kind=iris.labels)
    frame.loc[3, "a"], frame.loc[5, "kind"], frame.loc[30] = np.nan, None, frame.loc[0]
    app = open_page("compare", n=10, tab=tab, methods="pca,mvu,roweis,fisher", ks="3,5")
    settle(upload(app, frame))
    assert not app.warning and not app.error
    assert "1 row repeats" in words(app) and "Left out 1 of 31 rows" in words(app)
    if tab == "scores":
        assert board(app)["Label accuracy ↑"].map(score).min() > 0.7
    elif tab != "shepard":
        placed = [points[:, 0] for points in panels(app).values()]
        assert np.isfinite(np.concatenate(placed)).sum() == 30 * (4 if tab == "side" else 2)


def test_an_uploads_rows_can_be_shown_as_images(open_page, settle):
    pixels = pd.DataFrame(load_dataset("turning_image", 20).X + 1e-3 * np.eye(20, 400)).add_prefix(
        "p"
    )
    app = settle(upload(open_page("compare", n=10, methods="pca"), pixels))
    assert viewer(app)["table"]["images"] is None
    assert app.toggle(key="images").label == "Rows are 20 × 20 images"
    app.toggle(key="images").set_value(True)
    assert viewer(settle(app))["table"]["images"]["width"] == 20
