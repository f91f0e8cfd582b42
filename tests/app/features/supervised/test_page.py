from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.distance import pdist

from mvu_app.downloads.snippet import script
from mvu_app.features.supervised import side_by_side
from mvu_app.ui import forecast
from mvu_app.upload.state import Upload
from mvu_engine import load_dataset
from tests.app.conftest import figures
from tests.app.reading import numbers, titled_numbers, words


def titles(app):
    return [title["text"] for title in figures(app)[0]["layout"]["annotations"]]


def upload(app, table):
    file = ("rows.csv", table.to_csv(index=False).encode(), "text/csv")
    app.file_uploader[0].set_value(file)
    return file


def test_an_upload_with_untidy_labels_then_with_none(open_page, settle, tmp_path, monkeypatch):
    iris = load_dataset("iris", 45)
    table = pd.DataFrame(iris.X, columns=list("abcd")).assign(label=iris.labels.astype(object))
    table.loc[[3, 20], "label"] = [None, "alone"]
    table.loc[45] = [*iris.X[0], "virginica"]
    app = open_page("supervised", data="iris", n=10, tab="one")
    name, content, _ = upload(app, table)
    with patch.object(side_by_side, "download_panel") as panel:
        settle(app)
    captions = " ".join(caption.value for caption in app.caption).replace("\\", "")
    assert "Rows without a label: 1" in captions
    assert "Classes with a single row, which represents itself: 1" in captions
    assert float(app.dataframe[0].value["Held-out accuracy"][1].rstrip("%")) > 75

    stars = [trace for trace in figures(app)[0]["data"] if trace["name"] == "Representatives"]
    assert "Representative: line 22" in stars[0]["text"]

    (data, shown), offered = panel.call_args.args, panel.call_args.kwargs
    held = offered["columns"]["held_out"]
    assert not held[[3, 20]].any()
    assert held[0] == held[45]
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_bytes(content)
    (file := Upload(name)).read(content)
    exec(script(data, offered["snippet"], file, ""), namespace := {})
    for method in ("MVU", "Fisher MVU"):
        np.testing.assert_allclose(namespace["embeddings"][method], shown[method], atol=1e-6)

    upload(app, table[list("abcd")])
    settle(app)
    assert "no label column" in app.info[0].value
    assert not figures(app)


def test_a_feature_as_side_information_is_kept_from_the_fit(open_page):
    # Independent columns can predict one another only through a leak.
    app = open_page("supervised", data="noise", n=50, tab="side", side=3, held=50)
    assert [title.split(" · ")[0] for title in titles(app)] == ["MVU", "Colored MVU"]
    assert all(float(score) < 0.2 for score in app.dataframe[0].value["Held-out R²"])


@pytest.mark.parametrize("page", ["supervised", "out-of-sample"])
def test_long_fits_wait_for_the_users_word(open_page, page):
    app = open_page(page, data="swiss_roll", n=20_000, k=30)
    assert "This will take" in app.info[0].value
    assert app.button(key="start_solve")
    assert not figures(app)


def test_agreeing_to_a_wait_is_not_agreeing_to_a_longer_one(open_page, settle, monkeypatch):
    monkeypatch.setattr(forecast, "ASK_SECONDS", 0)
    app = open_page("supervised", data="iris", n=25, tab="one", k=6)
    app.button(key="start_solve").click()
    assert figures(settle(app))
    app.slider(key="k").set_value(7)
    assert "This will take" in settle(app).info[0].value


def test_a_sampled_silhouette_is_labelled_so(open_page, settle, monkeypatch):
    app = open_page("supervised", data="iris", n=25, tab="one", k=6)
    assert "Sampled" not in words(app)
    monkeypatch.setattr(side_by_side, "SILHOUETTE_ROWS", 12)
    assert "estimates from up to 12 rows" in words(settle(app))


def test_the_picked_seed_is_named_and_ranks_the_variants_as_the_manual_says(open_page):
    app = open_page("supervised")
    pca, mvu, within, classwise, fisher, colored = titled_numbers(app, "accuracy")
    assert max(pca, classwise) < mvu < min(within, fisher, colored)
    assert "seed, 4, was picked" in words(app)


def test_the_printed_within_class_form_moves_classes_without_changing_them(open_page):
    view = {"tab": "one", "method": "within_class", "printed": 1, "apart": 10}
    traces = figures(open_page("supervised", data="wine", n=40, **view))[0]["data"]
    classes = [np.column_stack([numbers(t["x"]), numbers(t["y"])]) for t in traces]
    for before, after in zip(classes[:3], classes[3:], strict=True):
        np.testing.assert_allclose(pdist(before), pdist(after), atol=1e-9)
        np.testing.assert_allclose(10 * before.mean(axis=0), after.mean(axis=0), atol=1e-6)
