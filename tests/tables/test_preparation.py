"""Suggested roles, scaling, missing values, and new rows."""

import numpy as np
import pandas as pd
import pytest
from sklearn.impute import SimpleImputer
from sklearn.preprocessing import MinMaxScaler, StandardScaler

from mvu_engine import load_dataset, read_table
from mvu_engine.tables import prepare, select_columns


def table_of(**columns):
    return read_table(pd.DataFrame(columns).to_csv(index=False).encode())


def test_only_measurements_are_suggested():
    rng = np.random.default_rng(0)
    n, days = 30, pd.date_range("2024-01-20", periods=30, freq="2D")
    measurements = {
        "height": rng.normal(size=n),
        "salary": rng.integers(40_000, 50_000, n),
        "number of rooms": rng.integers(1, 6, n),
        "body mass index": rng.normal(25, 3, n),
        "grid x": np.tile(np.arange(10), 3),
    }
    others = {
        "n": (np.arange(n), "running number"),
        "PatientID": (rng.integers(1, 500, n), "ID"),
        "account": (rng.integers(10**9, 10**10, n), "ID"),
        "area": ([f"{code:05}" for code in rng.integers(1, 20_000, n)], "ID"),
        "seen": (days, "dates"),
        "visit": (days.strftime("%Y%m%d"), "dates"),
        "t": (days.strftime("%Y%m%d%H%M"), "dates"),
        "month": (days.strftime("%Y%m"), "dates"),
        "start date": (rng.integers(45_000, 45_300, n), "dates"),
        "site": (np.ones(n), "constant"),
        "rare": ([1.5, 2.5] + [None] * (n - 2), "mostly missing"),
        "nothing": ([None] * n, "empty"),
        "who": ([f"p{at}" for at in range(n)], "names"),
        "target": (rng.integers(0, 3, n), "label"),
        "action": (rng.choice(["left", "up"], n), "actions"),
    }
    table = table_of(**measurements, **{name: values for name, (values, _) in others.items()})
    assert table.features == list(measurements)
    assert table.left_out == {name: why for name, (_, why) in others.items()}


@pytest.mark.parametrize(
    "save",
    [
        lambda frame: frame.to_csv().encode(),
        lambda frame: frame.rename_axis("Unnamed: 0").reset_index().to_csv().encode(),
        lambda frame: frame.to_parquet(),
    ],
    ids=["csv", "csv saved twice", "parquet"],
)
@pytest.mark.parametrize("index", [[41, 7, 90, 3, 58], [0, 1, 2, 0, 1]], ids=["sampled", "joined"])
def test_the_index_of_a_data_frame_is_no_feature(save, index):
    frame = pd.DataFrame({"x": [1.5, 2, 7, 4, 3], "y": [5, 1, 8, 2, 2]}, index=index)
    assert read_table(save(frame)).features == ["x", "y"]


@pytest.mark.parametrize(
    ("scaling", "scaler"), [("standard", StandardScaler), ("range", MinMaxScaler)]
)
def test_matches_scikit_learn_on_old_and_new_rows(scaling, scaler):
    old = {"x": [1, None, 4, 9.5], "y": [10, 30, None, 20], "z": [0.1] * 4}
    new = {"Z": [0.1, 0.1], "other": ["a", "b"], "y": [None, 5], "x": [2, 3]}
    prepared = prepare(table_of(**old), ["x", "y", "z"], scaling=scaling, missing="impute")
    imputer = SimpleImputer(strategy="median")
    scaled = scaler().fit(filled := imputer.fit_transform(pd.DataFrame(old).to_numpy()))
    np.testing.assert_allclose(prepared.dataset.X, scaled.transform(filled), atol=1e-12)
    expected = scaled.transform(imputer.transform([[2, np.nan, 0.1], [3, 5, 0.1]]))
    np.testing.assert_allclose(
        prepared.preparation.apply(table_of(**new)).dataset.X, expected, atol=1e-12
    )
    with pytest.raises(ValueError, match='no column "y"'):
        prepared.preparation.apply(table_of(x=[1, 2], z=[3, 4]))


