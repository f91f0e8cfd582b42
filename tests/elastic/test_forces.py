"""The energy's two sums against their formulas, and the C code against its NumPy twin."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import approx_fprime, rosen, rosen_der
from scipy.spatial.distance import pdist, squareform

from mvu_engine import compiled, threads
from mvu_engine.elastic import forces
from mvu_engine.elastic.descent import descend, minimize
from mvu_engine.elastic.forces import Springs, repulsion, tree_order

needs_c = pytest.mark.skipif(compiled.load(forces._SOURCE) is None, reason="C is not built")
SIZES = st.sampled_from([2, 3, 7, 8, 9, 32, 33, 100, 257])
CASES = given(SIZES, st.integers(1, 3), st.sampled_from([0.3, 6.0]), st.integers(0, 99))


def clusters(n, dim, seed):
    rng = np.random.default_rng(seed)
    return 3 * rng.normal(size=(n, dim)) + 30 * rng.normal(size=(5, dim))[rng.integers(5, size=n)]


def random_springs(n, seed, rest):
    """Point 0 is joined to all the others, which have from one edge to many."""
    rng = np.random.default_rng(seed)
    joined = np.triu(rng.random((n, n)) < rng.random(n) ** 3, 1)
    joined[0, 1:] = True
    springs = Springs(n, edges := np.argwhere(joined))
    weights, rates = rng.uniform(0.1, 10, (2, len(edges)))
    springs.set(weights, rates, rest)
    return springs, weights, rates


def assert_close(found, expected, tolerance):
    assert found[0] == pytest.approx(expected[0], rel=tolerance, abs=1e-5)
    error = np.linalg.norm(found[1].ravel() - expected[1].ravel())
    assert error <= tolerance * np.linalg.norm(expected[1]) + 1e-7


@pytest.mark.parametrize(
    ("dim", "power", "rest"), [(1, 1, 0), (2, 1, 0), (2, 1, 3), (3, 1, 1), (3, 1.5, 0), (4, 2, 1)]
)
def test_both_sums_and_their_gradients_follow_the_formulas(dim, power, rest):
    Y, (springs, weights, rates), c = clusters(40, dim, 0), random_springs(40, 0, rest), 2.0

    def push(x):
        return 2 * np.sum((c**2 + pdist(x.reshape(Y.shape), "sqeuclidean")) ** -power)

    def pull(x):
        lengths = np.linalg.norm(np.subtract(*x.reshape(Y.shape)[springs.edges.T]), axis=1)
        return weights @ np.log1p((lengths * rates - rest) ** 2)

    x = Y.ravel()
    found = repulsion(Y, tree_order(Y), c, 0.0, power)
    assert_close(found, (push(x), approx_fprime(x, push)), 1e-4)
    assert_close(springs(Y), (pull(x), approx_fprime(x, pull, 1e-6)), 1e-4)


@pytest.mark.parametrize("shuffled", [False, True])
def test_the_tree_is_close_to_the_sum_over_all_pairs(shuffled):
    Y = clusters(1500, 2, 0)
    order = (
        np.random.default_rng(0).permutation(1500).astype(np.int32) if shuffled else tree_order(Y)
    )
    assert_close(repulsion(Y, order, 1.0, 0.8), repulsion(Y, order, 1.0, 0.0), 0.05)


def test_the_work_per_point_grows_slowly():
    def sources_per_group(n):
        Y = np.random.default_rng(0).uniform(0, np.sqrt(n), (n, 2))
        levels = forces._sources(Y[tree_order(Y)].astype(np.float32), 0.3, 0.8)
        return sum(len(group) for group, _, _ in levels) / (n / forces.GROUP)

    assert sources_per_group(16_000) < 1.7 * sources_per_group(1_000)


@CASES
def test_the_tree_holds_each_point_once(n, dim, c, seed):
    assert sorted(tree_order(np.round(clusters(n, dim, seed) / c))) == list(range(n))


@needs_c
@CASES
def test_c_and_numpy_agree(n, dim, c, seed):
    Y, springs = clusters(n, dim, seed), random_springs(n, seed, 1 / c)[0]
    Y[-1] = Y[-2] if seed % 2 else Y[-1]
    power = 1.5 if dim == 3 and seed % 3 else 1.0
    order = tree_order(Y)
    in_c = repulsion(Y, order, c, 0.8, power), springs(Y)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MVU_COMPILED", "0")
        assert_close(in_c[0], repulsion(Y, order, c, 0.8, power), 1e-3)
        assert_close(in_c[1], springs(Y), 1e-4)
        np.testing.assert_allclose(in_c[1][2], springs(Y)[2], rtol=1e-4)
        if seed % 2 == 0:  # without ties, the same points share a leaf
            leaves = [np.argsort(found) // forces.LEAF for found in (order, tree_order(Y))]
            assert np.array_equal(*leaves)


@needs_c
def test_the_sums_are_the_same_on_any_number_of_threads(monkeypatch):
    Y, found = clusters(7001, 2, 0), []
    springs = Springs(7001, np.column_stack([np.arange(7000), np.arange(1, 7001)]))
    springs.set(np.ones(7000), 0.5, 1.0)
    for count in (1, 2, 3):
        monkeypatch.setattr(threads, "thread_count", lambda count=count: count)
        terms = *repulsion(Y, tree_order(Y), 1.0, 0.8), *springs(Y)
        found.append(np.concatenate(terms, axis=None).tobytes())
    assert len(set(found)) == 1


def test_descent_finds_the_minimum_of_rosenbrocks_function_and_ends():
    *_, (x, _) = descend(lambda x: (rosen(x), rosen_der(x)), np.zeros(5), np.full(5, 1e-2))
    np.testing.assert_allclose(x, 1, atol=1e-6)


def test_a_point_far_from_all_its_neighbours_comes_back():
    Y = np.random.default_rng(0).normal(size=(60, 2))
    springs = Springs(60, edges := np.argwhere(np.triu(squareform(pdist(Y)) < 2, 1)))
    springs.set(np.full(len(edges), 1 / len(edges)), 1.0, 0.0)
    Y[0] = 1e4
    [(found, _, _)] = minimize(Y, springs, 1.0, 3)
    assert abs(found).max() < 10
