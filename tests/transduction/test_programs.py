"""Each form against the program written out in full, and against scikit-learn's SVC."""

from itertools import combinations

import cvxpy as cp
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.exceptions import ConvergenceWarning
from sklearn.metrics.pairwise import linear_kernel, polynomial_kernel, rbf_kernel
from sklearn.svm import SVC

from mvu_engine import TransductiveSVC
from mvu_engine.teaching.trials import hidden_label_trials
from mvu_engine.transduction import programs


def problem(seed, n_classes=2, n_rows=22):
    """Overlapping classes, the last five rows unlabelled, and the classic kernels."""
    y = np.arange(n_rows) % n_classes
    X = 0.4 * (np.random.default_rng(seed).normal(size=(n_rows, 3)) + np.eye(3)[y])
    y[-5:] = -1
    raw = [polynomial_kernel(X, degree=2, gamma=1), rbf_kernel(X, gamma=5), linear_kernel(X)]
    return X, y, np.array([K / np.sqrt(np.outer(np.diag(K), np.diag(K))) for K in raw])


def class_pairs(y):
    for first, second in combinations(range(y.max() + 1), 2):
        rows = np.flatnonzero(np.isin(y, [first, second]))
        yield np.ix_(rows, rows), np.where(y[rows] == first, 1.0, -1.0)


def full_qcqp(kernels, y, C):
    t, total, forms, constraints = cp.Variable(), 0, [0] * len(kernels), []
    for block, signs in class_pairs(y):
        alpha = cp.Variable(len(signs))
        constraints += [alpha >= 0, alpha <= C, alpha @ signs == 0]
        total += 2 * cp.sum(alpha)
        for i, K in enumerate(kernels):
            values, vectors = np.linalg.eigh(K[block] * np.outer(signs, signs))
            forms[i] += cp.sum_squares(alpha @ (vectors * np.sqrt(values.clip(0))))
    constraints += [form <= t for form in forms]
    return cp.Problem(cp.Maximize(total - t), constraints).solve(solver="CLARABEL")


def full_sdp(kernels, y, C):
    mu = cp.Variable(len(kernels))
    K = sum(mu[i] * kernel for i, kernel in enumerate(kernels))
    total, constraints = 0, [cp.trace(K) == len(y), K >> 0]
    for block, signs in class_pairs(y):
        nu, delta = (cp.Variable((len(signs), 1), nonneg=True) for _ in range(2))
        t, v = cp.Variable((1, 1)), 1 + nu - delta + cp.Variable() * signs[:, None]
        G = cp.multiply(np.outer(signs, signs), K[block])
        constraints.append(cp.bmat([[G, v], [v.T, t - 2 * C * cp.sum(delta)]]) >> 0)
        total += t[0, 0]
    return cp.Problem(cp.Minimize(total), constraints).solve(solver="CLARABEL")


@pytest.mark.slow
@pytest.mark.parametrize(("form", "full"), [("qcqp", full_qcqp), ("sdp", full_sdp)])
@pytest.mark.parametrize(("n_classes", "C"), [(2, 1.0), (2, 30.0), (3, 1.0)])
def test_optimum_matches_the_program_in_full(form, full, n_classes, C):
    X, y, kernels = problem(0, n_classes)
    model = TransductiveSVC(form, "classic", C).fit(X, y)
    optimum = full(kernels, y, C)
    assert model.status_ == "optimal"
    assert model.objective_ == pytest.approx(optimum, rel=2e-5)
    assert model.bound_ <= optimum * (1 + 1e-6)


@pytest.mark.slow
@settings(max_examples=8)
@given(st.integers(0, 1000), st.sampled_from([0.1, 1.0, 10.0]))
def test_weights_are_feasible_and_beat_every_single_kernel(seed, C):
    X, y, kernels = problem(seed, n_rows=40)

    def svm_on(K):
        svm = SVC(C=C, kernel="precomputed", tol=1e-8).fit(K[:-5, :-5], y[:-5])
        signed, support = svm.dual_coef_[0], np.ix_(svm.support_, svm.support_)
        return svm, 2 * np.abs(signed).sum() - signed @ K[support] @ signed

    models = {form: TransductiveSVC(form, "classic", C).fit(X, y) for form in ("qcqp", "sdp")}
    for model in models.values():
        K = np.tensordot(model.weights_, kernels, axes=1)
        svm, cost = svm_on(K)
        assert model.status_ == "optimal"
        assert model.weights_.sum() == pytest.approx(1)
        assert np.linalg.eigvalsh(K)[0] > -1e-8
        assert model.objective_ == pytest.approx(cost, rel=1e-6)
        assert model.decision_function(X) == pytest.approx(
            svm.decision_function(K[:, :-5]), abs=1e-4
        )
    assert models["qcqp"].weights_.min() >= 0
    assert models["qcqp"].bound_ <= min(svm_on(K)[1] for K in kernels) * (1 + 1e-6)
    assert models["sdp"].bound_ <= models["qcqp"].objective_ * (1 + 1e-6)


def test_a_mix_beats_picking_one_kernel_and_free_weights_beat_both():
    X, y, _ = problem(0, n_rows=60)
    mix, free = (TransductiveSVC(form, C=3.0).fit(X, y) for form in ("qcqp", "sdp"))
    singles = [TransductiveSVC(kernels={"": k}, C=3.0).fit(X, y) for k in mix.kernels_.values()]
    assert free.objective_ < mix.bound_ <= mix.objective_ < min(one.bound_ for one in singles)
    assert free.weights_.min() < -0.01


def test_an_unfinished_run_says_so(monkeypatch):
    monkeypatch.setattr(programs, "MAX_ROUNDS", 1)
    X, y, _ = problem(0, n_rows=60)
    with pytest.warns(ConvergenceWarning, match="not proven optimal"):
        model = TransductiveSVC("sdp", C=3.0).fit(X, y)
    assert model.status_ == "inaccurate"


@pytest.mark.parametrize(
    ("form", "kernels"), [("qcqp", "classic"), ("sdp", "classic"), ("qcqp", "auto")]
)
def test_on_sonar_the_learnt_kernel_is_within_two_points_of_the_best(shared, form, kernels):
    table = pd.read_csv(shared / "tables" / "sonar.csv", header=None)
    trials = list(
        hidden_label_trials(TransductiveSVC(form, kernels), table.iloc[:, :60], table[60])
    )
    singles = pd.DataFrame([trial.single_accuracies for trial in trials]).mean()
    assert len(trials) == 10
    assert singles.max() > 0.75
    assert np.mean([trial.accuracy for trial in trials]) >= singles.max() - 0.02
