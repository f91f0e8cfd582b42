"""Questions on the Compare page, without a browser."""

import pytest
from sklearn.manifold import trustworthiness

from mvu_engine import METHODS, registry
from tests.app.features.compare.test_page import board, score, upload
from tests.app.reading import viewer, words
from tests.study.test_report import awkward_table


def prose(app):
    return " ".join(element.value for element in app.markdown).replace("\\", "")


@pytest.mark.parametrize("page", ["compare", "mvu"])
def test_found_rows_are_explained_and_can_be_kept_for_a_comparison(open_page, settle, page):
    link = {"data": "iris", "methods": "pca", "tab": "embedding" if page == "mvu" else "side"}
    app = open_page(page, **link, find="not (versicolor or virginica)")
    assert "50 rows selected" in prose(app) and "petal width (cm) is much lower" in prose(app)
    settle(app.button(key="keep_first").click())
    assert "first selection has 50 rows" in prose(app) and not viewer(app)["view"]["search"]
    assert app.session_state["work_current"].study.view["first"] == list(range(50))


def test_an_own_embedding_is_scored_once_it_is_out_of_the_features(open_page, settle):
    rows = awkward_table()
    X = rows.select_dtypes("number").to_numpy()
    app = open_page("compare", n=10, methods="pca", tab="scores")
    settle(upload(app, rows.assign(u=X[:, 0] + 1, v=X[:, 1] + 1)))
    app.selectbox(key="own_x").set_value("col:u")
    settle(app.selectbox(key="own_y").set_value("col:v"))
    assert "flatters" in words(app)
    settle(app.button(key="own_leave_out").click())
    embedded = app.session_state["upload_state"].prepared.dataset.X
    assert embedded.shape[1] == 3 and "flatters" not in words(app)
    expected = trustworthiness(embedded, X[:, :2], n_neighbors=10)
    assert score(board(app).loc["Your embedding", "Trustworthiness ↑"]) == round(expected, 3)


def test_the_verdict_on_noise_and_its_stability(open_page):
    app = open_page("compare", data="noise", n=50, methods="pca", tab="verdict", stability=1)
    assert "No evidence of structure" in prose(app)
    assert "5 random sets of 40 rows" in prose(app)


def test_the_true_coordinates_explain_the_picture_first(open_page):
    app = open_page("compare", data="s_curve", n=150, methods="pca,mvu", tab="columns")
    assert set(app.table[0].value.index[:2]) == {"true1", "true2"}
    first, second, *_ = viewer(app)["panels"]
    assert {first["color"], second["color"]} == {"col:true1", "col:true2"}
    assert abs(first["arrow"][int(first["color"][-1]) - 1]) > 0.99


def test_the_scoreboard_qualifies_elastic_mvu_and_explains_what_cannot_run(open_page, monkeypatch):
    monkeypatch.setattr(registry, "find_spec", lambda module: None)
    link = {"data": "iris", "n": 25, "metric": "cosine", "methods": "pca,umap,elastic"}
    app = open_page("compare", tab="scores", **link)
    assert "‡" in board(app).loc[METHODS["elastic"].title, "Continuity ↑"]
    for said in ("own extension", "scoreboard's own", "pip install umap", "PCA needs coordinates"):
        assert said in words(app)
