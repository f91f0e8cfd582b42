import pickle
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist
from sklearn.kernel_ridge import KernelRidge

from mvu_engine import MVU, DataNotice, load_dataset
from mvu_engine.out_of_sample import MAPS, base, make_map
from mvu_engine.out_of_sample.holdout import (
    align_refit,
    example_rows,
    held_out_rows,
    relative_error,
)
from mvu_engine.out_of_sample.training import TrainingSet

both = pytest.mark.parametrize("kind", MAPS)


def roll(n, n_new=50, **options):
    """Training rows with their true coordinates, and new rows with theirs."""
    data = load_dataset("swiss_roll", n + n_new, **{"sampling": "random"} | options)
    truth = data.truth - data.truth[:n].mean(axis=0)
    return data.X[:n], truth[:n], data.X[n:], truth[n:]


def between(X, X_new):
    """The new rows that are too far from every training row for its residual to reach them."""
    distances = np.sort(cdist(X_new, X))
    return X_new[distances[:, 0] > 0.3 * distances[:, 8]]


@pytest.mark.slow
def test_both_maps_land_within_two_percent_of_a_full_refit():
    X = load_dataset("swiss_roll", 500).X
    held = held_out_rows(X, 0.2)
    model = MVU().fit(X[~held])
    trained = model.embedding_
    expected = align_refit(MVU().fit_transform(X), trained, held)[held]
    assert held.sum() == 100
    mapped = make_map("kernel_mapping", X[~held], trained).transform(X[held])
    assert relative_error(model.transform(X[held]), expected, trained) < 0.02
    assert relative_error(mapped, expected, trained) < 0.02


@both
def test_random_sampling_is_placed_within_two_percent_of_the_truth(kind):
    X, Y, X_new, expected = roll(400, 100)
    placed, far = make_map(kind, X, Y).place(X_new)
    assert relative_error(placed, expected, Y) < 0.02
    assert not far.any()


def test_eigenfunctions_are_kernel_ridge_and_tend_to_the_surveys_projection():
    X, Y, X_new, _ = roll(80)
    X_new = between(X, X_new)
    assert len(X_new) > 10
    sigma = 0.5 * np.sort(cdist(X, X))[:, 6].mean()
    ridge = KernelRidge(alpha=0.01, kernel="rbf", gamma=0.5 / sigma**2).fit(X, Y)
    placed = make_map("eigenfunctions", X, Y, width=0.5, eta=0.01).place(X_new)[0]
    np.testing.assert_allclose(placed, ridge.predict(X_new), atol=1e-8)

    R, r = (np.exp(-cdist(X, rows, "sqeuclidean") / (2 * sigma**2)) for rows in (X, X_new))
    V, roots, _ = np.linalg.svd(Y, full_matrices=False)
    inverse = np.linalg.inv(R + 1e-9 * np.eye(80))
    P = (V / roots).T @ R @ inverse @ (Y @ Y.T) @ inverse
    placed = make_map("eigenfunctions", X, V * roots, width=0.5, eta=1e-9).place(X_new)[0]
    np.testing.assert_allclose(placed, (P @ r).T, atol=1e-4)


def test_kernel_mapping_tends_to_the_pseudo_inverse():
    X, Y, X_new, _ = roll(80)
    sigma = 0.25 * np.sort(cdist(X, X))[:, 6]
    K, K_new = (np.exp(-cdist(rows, X, "sqeuclidean") / (2 * sigma**2)) for rows in (X, X_new))
    A = np.linalg.pinv(K / K.sum(axis=1, keepdims=True)) @ Y
    placed = make_map("kernel_mapping", X, Y, width=0.25, eta=1e-12).place(X_new)[0]
    np.testing.assert_allclose(placed, K_new / K_new.sum(axis=1, keepdims=True) @ A, atol=1e-4)


@both
def test_validation_beats_a_small_width(kind):
    X, Y, X_new, expected = roll(200)
    tuned, small = (
        relative_error(make_map(kind, X, Y, width=width).place(X_new)[0], expected, Y)
        for width in (None, 0.05)
    )
    assert tuned < small / 3


@both
def test_far_rows_are_finite_flagged_and_warned_of(kind):
    X, Y, X_new, _ = roll(60)
    rows = np.vstack([X_new[:1], [[200, 0, 0], [1e9, -1e9, 0], [1e308, 1e308, -1e308]]])
    mapping = make_map(kind, X, Y)
    placed, far = mapping.place(rows)
    assert far.tolist() == [False, True, True, True]
    assert (np.abs(placed) < 2 * np.ptp(Y, axis=0)).all()
    with pytest.warns(DataNotice, match="3 of 4 rows lie far"):
        mapping.transform(rows)


