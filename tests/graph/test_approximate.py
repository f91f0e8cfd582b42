"""The approximate search and the links between components, against comparing all pairs."""

import re
import sys

import numpy as np
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist
from sklearn.datasets import make_blobs

from mvu_engine.graph import approximate, distinct_points, neighbor_graph

pytestmark = pytest.mark.filterwarnings("ignore::mvu_engine.DataNotice")


def clusters(spread=1.0, centers=6):
    return distinct_points(
        make_blobs(1200, 20, centers=centers, cluster_std=spread, random_state=0)[0]
    )


def recall(graph):
    exact = np.argsort(cdist(graph.points.data, graph.points.data))[:, 1:9]
    return (graph.neighbors[:, :, None] == exact[:, None, :]).sum() / exact.size


def shortest_bridges(graph):
    """The total length of the links that a minimum spanning tree adds to the graph."""
    lengths = cdist(graph.points.data, graph.points.data)
    lengths[tuple(graph.edges[~graph.is_bridge].T)] = 1e-7
    tree = minimum_spanning_tree(np.triu(lengths)).data
    return tree[tree > 1e-7].sum()


def test_small_data_is_searched_and_bridged_exactly():
    graph = neighbor_graph(clusters(), 8)
    assert recall(graph) == 1
    assert not any("approximately" in note for note in graph.notes)
    assert np.sqrt(graph.squared_lengths[graph.is_bridge]).sum() == pytest.approx(
        shortest_bridges(graph)
    )


@pytest.mark.parametrize("centers", [1, 6], ids=["no structure", "clusters"])
def test_the_stated_recall_is_true_and_the_graph_repeatable(centers, monkeypatch):
    monkeypatch.setattr(approximate, "APPROXIMATE_POINTS", 1000)
    graph = neighbor_graph(clusters(centers=centers), 8)
    stated = float(re.search(r"found ([\d.]+)% of the true", " ".join(graph.notes))[1]) / 100
    assert stated >= 0.99
    assert recall(graph) == pytest.approx(stated, abs=0.01)
    np.testing.assert_array_equal(graph.edges, neighbor_graph(graph.points, 8).edges)
    assert graph.is_bridge.sum() == centers - 1
    assert np.sqrt(graph.squared_lengths[graph.is_bridge]).sum() <= 1.02 * shortest_bridges(graph)


def test_clusters_too_tight_for_single_precision_are_searched_exactly(monkeypatch):
    monkeypatch.setattr(approximate, "APPROXIMATE_POINTS", 1000)
    monkeypatch.setattr(approximate, "LEAST_RECALL", 1.0)
    assert recall(neighbor_graph(clusters(spread=1e-5), 8)) > 0.999


def test_without_faiss_the_search_is_exact(monkeypatch):
    monkeypatch.setattr(approximate, "APPROXIMATE_POINTS", 1000)
    monkeypatch.setitem(sys.modules, "faiss", None)
    graph = neighbor_graph(clusters(), 8)
    assert recall(graph) == 1
    assert not any("approximately" in note for note in graph.notes)
