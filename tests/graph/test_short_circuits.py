import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import loadmat
from scipy.sparse import csgraph
from scipy.spatial.distance import pdist, squareform
from sklearn.preprocessing import scale

from mvu_engine import read_table
from mvu_engine.datasets import DATASETS, load_dataset
from mvu_engine.graph import biharmonic, distinct_points, neighbor_graph
from mvu_engine.graph.short_circuits import (
    SCORES,
    cut_above,
    edge_scores,
    likely_short_circuits,
    threshold_for,
    true_short_circuits,
)


def graph_of(X, k=6, metric="euclidean"):
    return neighbor_graph(distinct_points(X, metric), k)


def exact_biharmonic(graph):
    inverse = np.linalg.pinv(csgraph.laplacian(graph.adjacency().toarray()), hermitian=True)
    return ((inverse[graph.edges[:, 0]] - inverse[graph.edges[:, 1]]) ** 2).sum(axis=1)


def is_connected(graph, kept):
    return csgraph.connected_components(graph.adjacency(kept.astype(float)) > 0)[0] == 1


@pytest.fixture(scope="module")
def roll():
    return load_dataset("swiss_roll", noise=0.7, seed=2)


def test_deviation_is_the_mean_squared_distance_from_the_midpoint():
    graph = graph_of(np.random.default_rng(0).normal(size=(40, 4)), 4)
    X, expected = graph.points.data, []
    for i, j in graph.edges:
        around = sorted({*graph.neighbors[i], *graph.neighbors[j]})
        expected.append(((X[around] - (X[i] + X[j]) / 2) ** 2).sum(axis=1).mean())
    np.testing.assert_allclose(edge_scores(graph, "deviation"), expected / np.median(expected))


def test_biharmonic_score_matches_the_pseudo_inverse():
    graph = graph_of(load_dataset("s_curve", 80).X)
    expected = exact_biharmonic(graph) * graph.squared_lengths**2
    np.testing.assert_allclose(edge_scores(graph), expected / np.median(expected))


@pytest.mark.parametrize("is_sparse", [True, False], ids=["factorised", "conjugate gradients"])
def test_random_projections_estimate_biharmonic_distances(monkeypatch, is_sparse):
    monkeypatch.setattr(biharmonic, "has_sparse_factor", lambda adjacency: is_sparse)
    graph = graph_of(load_dataset("noise", 600).X)
    ratios = biharmonic.biharmonic_distances(600, graph.edges) / exact_biharmonic(graph)
    assert ratios.mean() == pytest.approx(1, abs=0.05)
    assert ratios.std() < 0.25


def test_biharmonic_ranks_short_circuits_more_sharply_than_deviation(roll):
    graph = graph_of(roll.X)
    true = true_short_circuits(roll.truth, graph)
    cost = {kind: (s := edge_scores(graph, kind), (s >= s[true].min()).sum())[1] for kind in SCORES}
    assert 0 < true.sum() == cost["biharmonic"] < cost["deviation"] / 3


@pytest.mark.parametrize(("noise", "k"), [(0.7, 6), (0.0, 12)])
def test_the_detector_finds_the_true_short_circuits(noise, k):
    data = load_dataset("swiss_roll", noise=noise, seed=2)
    graph = graph_of(data.X, k)
    # A turn of this roll is over 35 long, and no neighbourhood is over 15 across.
    jumps = np.ptp(data.truth[graph.row_edges, 0], axis=1) > 25
    assert jumps.any()
    np.testing.assert_array_equal(true_short_circuits(data.truth, graph), jumps)
    np.testing.assert_array_equal(likely_short_circuits(graph), jumps)


def test_most_noisy_rolls_are_cleared_of_every_short_circuit():
    cleared = []
    for seed in range(10, 20):
        data = load_dataset("swiss_roll", noise=0.7, seed=seed)
        graph = graph_of(data.X)
        true, found = true_short_circuits(data.truth, graph), likely_short_circuits(graph)
        assert true.any() and not found[~true].any()
        cleared.append(found[true].all())
    assert sum(cleared) >= 8


