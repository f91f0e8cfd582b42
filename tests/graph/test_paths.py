"""Shortest paths between all pairs, against a closed form and against SciPy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse import csgraph

from mvu_engine.graph.paths import all_path_lengths


def symmetric(n, heads, tails, lengths):
    upper = sparse.csr_array((lengths, (heads, tails)), (n, n))
    return upper + upper.T


@pytest.mark.parametrize("folder", ["", "0"], ids=["compiled", "scipy"])
def test_round_a_ring_the_shorter_way_is_taken(folder, monkeypatch):
    monkeypatch.setenv("MVU_COMPILED", folder)
    places = np.random.default_rng(0).permutation(n := 333)
    ring = np.argsort(places)
    apart = abs(places[:, None] - places)
    found = all_path_lengths(symmetric(n, ring, np.roll(ring, 1), np.ones(n)))
    np.testing.assert_array_equal(found, np.minimum(apart, n - apart))


@given(st.integers(2, 150), st.integers(0, 4), st.floats(0, 20), st.integers(0, 999))
def test_any_connected_graph_gives_dijkstras_lengths(n, density, spread, seed):
    random = np.random.default_rng(seed)
    tails = np.r_[1:n, random.integers(1, n, density * n)]
    heads = random.integers(tails)
    lengths = symmetric(n, heads, tails, np.exp(spread * random.normal(size=len(tails))))
    np.testing.assert_array_equal(all_path_lengths(lengths), csgraph.dijkstra(lengths))
