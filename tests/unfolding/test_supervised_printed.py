import cvxpy as cp
import numpy as np
import pytest

from mvu_engine import ClasswiseMVU, WithinClassMVU, load_dataset
from mvu_engine.teaching.printed.supervised import ClassDistances, separating_direction

WINE = load_dataset("wine", 18)


def squared(K, i, j):
    return K[i, i] + K[j, j] - 2 * K[i, j]


def status(edges, extra=lambda K: []):
    """Of MVU on these edges, written out for CVXPY."""
    K, G = cp.Variable((18, 18), PSD=True), WINE.X @ WINE.X.T
    held = [squared(K, i, j) == squared(G, i, j) for i, j in edges]
    problem = cp.Problem(cp.Maximize(cp.trace(K)), [cp.sum(K) == 0, *held, *extra(K)])
    problem.solve(cp.SCS)
    return problem.status


@pytest.mark.slow
def test_without_links_between_classes_the_variance_is_unbounded():
    model = WithinClassMVU(n_neighbors=3).fit(WINE.X, WINE.labels)
    edges = model.edges_[~model.graph_.is_bridge]
    assert (status(edges), status(model.edges_)) == (cp.UNBOUNDED, cp.OPTIMAL)
    shift = separating_direction(model.graph_, model.embedding_)
    assert (shift[edges[:, 0]] == shift[edges[:, 1]]).all()
    np.testing.assert_allclose(shift.mean(axis=0), 0, atol=1e-9)
    assert (model.embedding_ + 99 * shift).var() > 1_000 * model.embedding_.var()


@pytest.mark.slow
def test_the_printed_class_distances_contradict_each_other():
    model = ClasswiseMVU(n_neighbors=3).fit(WINE.X, WINE.labels)
    rows, found = model.representatives_, ClassDistances.of(model.graph_, model.representatives_)
    np.testing.assert_allclose(
        found.direct[0], np.linalg.norm(WINE.X[rows] - WINE.X[rows[0]], axis=1)
    )

    def held(*others, alpha=model.alpha_):
        return lambda K: [
            squared(K, *rows[:2]) == (alpha * found.direct[0, j]) ** 2 for j in others
        ]

    assert status(model.edges_, held(1)) == cp.OPTIMAL
    assert status(model.edges_, held(0, 1, 2)) == cp.INFEASIBLE
    beyond = 1.05 * found.paths[0, 1] / found.direct[0, 1]
    assert model.max_alpha_ < beyond
    assert status(model.edges_, held(1, alpha=beyond)) == cp.INFEASIBLE