@pytest.mark.parametrize(
    ("name", "stretch", "scaling"),
    [("swiss_roll", 1, "none"), ("digits", 1, "none"), ("iris", 1000, "standard")],
)
def test_automatic_scaling_spares_shapes_and_pixels(name, stretch, scaling):
    X = load_dataset(name, 150).X.copy()
    X[:, 0] *= stretch
    prepared = prepare(table_of(**{f"c{at}": column for at, column in enumerate(X.T)}))
    assert prepared.preparation.scaling == scaling


def test_dropped_rows_are_named_and_a_missing_label_drops_none():
    table = table_of(x=[1.5, None, 3, 4], y=[2, 3, 5, 1], kind=["a", "b", None, "b"])
    prepared = prepare(table, label="kind")
    assert prepared.rows.tolist() == [0, 2, 3]
    assert prepared.dataset.labels.tolist() == ["a", "(missing)", "b"]
    assert "line 3" in " ".join(prepared.dataset.notes)
    assert prepare(table, label="kind", require_label=True).rows.tolist() == [0, 3]


def test_a_word_among_numbered_classes_is_a_class():
    rooms = ["1", "2", "3", "4+", "1", "2", "3", "-", "2"]
    prepared = prepare(table_of(x=np.arange(9) ** 0.5, rooms=rooms), label="rooms")
    assert prepared.dataset.labels.tolist() == [*rooms[:7], "(missing)", "2"]
    assert len(prepare(prepared.table, label="rooms", require_label=True).rows) == 8


def test_a_single_new_row_with_a_gap_is_imputed():
    old = prepare(table_of(x=[1.5, 2, 7], y=[2, 9, 5]), scaling="none", missing="impute")
    assert old.preparation.apply(read_table(b"x,y\n4,NA")).dataset.X.tolist() == [[4, 5]]
    with pytest.raises(ValueError, match="holds text"):
        old.preparation.apply(table_of(x=[4, 3], y=["tall", "short"]))
    with pytest.raises(ValueError, match="holds no values"):
        prepare(read_table(b"x,y\n4,NA\n3,NA"), ["x", "y"], missing="impute")


def test_a_label_on_a_scale_becomes_the_colour_and_is_no_feature():
    data = prepare(table_of(x=[1.5, 2, 7, 4], t=[0.1, 0.5, 0.3, 0.9]), label="t").dataset
    assert (data.labels, data.color.tolist(), data.feature_names) == (
        None,
        [0.1, 0.5, 0.3, 0.9],
        ("x",),
    )


def test_actions_need_an_unbroken_sequence():
    table = table_of(x=[1.5, 2, 7, 4], y=[1, None, 2, 5], move=["a", "b", "a", None])
    assert prepare(table, ["x"], actions="move").dataset.actions.tolist() == ["a", "b", "a"]
    with pytest.raises(ValueError, match="line 3 is left out"):
        prepare(table, actions="move")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({}, "Impute"),
        ({"features": ["w"]}, "holds text"),
        ({"features": []}, "no features"),
        ({"scaling": "z"}, "scaling"),
    ],
)
def test_refusals(arguments, cause):
    table = table_of(x=[1, 2, None, None], y=[None, None, 3, 5], w=list("abcd"))
    with pytest.raises(ValueError, match=cause):
        prepare(table, **arguments)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("G2, g1", ["g2", "g1"]),
        ("g*", ["g1", "g2"]),
        ("g1:g2", ["g1", "g2"]),
        ("3:5,1", ["g2", "a, b", "m [g]", "g1"]),
        ("a, b", ["a, b"]),
        ('"a, b",*[g]', ["a, b", "m [g]"]),
        ("", []),
    ],
)
def test_selecting_columns(text, expected):
    table = read_table(b'g1,gene,g2,"a, b",m [g]\n1,x,2,3,4\n5,y,7,6,9')
    assert select_columns(table, text) == expected
