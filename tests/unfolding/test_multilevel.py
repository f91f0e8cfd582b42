"""Multilevel MVU against true coordinates, plain MVU, and maps that it must reproduce."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import procrustes
from scipy.spatial.distance import cdist
from sklearn.datasets import make_blobs
from sklearn.neighbors import KNeighborsClassifier

from mvu_engine import MVU, InputError, LandmarkMVU, TooLargeError
from mvu_engine.graph import distinct_points, factorization, neighbor_graph
from mvu_engine.unfolding.cells import cells_of
from mvu_engine.unfolding.multilevel import MultilevelMVU
from tests.estimator_checks import assert_passes_estimator_checks


def roll(n, noise=0.0, hole=False):
    """Sampled at random, with the true length along the sheet and the height."""
    rng = np.random.default_rng(0)
    t, height = np.pi * (1.5 + 3 * rng.random(n)), 21 * rng.random(n)
    X = np.c_[t * np.cos(t), height, t * np.sin(t)] + noise * rng.normal(size=(n, 3))
    kept = ~(hole & (abs(t / np.pi - 3) < 0.5) & (abs(height - 10.5) < 3.5))
    return X[kept], np.c_[(t * np.hypot(1, t) + np.arcsinh(t)) / 2, height][kept]


def test_it_claims_nothing_and_reports_on_all_points():
    X, seen = roll(3000)[0], []
    model = MultilevelMVU(10, n_cells=500).fit(np.r_[X, X[:5]], callback=seen.append)
    report, Y = model.report_, model.embedding_
    assert (report.status, report.gap, model.tensions_, model.dual_) == ("approximate", *[None] * 3)
    assert "approximation" in report.message
    assert all(step.bound is None for step in (*report.history, *(one.step for one in seen)))
    assert not any(iterate.settled for iterate in seen)
    assert report.variance == pytest.approx((Y**2).sum())
    i, j = model.edges_.T
    stretches = np.linalg.norm(Y[i] - Y[j], axis=1) / np.linalg.norm(X[i] - X[j], axis=1)
    assert report.edge_error == pytest.approx(np.abs(stretches - 1).max())
    assert procrustes(seen[-1].spectrum(2).embedding, Y[:, :2])[2] < 1e-9
    np.testing.assert_array_equal(model.cells_[-5:], model.cells_[:5])
    assert MultilevelMVU().fit(X, callback=lambda iterate: True).report_.status == "stopped"


@pytest.mark.slow
@pytest.mark.parametrize(("noise", "hole"), [(0, False), (0.3, False), (0.1, True)])
def test_a_roll_unrolls_to_its_true_size(noise, hole):
    X, truth = roll(30_000, noise, hole)
    Y = MultilevelMVU().fit_transform(X)
    assert procrustes(truth, Y)[2] < 0.002
    assert Y[:, 0].std() == pytest.approx(truth[:, 0].std(), rel=0.1 if noise else 0.03)


def test_with_a_cell_for_each_point_it_is_mvu():
    X = roll(500)[0]
    assert procrustes(MVU().fit_transform(X), MultilevelMVU().fit_transform(X))[2] < 1e-3


@pytest.mark.slow
@pytest.mark.parametrize("form", ["wide", "sparse", "precomputed", "manhattan", "cosine"])
def test_any_form_of_data_unrolls(form):
    X, truth = roll(2500)
    wide = np.c_[X, np.full(len(X), 300.0), np.zeros((len(X), 60))]
    turn = np.linalg.qr(np.random.default_rng(0).normal(size=(64, 64)))[0]
    rows = {"sparse": sparse.csr_array(wide), "precomputed": cdist(X, X), "manhattan": X}
    metric = "euclidean" if form in ("wide", "sparse") else form
    Y = MultilevelMVU(n_cells=800, metric=metric).fit_transform(rows.get(form, wide @ turn))
    assert procrustes(truth, Y)[2] < (0.03 if form == "manhattan" else 0.01)


def test_clusters_stay_apart_and_so_do_an_outlier_and_a_clump_that_drew_no_seed():
    X, labels = make_blobs(3000, 10, centers=3, random_state=0)
    clump = -60 + np.random.default_rng(0).normal(size=(8, 10))
    Y = MultilevelMVU(3, n_cells=100).fit_transform(np.r_[X, clump, np.full((1, 10), 60.0)])
    assert (
        KNeighborsClassifier().fit(Y[:2000], labels[:2000]).score(Y[2000:3000], labels[2000:]) == 1
    )
    assert cdist(Y[3000:], Y[:3000]).min() > 100


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 999), st.integers(2, 250), st.integers(1, 8), st.integers(1, 5))
def test_cells_are_connected_and_their_placement_is_affine(seed, count, k, width):
    random = np.random.RandomState(seed)
    graph = neighbor_graph(distinct_points(random.standard_t(2, (200, width)).round(2)), k)
    cells, size = cells_of(graph, count, random), len(graph.points)
    inside = graph.edges[np.ptp(cells.owners[graph.edges], axis=1) == 0]

    def pieces(n, edges):
        return connected_components(sparse.coo_array((np.ones(len(edges)), edges.T), (n, n)))[0]

    assert pieces(size, inside) == len(cells.weights) and cells.weights.sum() == 200
    assert pieces(len(cells.weights), cells.edges) == 1
    np.testing.assert_allclose(cells.placement @ np.ones(len(cells.weights)), 1, atol=1e-8)


def test_a_flat_sheet_is_placed_where_it_was_in_any_row_order_and_units():
    X = np.random.default_rng(0).random((4000, 2))
    graph = neighbor_graph(distinct_points(X), 6)
    cells = cells_of(graph, 100, np.random.RandomState(0))
    errors = np.linalg.norm(cells.placement @ cells.centres.data - graph.points.data, axis=1)
    assert np.quantile(errors, 0.95) < 0.002  # a cell is 0.1 wide
    Y = MultilevelMVU(n_cells=100).fit_transform(X)
    assert procrustes(Y, MultilevelMVU(n_cells=100).fit_transform(1e40 * X[::-1])[::-1])[2] < 1e-6


@pytest.mark.slow
def test_it_is_a_scikit_learn_estimator():
    assert_passes_estimator_checks(MultilevelMVU(n_cells=12))
    with pytest.raises(InputError, match="n_cells"):
        MultilevelMVU(n_cells=1).fit(roll(50)[0])


def test_landmarks_refuse_a_sheet_that_they_cannot_factorise_and_name_this_method(monkeypatch):
    monkeypatch.setattr(factorization, "_FREE_FILL", 0)
    monkeypatch.setattr(factorization, "_FILL_PER_EDGE", 0)
    monkeypatch.setattr(factorization, "_SHEET_POINTS", 20_000)
    with pytest.raises(TooLargeError, match="Multilevel MVU"):
        LandmarkMVU().fit(roll(30_000)[0])
