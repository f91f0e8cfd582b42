"""Finding, inspecting and explaining rows, against SciPy, scikit-learn and planted answers."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.spatial.distance import pdist, squareform
from scipy.stats import mannwhitneyu
from sklearn.neighbors import NearestNeighbors

from mvu_engine import InputError, load_dataset, read_table
from mvu_engine.datasets import Dataset
from mvu_engine.explain import (
    column_frame,
    explain_picture,
    explain_selection,
    find_rows,
    inspect_row,
)
from mvu_engine.tables import prepare

BIRDS = pd.DataFrame(
    {
        "name": ["N1", "N10", "</script>", "=1+1", "a > b"],
        "island": ["Dream", "Biscoe", "dream", None, "Biscoe"],
        "body mass": [3000, 5200, np.nan, 4100, 6000],
        "body length": [40, 50, 45, 41, 3000],
    }
)


@pytest.mark.parametrize(
    ("query", "rows"),
    [
        ("n1", [0]),
        ("scri", [2]),
        ("=1+1", [3]),
        ("a > b", [4]),
        ("DREAM", [0, 2]),
        ("island != dream", [1, 4]),
        ("mass > 5000", [1, 4]),
        ("mass != 3000", [1, 3, 4]),
        ("3000", [0, 4]),
        (".*", []),
        (" ", []),
    ],
)
def test_find(query, rows):
    assert find_rows(BIRDS, query).tolist() == rows


@pytest.mark.parametrize(("query", "advice"), [("body > 1", "Type more"), ("mass > x", "numbers")])
def test_an_unclear_query_is_refused(query, advice):
    with pytest.raises(InputError, match=advice):
        find_rows(BIRDS, query)


def test_the_frame_holds_every_column_unscaled_for_the_embedded_rows():
    table = read_table(BIRDS.to_csv(index=False).encode())
    frame = column_frame(prepare(table, ["body mass", "body length"], scaling="standard"))
    assert frame["body mass"].tolist() == [3000, 5200, 4100, 6000]
    assert frame["name"].tolist() == ["N1", "N10", "=1+1", "a > b"]


@given(st.lists(st.integers(0, 5), min_size=4, max_size=30), st.integers(1, 3))
def test_the_effect_is_cliffs_delta(values, n_selected):
    found = explain_selection(pd.DataFrame({"v": values}), np.arange(n_selected))
    first, second = values[:n_selected], values[n_selected:]
    delta = 2 * mannwhitneyu(first, second).statistic / len(first) / len(second) - 1
    assert [it.effect for it in found] == pytest.approx([delta] * (len(set(values)) > 1))


def test_planted_columns_come_first_among_many_and_a_second_selection_changes_the_answer():
    frame = pd.DataFrame(np.random.default_rng(0).normal(size=(300, 200))).add_prefix("c")
    frame.loc[:99, "c17"] += 5
    frame.loc[:199, "c90"] -= 5
    frame.loc[250, "c3"] = 1e9
    frame["kind"] = ["a"] * 130 + ["b"] * 170
    found = explain_selection(frame, np.arange(100))
    assert [it.column for it in found[:3]] == ["c17", "kind", "c90"]
    assert found[1].summary == "100% against 15% are a" and "much lower" in found[2].summary
    np.testing.assert_allclose(found[0].shares.sum(axis=1), 1)
    against = explain_selection(frame, np.arange(100), np.arange(100, 200))
    assert "c90" not in [it.column for it in against[:2]]
    with pytest.raises(InputError, match="leave some out"):
        explain_selection(frame, np.arange(300))


@pytest.mark.parametrize("form", ["euclidean", "cosine", "manhattan", "sparse", "precomputed"])
def test_neighbours_agree_with_scikit_learn(form):
    X = np.random.default_rng(1).random((60, 5))
    metric = "euclidean" if form == "sparse" else form
    given = {"sparse": sparse.csr_array(X), "precomputed": squareform(pdist(X))}.get(form, X)
    found = inspect_row(Dataset("", "", given, metric=metric), {"flat": X[:, :2]}, 7)["flat"]
    near = NearestNeighbors(n_neighbors=10, metric=metric).fit(given).kneighbors()[1][7]
    drawn = NearestNeighbors(n_neighbors=10).fit(X[:, :2]).kneighbors()[1][7]
    assert found.in_data.tolist() == near.tolist()
    assert set(found.false) == set(drawn) - set(near) != set()
    assert set(found.missing) == set(near) - set(drawn)


@pytest.mark.parametrize("sampling", ["even", "random"])
def test_the_rolls_true_coordinates_explain_its_unfolding_first(sampling):
    roll = load_dataset("swiss_roll", 400, sampling=sampling)
    trends = explain_picture(column_frame(roll), roll.truth @ [[0, 1], [-1, 0]])
    assert {it.column: it.summary for it in trends[:2]} == {
        "true1": "rises upwards",
        "true2": "rises to the left",
    }
    assert min(it.share for it in trends) > 0.9


def test_a_change_that_is_not_linear_is_found_and_noise_is_not():
    rng = np.random.default_rng(0)
    Y = rng.normal(size=(500, 2))
    columns = {"noise": rng.normal(size=500), "radius": np.hypot(*Y.T), "wave": np.sin(3 * Y[:, 0])}
    trends = {it.column: it for it in explain_picture(pd.DataFrame(columns), Y)}
    assert trends["radius"].summary == "rises from the middle outwards"
    assert trends["wave"].share > 0.8 and trends["wave"].linear_share < 0.05
    assert trends["noise"].share < 0.03 and trends["noise"].summary == "no clear pattern"


def test_a_group_between_others_is_explained_by_where_it_lies():
    iris = load_dataset("iris")
    middle = iris.labels == "versicolor"
    frame = column_frame(iris).drop(columns="label")
    for rows, trait in ((middle, "in between"), (~middle, "at both ends")):
        found = explain_selection(frame, rows, n_columns=2)
        assert all("petal" in it.column and it.trait == trait for it in found)
        assert min(it.strength for it in found) > 0.9


def test_random_rows_are_not_in_between():
    frame = pd.DataFrame(np.random.default_rng(0).integers(5, size=(200, 50))).add_prefix("c")
    assert not any(it.shape for it in explain_selection(frame, np.arange(60), n_columns=50))


def test_blanks_are_counted_and_weigh_against_a_column():
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"real": rng.normal(size=160), "rare": rng.random(160)})
    frame.loc[:79, "real"] += 1
    frame.loc[:79, "rare"] = [9.0] + [np.nan] * 79
    frame["smoker"] = ["yes"] * 45 + [None] * 35 + ["no"] * 80
    found = {it.column: it for it in explain_selection(frame, np.arange(80))}
    assert list(found)[-1] == "rare" and "99% against 0% are blank" in found["rare"].summary
    assert found["smoker"].summary == "56% against 0% are yes; 44% against 0% are blank"
    assert found["smoker"].trait == "more often yes"


@pytest.mark.parametrize(
    ("first", "second", "summary"),
    [
        ([1] * 4 + [0] * 6, [0] * 10, "40% against 0% are 1"),
        ([0] * 6 + [2, 3, 4, 5], [0] * 10, "higher: mean 1.4 against 0"),
        ([1] * 999 + [0], [0] * 10, ">99% against 0% are 1"),
        ([100002, 100003], [100000, 100001], "much higher: median 100002 against 100000"),
    ],
)
def test_the_figures_agree_with_the_words(first, second, summary):
    (found,) = explain_selection(pd.DataFrame({"v": first + second}), np.arange(len(first)))
    assert found.summary == summary
