import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist
from sklearn.datasets import load_wine

from mvu_app.features.out_of_sample import held_tab
from mvu_engine import load_dataset, registry
from mvu_engine.quality import disparity
from tests.app.conftest import figures
from tests.app.features.forms import give_as
from tests.app.reading import numbers, words

MAPPED = "Placed by the map"


def test_a_missing_column_is_named(open_page, settle):
    app = open_page("out-of-sample", data="helix", n=25, tab="new")
    app.file_uploader[1].set_value(("new.csv", b"x,y,height\n1,0,2\n0,1,3\n", "text/csv"))
    settle(app)
    assert 'no column "z"' in app.error[0].value.replace("\\", "")
    assert not figures(app)
    settle(app.file_uploader[1].set_value(("new.csv", b"", "text/csv")))
    assert "No new rows are placed" in words(app) and not figures(app)


def test_wine_in_its_own_units_with_a_gap(open_page, settle):
    wine = load_wine(as_frame=True).data[::9].reset_index(drop=True)
    wine.loc[3, "hue"] = np.nan
    app = open_page("out-of-sample", data="wine", tab="new")
    settle(app.file_uploader[1].set_value(("w.csv", wine.to_csv(index=False).encode(), "text/csv")))
    assert '19 new rows: 8 in "cultivar 2"' in words(app) and "Far from" not in words(app)
    settle(app.button(key="new_rows_missing_impute").click())
    assert "20 new rows" in words(app) and "Filled 1 missing value" in words(app)
    settle(app.button(key="new_rows_units_standardised").click())
    assert "20 new rows: 20 far" in words(app)


def test_a_large_table_is_learnt_on_cells_and_says_so(open_page, monkeypatch):
    monkeypatch.setattr(registry, "LANDMARK_ROWS", 50)
    app = open_page("out-of-sample", data="helix", n=60, tab="new", map="kernel_mapping")
    assert any("Multilevel MVU learns" in caption.value for caption in app.caption)
    assert "Far from the training data: 4 of 34" in app.warning[0].value


def test_a_refit_of_another_shape_is_pointed_out(open_page):
    # With a fifth of its few points gone, the helix's turns are joined to one another.
    app = open_page("out-of-sample", data="helix", n=60, k=4, bandwidth=2, gamma=2, eta=1e-4)
    assert "The refit found another shape" in app.info[0].value


def test_a_metric_places_rows_alike_in_any_form(open_page, monkeypatch):
    def placed(form, metric):
        with monkeypatch.context() as patch:
            patch.setattr(held_tab, "held_out_rows", lambda *_, **__: np.arange(60) % 6 == 0)
            if form:
                give_as(patch, form)
            app = open_page("out-of-sample", data="s_curve", n=60, sampling="random", metric=metric)
        drawn = [it for it in figures(app)[0]["data"] if it["name"] in ("Training rows", MAPPED)]
        return np.vstack([np.column_stack([numbers(it["x"]), numbers(it["y"])]) for it in drawn])

    manhattan = placed(None, "manhattan")
    assert disparity(manhattan, placed(None, "euclidean")) > 1e-3
    assert disparity(manhattan, placed("sparse", "manhattan")) < 1e-4
    assert disparity(manhattan, placed("distances", "manhattan")) < 1e-4


def test_new_rows_can_be_given_as_distances(open_page, settle):
    X, names = load_dataset("s_curve", 33).X, [f"s{at}" for at in range(33)]
    D = pd.DataFrame(cdist(X, X), names, names)
    app = open_page("out-of-sample", tab="new", data="helix", n=25)
    settle(
        app.file_uploader[0].set_value(("d.csv", D.iloc[:30, :30].to_csv().encode(), "text/csv"))
    )
    assert "distances to the old ones" in words(app) and not figures(app)
    settle(
        app.file_uploader[1].set_value(("n.csv", D.iloc[30:, :30].to_csv().encode(), "text/csv"))
    )
    assert "3 new rows" in words(app) and figures(app)