@both
@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_units_and_origin_do_not_matter(kind, unit):
    X, Y, X_new, _ = roll(60, noise=0.3)
    expected = make_map(kind, X, Y).place(X_new)[0]
    placed = make_map(kind, unit * (X + 1000), unit * Y).place(unit * (X_new + 1000))[0]
    np.testing.assert_allclose(placed / unit, expected, atol=1e-2)


@both
@pytest.mark.parametrize("n", [60, 1100])
def test_distances_give_what_coordinates_give(kind, n):
    X, Y, X_new, _ = roll(n)
    settings = {"width": 1.0, "eta": 1e-4}
    mapping = make_map(kind, cdist(X, X), Y, precomputed=True, **settings)
    placed = pickle.loads(pickle.dumps(mapping)).transform(cdist(X_new, X))
    np.testing.assert_allclose(placed, make_map(kind, X, Y, **settings).transform(X_new), atol=1e-6)


@pytest.mark.slow
@both
def test_large_training_sets_need_no_square_array(kind):
    X, Y, X_new, expected = roll(30_000, 500)
    tracemalloc.start()
    placed = make_map(kind, X, Y).place(X_new)[0]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert relative_error(placed, expected, Y) < 1e-3
    assert peak < 100e6


def test_fit_leaves_the_map_for_its_first_use(monkeypatch):
    built = []
    monkeypatch.setattr(base, "TrainingSet", lambda *given: built.append(1) or TrainingSet(*given))
    X, _, X_new, _ = roll(30)
    model = MVU().fit(X)
    assert not built
    np.testing.assert_array_equal(model.transform(X), model.embedding_)
    model.transform(X_new)
    assert len(built) == 1


@given(st.sampled_from(MAPS), st.integers(2, 25), st.integers(1, 5), st.integers(0, 999))
def test_any_training_set_keeps_its_rows_and_places_others(kind, n, d, seed):
    rng = np.random.default_rng(seed)
    X = rng.integers(0, 4, (n, d)).astype(float)  # full of ties and duplicates
    Y = np.sin(X @ rng.normal(size=(d, 2)))
    mapping = make_map(kind, X, Y)
    np.testing.assert_allclose(mapping.place(X)[0], Y, atol=1e-12)
    assert np.isfinite(mapping.place(5 * rng.normal(size=(7, d)))[0]).all()


@pytest.mark.parametrize(
    ("settings", "rows", "message"),
    [
        ({"width": 0}, [[1, 2, 3]], "above zero"),
        ({"width": 1, "eta": 1e-30}, [[1, 2, 3]], "eta must be from"),
        ({}, [[1, 2]], "3 columns"),
        ({}, [[1, 2, np.nan]], "NaN"),
    ],
)
def test_bad_input_is_named(settings, rows, message):
    X, Y, _, _ = roll(20)
    with pytest.raises(ValueError, match=message):
        make_map("eigenfunctions", X, Y, **settings).transform(rows)


def test_equal_rows_are_held_out_together():
    X = np.tile(np.arange(20.0)[:, None], (3, 1))
    held = held_out_rows(X, 0.25).reshape(3, 20)
    assert held[0].sum() == 5
    assert (held == held[0]).all()


def test_only_the_last_example_rows_are_far():
    X, Y, _, _ = roll(200)
    far = make_map("eigenfunctions", X, Y, width=2, eta=1e-6).place(example_rows(X))[1]
    assert far.tolist() == [False] * 30 + [True] * 4


@pytest.mark.parametrize("typos", [[51], [51, 47], [51, 14, 49, 55]], ids=str)
@pytest.mark.parametrize("standardised", [False, True])
def test_a_typo_in_training_vouches_for_no_new_row(typos, standardised):
    iris = load_dataset("iris").X
    known, new = (
        np.delete(iris, np.s_[::10], axis=0),
        np.vstack([iris[::10], iris[[0, 60, 110, 120]]]),
    )
    known[-len(typos) :, 2], new[-4:, 2] = typos, [30, 40, 90, 50]
    scale = known.std(axis=0) if standardised else 1
    mapping = make_map("kernel_mapping", known / scale, known[:, :2], width=1, eta=1e-4)
    assert mapping.place(new / scale)[1].tolist() == [False] * 15 + [True] * 4
    assert not mapping.place(known / scale)[1].any()


def test_a_loose_cluster_beside_a_tight_one_is_not_far():
    rng = np.random.default_rng(0)
    known, new = (
        np.vstack([rng.normal(size=(400, 3)), 200 + 30 * rng.normal(size=(80, 3))]) for _ in "ab"
    )
    far = make_map("kernel_mapping", known, known[:, :2], width=1, eta=1e-4).place(new)[1]
    assert far[:400].mean() < 0.02 and far[400:].mean() < 0.03
