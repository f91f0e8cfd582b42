"""Long tables, and features in rows beside the columns and rows that describe them."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mvu_engine import read_table
from tests.tables.helpers import csv, data_of, random, refusal, saved, switches

SITES, KINDS = [f"site {at}" for at in range(12)], ["wet", "dry"] * 6
WIDE = pd.DataFrame(random(12, 5), pd.Index(SITES, name="site"), [*"pqrst"])
LONG = WIDE.assign(kind=KINDS).reset_index().melt(["site", "kind"])


def pivot_of(raw, **reading):
    table = read_table(raw, **reading)
    return table.frame.set_index(table.names)[table.features]


def assert_wide(found, wide=WIDE):
    np.testing.assert_allclose(found.loc[wide.index, wide.columns], wide)
    assert found.shape == wide.shape


@given(st.permutations(range(4)), st.integers(0, 9), st.booleans())
def test_melting_is_undone(order, seed, named):
    frame = LONG.sample(frac=1, random_state=seed)
    frame = (frame if named else frame.set_axis([*"abcd"], axis=1)).iloc[:, list(order)]
    assert_wide(pivot_of(csv(frame)))
    assert read_table(frame).label == ("kind" if named else "b")


def test_each_column_of_a_long_table_can_be_chosen():
    raw = csv(LONG.assign(error=random(60, seed=1), unit=np.repeat([*"ggmms"], 12)))
    table = read_table(raw)
    assert table.dialect.long.value == "value" and '"error", "unit"' in " ".join(table.notes)
    swap, as_rows = switches(table.notes)[:2]
    assert_wide(pivot_of(raw, **swap), WIDE.T)
    assert len(read_table(raw, **as_rows)) == 60
    assert pivot_of(raw, value_column="error").iloc[0, 0] == random(60, seed=1)[0]
    assert "different columns" in refusal(raw, sample_column="site", variable_column="site")[0]
    assert "Name them" in refusal(csv(WIDE), layout="long")[0]


def test_another_kind_of_space_makes_no_further_sample():
    assert pivot_of(csv(LONG).replace(b"site 3", "site\xa03".encode(), 1)).shape == WIDE.shape


def test_a_further_key_makes_more_samples():
    years = [LONG.assign(year=year, value=LONG["value"] + year) for year in (2020, 2021)]
    found = pivot_of(csv(pd.concat(years)))
    assert found.shape == (24, 5) and found.loc["site 3, 2021", "q"] == WIDE.iloc[3, 1] + 2021


def test_repeated_pairs_are_named_or_combined():
    raw = csv(pd.concat([LONG, LONG[:1].assign(value=10.0)]))
    assert {"layout": "long", "repeats": "mean"} in switches(read_table(raw).doubts)
    said, offers = refusal(raw, layout="long")
    assert "lines 2, 62" in said
    both = WIDE.iloc[0, 0] + 10
    assert [pivot_of(raw, **it).iloc[0, 0] for it in offers] == pytest.approx([both / 2, both])


@pytest.mark.parametrize(("title", "absent"), [("count", 0), ("rating", -1)])
def test_absent_counts_are_zero_and_other_values_missing(title, absent):
    raw = csv(LONG.drop(columns="value").assign(**{title: np.arange(60) % 7 + 1}).drop(13))
    assert pivot_of(raw).fillna(-1).loc["site 1", "q"] == absent
    (switch,) = switches(read_table(raw).doubts)
    assert pivot_of(raw, **switch).fillna(-1).loc["site 1", "q"] == -1 - absent


def test_answers_in_a_long_table():
    words = np.array(["Never", "Sometimes", "Often"])[np.arange(60) % 7 % 3]
    found = pivot_of(csv(LONG.assign(value=words)))
    assert found.to_numpy().ravel("F").tolist() == words.tolist()


GRID = pd.DataFrame([(x, y) for x in range(8) for y in range(8)], columns=["x", "y"])


@pytest.mark.parametrize(
    "frame",
    [
        GRID.assign(z=random(64)),
        GRID.assign(value=random(64), kind=KINDS[:8] * 8),
        LONG.rename(columns={"variable": "visit", "value": "a"}).assign(b=random(60, seed=1)),
        pd.DataFrame({"diet": [*"ab"] * 30, "cage": [*"xyz"] * 20, "mass": random(60)}),
    ],
    ids=["grid", "grid with classes", "panel", "experiment"],
)
def test_other_tables_with_keys_are_not_pivoted(frame):
    assert len(read_table(csv(frame))) == len(frame)


RNG = np.random.default_rng(0)
GENES = [f"{a}{b}{at % 7}" for at, (a, b) in enumerate(RNG.choice([*"ABCDEFGHKLMN"], (40, 2)))]
GENES = [f"{name}{chr(65 + at % 26)}" for at, name in enumerate(GENES)]
COUNTS = pd.DataFrame(RNG.poisson(30, (40, 12)), GENES, [f"lib{at}" for at in range(12)])
LEVELS = COUNTS + random(40, 12)
PLACES = {"chr": RNG.integers(1, 23, 40), "start": RNG.integers(1e4, 1e6, 40), "strand": "+"}


def beside(matrix, before, after=None):
    parts = [pd.DataFrame(it or {}, matrix.index) for it in (before, after)]
    return pd.concat([parts[0], matrix, parts[1]], axis=1).rename_axis("gene")


@pytest.mark.parametrize(
    "frame",
    [
        beside(COUNTS, PLACES | {"Length": RNG.integers(99, 999, 40)}),
        beside(COUNTS, {"about": "a protein"}, {"taxonomy": "k; p; c"}),
        beside(LEVELS, {"row m/z": random(40) + 300, "RT": random(40) + 9}, {"p value": 0.5}),
    ],
    ids=["places", "words", "masses"],
)
@pytest.mark.parametrize(
    "save", [lambda it: csv(it, index=True), lambda it: saved(it.to_excel), lambda it: it]
)
def test_columns_that_describe_features_are_no_samples(frame, save):
    table = read_table(save(frame))
    assert table.dialect.layout == "columns" or {"layout": "columns"} in switches(table.doubts)
    found = pivot_of(save(frame), layout="columns")
    assert_wide(found, frame[COUNTS.columns].T)


@given(st.permutations(range(16)))
def test_the_order_of_the_columns_does_not_matter(order):
    frame = beside(COUNTS, PLACES).reset_index().iloc[:, list(order)]
    assert_wide(pivot_of(csv(frame)), COUNTS.T)


def test_a_gene_with_an_odd_name_stays_a_feature():
    for matrix in (COUNTS, LEVELS):
        frame = matrix.set_axis(["ACTB", *(f"ENSG{at}" for at in range(39))])
        assert_wide(pivot_of(frame, layout="columns"), frame.T)


def test_a_total_below_the_genes_is_no_feature():
    raw = csv(pd.concat([COUNTS, COUNTS.sum().to_frame("Total").T]), index=True)
    assert_wide(pivot_of(raw, layout="columns"), COUNTS.T)
    assert "Total" in pivot_of(raw, layout="columns", totals="keep")


def test_samples_whose_titles_only_resemble_a_description():
    frame = COUNTS.rename(columns={"lib0": "pos A", "lib1": "heat start", "lib11": "RT b"})
    assert_wide(pivot_of(frame, layout="columns"), frame.T)


def test_results_for_each_gene_stay_rows():
    results = pd.DataFrame(random(40, 4), GENES, ["effect", "se", "z", "fit"])
    assert len(read_table(csv(beside(results, PLACES), index=True))) == 40


@pytest.mark.parametrize("matrix", [COUNTS, LEVELS], ids=["counts", "levels"])
@pytest.mark.parametrize(
    "rows",
    [
        {"grade": [1, 2, 3] * 4, "ER status": [0, 1] * 6},
        {"weeks": RNG.integers(20, 90, 12), "tissue": KINDS},
        {"tissue": KINDS, "age": RNG.integers(20, 90, 12)},
    ],
    ids=["codes", "above words", "below words"],
)
def test_rows_that_describe_samples_are_no_features(matrix, rows):
    about = pd.DataFrame(rows, matrix.columns, dtype=object).T
    raw = csv(pd.concat([about, matrix.astype(object)]).rename_axis("gene"), index=True)
    assert_wide(pivot_of(raw, layout="columns"), matrix.T)
    assert read_table(raw, layout="columns").label in rows


@pytest.mark.parametrize("corner", ["", "id", "Sample", "nr"])
@pytest.mark.parametrize(("title", "n"), [("class", 9), ("tissue", 30), ("", 30), ("class", 30)])
@pytest.mark.parametrize("ids", [np.arange(1, 31), RNG.choice(9000, 30, replace=False) + 1000])
def test_numeric_ids_above_the_classes(corner, title, n, ids):
    X, kinds = random(n, 10), (["a", "b", "c"] * 10)[:n]
    rows = [[corner, *ids[:n]], [title, *kinds], *([f"v{at}", *it] for at, it in enumerate(X.T))]
    data = data_of(csv(rows, header=False))
    assert (data.labels.tolist(), data.names.tolist()) == (kinds, [*map(str, ids[:n])])
    np.testing.assert_array_equal(data.X, X)


def test_a_row_of_numbered_classes_turns_the_table():
    frame = pd.DataFrame(random(30, 10)).add_prefix("v").assign(label=[0, 1, 2] * 10)
    data = data_of(csv(frame.astype(object).rename(index="s{}".format).T, index=True))
    assert data.X.shape == (30, 10) and data.labels.tolist() == [0, 1, 2] * 10


WAVES = np.linspace(400, 700, 31)
SPECTRA = np.sin(WAVES / 30 + random(8, 1)).round(4)


@pytest.mark.parametrize(
    "top",
    [[WAVES, 1e7 / WAVES], [[f"band {at}" for at in range(31)], WAVES]],
    ids=["two", "titled"],
)
def test_rows_that_hold_an_axis_are_no_samples(top):
    np.testing.assert_array_equal(
        data_of(csv([*map(list, top), *SPECTRA], header=False)).X, SPECTRA
    )
    rising = np.cumsum(abs(SPECTRA) + 0.1, axis=1)
    assert len(read_table(csv(pd.DataFrame(rising).add_prefix("day")))) == 8


def test_spectra_in_columns():
    raw = csv(
        pd.DataFrame(SPECTRA.T, pd.Index(WAVES, name="Wavelength"), [*"abcdefgh"]), index=True
    )
    assert {"layout": "columns"} in switches(read_table(raw).doubts)
    np.testing.assert_array_equal(data_of(raw, layout="columns").X, SPECTRA)
