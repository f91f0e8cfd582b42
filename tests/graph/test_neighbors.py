import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree
from scipy.spatial.distance import pdist, squareform
from sklearn.neighbors import kneighbors_graph

from mvu_engine.graph import distinct_points, neighbor_graph
from mvu_engine.graph.reconstruction import lle_weights

tables = arrays(
    int, st.tuples(st.integers(2, 30), st.integers(1, 3)), elements=st.integers(-4, 4)
).map(lambda table: np.vstack([table, np.full(table.shape[1], 9)]).astype(float))


def edge_set(edges):
    return set(map(tuple, np.sort(edges, axis=1)))


@pytest.mark.parametrize("dimensions", [3, 40])
def test_edges_are_the_union_of_scikit_learns_neighbours(dimensions):
    X = np.random.default_rng(0).standard_normal((120, dimensions))
    expected = edge_set(np.argwhere(kneighbors_graph(X, 5).toarray()))
    for points in (distinct_points(X), distinct_points(squareform(pdist(X)), "precomputed")):
        assert edge_set(neighbor_graph(points, 5).row_edges) == expected


@given(tables)
def test_merging_loses_no_row(X):
    points = distinct_points(X)
    np.testing.assert_array_equal(points.data[points.inverse], X)
    assert len(points) == len(np.unique(X, axis=0))
    assert points.weights.sum() == len(X)


@given(tables, st.integers(1, 4), st.sampled_from([0.1, 1e-9, 3e9]))
def test_the_graph_is_connected_and_ties_ignore_units_and_order(X, k, unit):
    graph = neighbor_graph(distinct_points(X), k)
    assert connected_components(graph.adjacency())[0] == 1
    other = neighbor_graph(distinct_points(X[::-1] * unit), k)
    np.testing.assert_array_equal(other.edges, graph.edges)


@given(st.integers(0, 1000))
def test_bridges_are_the_shortest_links_that_connect(seed):
    X = np.random.default_rng(seed).standard_normal((40, 2))
    graph = neighbor_graph(distinct_points(X), 1)
    # With one neighbour each, every edge is in the minimum spanning tree, and bridges complete it.
    tree = minimum_spanning_tree(squareform(pdist(X))).toarray()
    assert edge_set(graph.row_edges) == edge_set(np.argwhere(tree))
    assert graph.is_bridge.any()


def test_a_cut_that_disconnects_is_refused():
    graph = neighbor_graph(distinct_points(np.arange(5.0)[:, None]), 1)
    with pytest.raises(ValueError, match="disconnect"):
        graph.keep(np.arange(4) != 2)


def test_lle_weights_reproduce_points_of_a_plane():
    X = np.random.default_rng(0).random((80, 2)) @ [[1, 2, 0], [0, 1, 3]]
    points = distinct_points(X)
    W = lle_weights(points, points.nearest(6), 1e-10)
    np.testing.assert_allclose(W.sum(axis=1), 1)
    np.testing.assert_allclose(W @ points.data, points.data, atol=1e-6)
