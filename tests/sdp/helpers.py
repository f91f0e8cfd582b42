"""Small problems, and their optima by a CVXPY model that shares no code with the solvers."""

import cvxpy as cp
import numpy as np
from scipy import linalg
from sklearn.neighbors import kneighbors_graph

from mvu_engine import load_dataset, sdp


def knn_edges(X, k):
    adjacency = kneighbors_graph(X, k).toarray()
    return np.argwhere(np.triu(adjacency + adjacency.T))


def problem_of(X, k, isometry="soft", **changes):
    edges, weights = knn_edges(X, k), np.ones(len(X))
    targets = ((X[edges[:, 0]] - X[edges[:, 1]]) ** 2).sum(axis=1)
    parts = {"objective": sdp.Objective.variance(weights), "isometry": isometry} | changes
    return sdp.Problem(edges, targets, start=X, weights=weights, **parts)


def cloud(n=18, dimensions=6, seed=0):
    """In six dimensions no small clique is rigid, so "equal" has an interior."""
    return np.random.default_rng(seed).standard_normal((n, dimensions))


def roll_problem(n, isometry="soft"):
    return problem_of(load_dataset("swiss_roll", n).X, 6, isometry)


def squared(K, pairs):
    i, j = pairs.T
    return K[i, i] + K[j, j] - 2 * K[i, j]


def reference_optimum(problem):
    n, b = problem.n_points, problem.targets
    centred = linalg.null_space(np.ones((1, n)))
    K = centred @ cp.Variable((n - 1, n - 1), PSD=True) @ centred.T
    C, strains = problem.objective.toarray(), squared(K, problem.edges) / b - 1
    objective, constraints = cp.trace(C @ K), []
    if problem.isometry == "soft":
        A = (np.eye(n)[problem.edges[:, 0]] - np.eye(n)[problem.edges[:, 1]]) @ centred
        scale = linalg.eigvalsh(centred.T @ C @ centred, A.T @ (A / b[:, None]))[-1]
        objective -= scale * problem.stiffness / 2 * cp.sum_squares(strains)
    else:
        constraints.append(strains == 0 if problem.isometry == "equal" else strains <= 0)
    if extra := problem.extra:
        constraints.append(extra.combination @ squared(K, extra.pairs) == extra.values)
    return cp.Problem(cp.Maximize(objective), constraints).solve(cp.CLARABEL)