@pytest.mark.parametrize("name", DATASETS)
def test_clean_data_raises_no_alarm(name):
    data = load_dataset(name)
    graph = graph_of(data.X, data.n_neighbors)
    assert not likely_short_circuits(graph).any()
    assert data.truth is None or not true_short_circuits(data.truth, graph).any()


@pytest.mark.parametrize("name", ["trefoil", "turning_image", "linked_rings"])
@pytest.mark.parametrize("seed", range(3))
def test_the_widest_gap_of_a_loop_is_spared(name, seed):
    data = load_dataset(name, 300, seed=seed, sampling="random")
    assert not likely_short_circuits(graph_of(data.X, 10)).any()


def test_edges_across_a_hole_are_not_short_circuits():
    sheet = load_dataset("swiss_hole", 150).truth
    graph = graph_of(sheet, 30)
    assert not true_short_circuits(sheet, graph).any()


def test_teapots_are_flagged_only_where_opposite_views_join(shared):
    X = loadmat(shared / "images" / "teapots100.mat")["teapotImages"].astype(float)
    assert not likely_short_circuits(graph_of(X, 3)).any()
    graph = graph_of(X, 4)
    assert np.sort(graph.row_edges[likely_short_circuits(graph)]).tolist() == [[26, 74]]


@pytest.mark.parametrize("name", ["penguins_raw.csv", "sonar.csv", "ionosphere.csv"])
def test_clouds_of_measurements_raise_no_alarm(shared, name):
    table = read_table(shared / "tables" / name)
    X = scale(table.frame[table.features].dropna())
    assert not any(likely_short_circuits(graph_of(X, k)).any() for k in (4, 6))


@pytest.mark.parametrize("size", [300, 700], ids=["exact", "projected"])
def test_units_and_row_order_do_not_matter(size):
    X = load_dataset("swiss_roll", size, noise=0.8, seed=1).X
    order = np.random.default_rng(0).permutation(size)
    graph, other = graph_of(X, 8), graph_of(1e-9 * X[order], 8)
    np.testing.assert_array_equal(order[other.row_edges], graph.row_edges)
    for kind in SCORES:
        np.testing.assert_allclose(edge_scores(other, kind), edge_scores(graph, kind), rtol=1e-6)
    found = likely_short_circuits(graph)
    assert found.any()
    np.testing.assert_array_equal(likely_short_circuits(other), found)


def test_distances_alone_suffice(roll):
    graphs = graph_of(roll.X), graph_of(squareform(pdist(roll.X)), metric="precomputed")
    cuts = [{frozenset(edge) for edge in g.row_edges[likely_short_circuits(g)]} for g in graphs]
    assert cuts[0] == cuts[1] != set()


@given(
    st.integers(2, 60), st.integers(1, 3), st.integers(1, 5), st.floats(0, 1), st.integers(0, 99)
)
def test_no_cut_disconnects_the_graph(size, width, k, share, seed):
    X = np.random.default_rng(seed).integers(0, 12, (size, width)) ** 3.0
    X[0, 0] = -1
    graph = graph_of(X, k)
    assert is_connected(graph, ~likely_short_circuits(graph))
    for kind in SCORES:
        scores = edge_scores(graph, kind)
        assert np.isfinite(scores).all()
        threshold = threshold_for(scores, share)
        cut = cut_above(graph, scores, threshold)
        assert (scores[cut] > threshold).all()
        assert is_connected(graph, ~cut)


def test_large_graphs_need_no_square_array():
    graph = graph_of(load_dataset("swiss_roll", 6000).X)
    tracemalloc.start()
    found = likely_short_circuits(graph), edge_scores(graph, "deviation")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert not found[0].any()
    assert peak < 6000**2


def test_bad_arguments_are_named(roll):
    graph = graph_of(roll.X)
    with pytest.raises(ValueError, match="kind must be one of"):
        edge_scores(graph, "length")
    with pytest.raises(ValueError, match="one row of truth per row"):
        true_short_circuits(roll.truth[1:], graph)
