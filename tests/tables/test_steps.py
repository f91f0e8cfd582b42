"""Transforms, reductions and ordered answers: their values, their use on new rows, their offers."""

import io
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse, stats
from sklearn.decomposition import PCA

from mvu_engine import InputError, load_dataset, read_table
from mvu_engine.tables import prepare, select_columns, stored
from mvu_engine.tables.levels import order_of
from mvu_engine.tables.selection import selection_text
from mvu_engine.validation import dense


def table_of(X, stem="gene"):
    return read_table(pd.DataFrame(X).add_prefix(stem), layout="rows", totals="keep")


def sparse_table(X):
    """Empty columns make it too wide to be held densely."""
    wide = sparse.hstack([sparse.csr_array(X), sparse.csr_array((len(X), 100_001))])
    sparse.save_npz(file := io.BytesIO(), wide.tocsr())
    return read_table(file.getvalue())


def counts(n=60, d=40, depth=0.7, seed=0):
    rng = np.random.default_rng(seed)
    profiles = rng.lognormal(1, 1.2, d) * rng.lognormal(0, 0.4, (3, d))
    return rng.poisson(profiles[np.arange(n) % 3] * rng.lognormal(0, depth, (n, 1)))


def reopened(preparation):
    manifest, arrays = stored.preparation_parts(preparation)
    return stored.preparation_from_parts(json.loads(json.dumps(manifest, allow_nan=False)), arrays)


def offers(data):
    return [it for note in data.notes for it in getattr(note, "switches", {}).values()]


def shares(X):
    return X / X.sum(axis=1, keepdims=True)


FORMULAS = {
    "log": np.log1p,
    "counts": lambda X: np.log1p(shares(X) * np.median(X.sum(axis=1))),
    "hellinger": lambda X: np.sqrt(shares(X)),
    "rows": lambda X: stats.zscore(X, axis=1),
    "rank": lambda X: (stats.rankdata(X, axis=0) - 1) / (len(X) - 1),
}


@pytest.mark.parametrize("transform", FORMULAS)
def test_each_transform_has_its_formula(transform):
    X = counts()
    data = prepare(table_of(X), transform=transform, scaling="none").dataset
    np.testing.assert_allclose(data.X, FORMULAS[transform](X), atol=1e-12)
    assert data.source.describe() in data.notes


def test_a_column_without_zeros_takes_the_plain_logarithm():
    X = np.random.default_rng(0).lognormal(-5, 1, (20, 2))
    X[3, 1] = 0
    preparation = (prepared := prepare(table_of(X), transform="log", scaling="none")).preparation
    np.testing.assert_allclose(prepared.dataset.X, np.log(X + np.array([0, 1])))
    with pytest.raises(InputError, match=r'0 has no logarithm: "0" \(row 4, column "gene0"\)'):
        preparation.apply(table_of(X[:, ::-1]))


@pytest.mark.parametrize("transform", ["log", "counts", "hellinger"])
def test_sparse_rows_stay_sparse_and_equal_the_dense(transform):
    X = counts(20, 12)
    table, steps = sparse_table(X), {"transform": transform, "most_variable": 8}
    found, expected = (prepare(it, scaling="none", **steps) for it in (table, table_of(X)))
    assert sparse.issparse(found.dataset.X)
    np.testing.assert_allclose(dense(found.dataset.X), expected.dataset.X)
    np.testing.assert_array_equal(table.source.sparse[:, :12].toarray(), X)
    scores = prepare(table, pca=3, **steps).dataset.X
    np.testing.assert_allclose(abs(scores), abs(PCA(3).fit_transform(expected.dataset.X)))


def test_new_rows_are_matched_to_sparse_columns_by_name():
    X = counts(20, 12)
    table = sparse_table(X)
    table.source.sparse = table.source.sparse[:, :12]
    table.source.sparse_names = [f"gene{at}" for at in range(12)]
    first = prepare(table, transform="log")
    new = read_table(pd.DataFrame(X).add_prefix("gene").iloc[:, :0:-1], layout="rows")
    placed = reopened(first.preparation).apply(new).dataset
    np.testing.assert_allclose(dense(placed.X), np.log1p(X * (np.arange(12) > 0)))
    assert placed.notes == ('The new rows lack 1 feature, taken as 0: "gene0".',)
    on_dense = prepare(table_of(X[:, :5]), scaling="none").preparation.apply(table)
    np.testing.assert_array_equal(on_dense.dataset.X, X[:, :5])


def test_sparse_ranks_keep_the_distances_of_dense_ranks():
    from mvu_engine.tables.preparation.transforms import Rank

    X = counts(33, 5) * (np.random.default_rng(0).random((33, 5)) < 0.5) * 1.0
    found = Rank.fit(rows := sparse.csr_array(X))(rows)
    assert found.nnz == rows.nnz
    expected = FORMULAS["rank"](X)
    np.testing.assert_allclose(found.toarray(), expected - expected.min(axis=0), atol=1e-9)


def test_the_most_variable_columns_are_chosen_after_the_transform():
    X = counts()
    data = prepare(table_of(X), transform="counts", most_variable=5).dataset
    best = np.sort(np.argsort(FORMULAS["counts"](X).var(axis=0))[-5:])
    assert data.feature_names == tuple(f"gene{at}" for at in best)
    np.testing.assert_array_equal(data.source.own_values(data.table, data.ids)[0], X)


@settings(max_examples=20, derandomize=True, deadline=None)
@given(
    transform=st.sampled_from(["auto", *FORMULAS]),
    scaling=st.sampled_from(["auto", "standard", "range"]),
    most_variable=st.sampled_from([None, 9, 500]),
    pca=st.sampled_from([None, 3, 500]),
)
def test_saved_steps_place_old_rows_where_they_were_and_scripts_repeat_them(**steps):
    X = counts(30, 32).astype(float)
    X[4, 2] = np.nan
    first = prepare(table := table_of(X), missing="impute", **steps)
    kept = reopened(first.preparation)
    assert kept.describe() == first.preparation.describe()
    new = kept.apply(table.subset(np.array([7, 4]))).dataset
    np.testing.assert_allclose(new.X, first.dataset.X[[7, 4]], atol=1e-9)
    assert new.feature_names == first.dataset.feature_names
    np.testing.assert_allclose(prepare(table, **kept.choices).dataset.X, first.dataset.X)


@pytest.mark.parametrize(("transform", "why"), [("counts", "a total of 0"), ("rows", "the same")])
def test_a_row_that_a_step_cannot_take_is_named(transform, why):
    X = counts()
    X[5] = 0
    prepared = prepare(table_of(X), transform=transform)
    assert prepared.rows.tolist() == [*range(5), *range(6, 60)]
    assert any(why in note and "row 6" in note and note.is_doubt for note in prepared.dataset.notes)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"transform": "log"}, r'no logarithm: "-3" \(row 3, column "gene1"\)'),
        ({"transform": "hellinger"}, "no share"),
        ({"transform": "sqrt"}, "transform must be one of"),
        ({"pca": 0}, "whole number"),
        ({"most_variable": 2.5}, "whole number"),
        ({"pca": 2, "metric": "jaccard"}, "principal components are none"),
        ({"transform": "rows", "features": ["gene0"]}, "several columns"),
        ({"levels": "a < b"}, "No feature has most of its answers"),
        ({"encoder": "a/b"}, "needs a column of free text"),
    ],
)
def test_refusals(arguments, cause):
    X = counts()
    X[2, 1] = -3
    with pytest.raises(InputError, match=cause):
        prepare(table_of(X), **arguments)


def test_counts_are_normalised_unasked_only_if_their_totals_drive_the_first_axis():
    for seed in range(5):
        uneven = prepare(table_of(counts(seed=seed))).dataset
        assert uneven.source.transform == "counts"
        assert {"transform": "none"} in offers(uneven)
        even = prepare(table_of(counts(depth=0, seed=seed))).dataset
        assert even.source.transform == "none"
        assert {"transform": "counts"} in offers(even)


@pytest.mark.parametrize("arguments", [{"scaling": "none"}, {"metric": "euclidean"}])
def test_a_program_that_sets_its_scaling_or_metric_gets_no_guessed_step(arguments):
    np.testing.assert_array_equal(prepare(table_of(counts()), **arguments).dataset.X, counts())


def test_noise_pixels_ratings_and_scores_get_no_transform_and_no_offer():
    rng = np.random.default_rng(0)
    digits = load_dataset("digits", 200).X
    trait = rng.normal(size=(100, 1))
    for X in (
        rng.normal(size=(100, 50)),
        rng.random((100, 50)),
        np.rint(digits * 16 / digits.max()),
        np.rint(digits * rng.uniform(0.3, 1, (200, 1)) * 255 / digits.max()),
        np.rint(3 + trait + rng.normal(0, 0.7, (100, 40))).clip(1, 5),
        rng.binomial(2, rng.uniform(0.05, 0.6, (100, 1)), (100, 200)),
        rng.normal(size=(100, 30)) / np.arange(1, 31),
    ):
        data = prepare(table_of(X, "v")).dataset
        assert not [it for it in offers(data) if "transform" in it]
        assert data.source.transform == "none"


AGREEMENT = ("Strongly disagree", "Disagree", "Neutral", "Agree", "Strongly agree")


@pytest.mark.parametrize(
    "order",
    [
        AGREEMENT,
        ("Disagree strongly", "Disagree a little", "Neither agree nor disagree", "Agree a little"),
        ("very dissatisfied", "somewhat dissatisfied", "somewhat satisfied", "very satisfied"),
        ("Never", "Rarely", "Sometimes", "Often", "Always"),
        ("Not at all", "Several days", "More than half the days", "Nearly every day"),
        ("Not at all important", "Slightly important", "Very important", "Extremely important"),
        ("Poor", "Fair", "Good", "Very good", "Excellent"),
        ("1 - Hate it", "2", "3", "4 - Love it"),
        ("Stimme gar nicht zu", "Teils/teils", "Stimme eher zu"),
    ],
)
def test_known_scales_are_put_in_order(order):
    assert order_of(sorted([*order, "Don't know"])) == order


@pytest.mark.parametrize("values", [("red", "blue"), ("Agree",), ("Good", "Evil"), ("yes", "no")])
def test_other_words_have_no_order(values):
    assert order_of(values) is None


def test_columns_of_one_scale_share_its_codes_and_new_rows_get_them():
    codes = np.array([[0, 1, 2, 3, 4, 2], [3, 4, 3, 4, 4, 3]]).T
    frame = pd.DataFrame(np.array(AGREEMENT)[codes], columns=["a", "b"]).assign(x=range(3, 15, 2))
    prepared = prepare(table := read_table(frame), ["a", "b"])
    np.testing.assert_array_equal(prepared.dataset.X, codes + 1)
    new = read_table(b"b,a,x\nDISAGREE,agree,1\nAgree,No idea,2\n", header_line=1)
    placed = reopened(prepared.preparation).apply(new)
    assert placed.dataset.X.tolist() == [[4, 2]]
    assert '"No idea"' in placed.dataset.notes[0]
    assert prepare(table, ["a", "b"], scaling="none").dataset.X.shape == (6, 7)
    turned = prepare(table, ["a", "b"], levels=AGREEMENT[::-1])
    np.testing.assert_array_equal(turned.dataset.X, 5 - codes)
    merged = "Strongly disagree | Disagree < Neutral < Agree | Strongly agree"
    assert prepare(table, ["a"], levels=merged).dataset.X.ravel().tolist() == [1, 1, 2, 3, 3, 2]


@given(st.lists(st.integers(0, 8), unique=True, min_size=1).flatmap(lambda it: st.just(sorted(it))))
def test_a_selection_can_be_written_as_text(positions):
    chosen = [ODD.columns[at] for at in positions]
    assert select_columns(ODD, selection_text(ODD, chosen)) == chosen


ODD = read_table(
    pd.DataFrame(counts(9, 9), columns=["a", "b, c", 'd"', "e", "f:g", "7", "h*", "i", "j"])
)
